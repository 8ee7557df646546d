/* Random bits with no stored state: Philox4x32-10 keyed by the seed, with the counter
 * (step low, step high, stable id, purpose). */
#pragma once

#include "kernels/lanes/portable.h"

#ifdef __CUDACC__
/* Not curand_kernel.h, which puts 200 kB of tables for other generators into every build. */
#include <curand_philox4x32_x.h>
#else
#include <Random123/philox.h>
#endif

/* Each use has its own stream. Released trajectories depend on these numbers: only append. */
typedef enum {
    CG_RANDOM_POSITION,
    CG_RANDOM_DIRECTOR,
    CG_RANDOM_ROTATION,
    CG_RANDOM_SHUFFLE,
    CG_RANDOM_THERMAL,
    CG_RANDOM_MOMENTUM,
    CG_RANDOM_TYPE,
    CG_RANDOM_AREA,
    CG_RANDOM_FATE,
    CG_RANDOM_CUT,
} cg_purpose;

typedef struct {
    uint32_t word[4];
} cg_random_block;

CG_KERNEL cg_random_block cg_philox(uint64_t seed, cg_purpose purpose, int32_t id, int64_t step)
{
    const uint32_t step_low = (uint32_t)step, step_high = (uint32_t)((uint64_t)step >> 32);
#ifdef __CUDACC__
    const uint4 bits =
        curand_Philox4x32_10(make_uint4(step_low, step_high, (uint32_t)id, (uint32_t)purpose),
                             make_uint2((uint32_t)seed, (uint32_t)(seed >> 32)));
    const cg_random_block block = {{bits.x, bits.y, bits.z, bits.w}};
#else
    const philox4x32_ctr_t counter = {{step_low, step_high, (uint32_t)id, (uint32_t)purpose}};
    const philox4x32_key_t key = {{(uint32_t)seed, (uint32_t)(seed >> 32)}};
    const philox4x32_ctr_t bits = philox4x32(counter, key);
    const cg_random_block block = {{bits.v[0], bits.v[1], bits.v[2], bits.v[3]}};
#endif
    return block;
}

/* 53 random bits, from 0 up to but not including 1. */
CG_KERNEL double cg_fine_uniform(uint32_t high, uint32_t low)
{
    return (double)(((uint64_t)high << 32 | low) >> 11) * 0x1p-53;
}
