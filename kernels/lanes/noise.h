/* Normal deviates for a group of cells. */
#pragma once

#include "kernels/lanes/elementary.h"
#include "kernels/lanes/philox.h"

#ifdef CG_VECTOR_BYTES
/* cg_philox() for one id in each 64-bit lane, in the low halves. Random123
 * has no vector form, and the compiler's own takes more than twice the instructions. */
CG_KERNEL void cg_philox_words(uint64_t seed, cg_purpose purpose, cg_words id, int64_t step,
                               cg_words word[4])
{
    const cg_words zero = {0};
    cg_words c0 = zero + (uint32_t)step, c1 = zero + ((uint64_t)step >> 32);
    cg_words c2 = id, c3 = zero + (uint32_t)purpose;
    uint32_t key0 = (uint32_t)seed, key1 = (uint32_t)(seed >> 32);
    for (int round = 0; round < 10; round++) {
        const cg_words product0 = cg_multiply_low_halves(c0, PHILOX_M4x32_0);
        const cg_words product1 = cg_multiply_low_halves(c2, PHILOX_M4x32_1);
        c0 = (product1 >> 32) ^ c1 ^ key0;
        c2 = (product0 >> 32) ^ c3 ^ key1;
        c1 = product1;
        c3 = product0;
        key0 += PHILOX_W32_0;
        key1 += PHILOX_W32_1;
    }
    word[0] = c0 & UINT32_MAX;
    word[1] = c1 & UINT32_MAX;
    word[2] = c2 & UINT32_MAX;
    word[3] = c3 & UINT32_MAX;
}
#endif

/* Each lane's Philox block. */
CG_KERNEL void cg_random_words(uint64_t seed, cg_purpose purpose, cg_int id, int64_t step,
                               cg_bits word[4])
{
#if !defined(CG_VECTOR_BYTES)
    const cg_random_block block = cg_philox(seed, purpose, id, step);
    for (int k = 0; k < 4; k++)
        word[k] = block.word[k];
#elif defined(CG_SINGLE)
    cg_words even[4], odd[4];
    cg_philox_words(seed, purpose, (cg_words)id, step, even);
    cg_philox_words(seed, purpose, (cg_words)id >> 32, step, odd);
    for (int k = 0; k < 4; k++)
        word[k] = (cg_bits)(even[k] | odd[k] << 32);
#else
    cg_philox_words(seed, purpose, __builtin_convertvector(id, cg_words), step, word);
#endif
}

/* (word + 1/2) / 2^32: uniform, and never 0. */
CG_KERNEL cg_real cg_uniform(cg_bits word)
{
#ifdef CG_SINGLE
    return cg_horner(cg_from_int((cg_int)(word >> 1)), cg_all(0x1p-31), 0x1p-32);
#else
    return cg_from_bits(cg_bits_of(cg_all(0x1p20)) | word) - (0x1p20 - 0x1p-33);
#endif
}

/* Four standard normal deviates, by the Box-Muller transform. Their tails reach 6.7. */
CG_KERNEL void cg_normals(uint64_t seed, cg_purpose purpose, cg_int id, int64_t step,
                          cg_real normal[4])
{
    cg_bits word[4];
    cg_random_words(seed, purpose, id, step, word);
    CG_UNROLL
    for (int k = 0; k < 4; k += 2) {
        const cg_real radius = cg_sqrt(-2 * cg_log(cg_uniform(word[k])));
        const cg_vec direction = cg_unit_vector(cg_all(2 * CG_PI) * cg_uniform(word[k + 1]));
        normal[k] = radius * direction.x;
        normal[k + 1] = radius * direction.y;
    }
}
