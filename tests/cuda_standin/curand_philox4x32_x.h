/* cuRAND's Philox through Random123. unit/curand.cu checks that the real one agrees. */
#pragma once

struct uint2 {
    uint32_t x, y;
};

struct uint4 {
    uint32_t x, y, z, w;
};

static inline uint2 make_uint2(uint32_t x, uint32_t y)
{
    return {x, y};
}

static inline uint4 make_uint4(uint32_t x, uint32_t y, uint32_t z, uint32_t w)
{
    return {x, y, z, w};
}

static inline uint4 curand_Philox4x32_10(uint4 counter, uint2 key)
{
    const philox4x32_ctr_t words = {{counter.x, counter.y, counter.z, counter.w}};
    const philox4x32_key_t key_words = {{key.x, key.y}};
    const philox4x32_ctr_t bits = philox4x32(words, key_words);
    return {bits.v[0], bits.v[1], bits.v[2], bits.v[3]};
}
