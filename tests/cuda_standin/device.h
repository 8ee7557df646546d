/* Comes before a .cu file, and lets a host compiler read it. */
#pragma once

/* These must not see __CUDACC__. */
#include <Random123/philox.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

extern "C" {
#include "standin.h"
}

/* NOLINTBEGIN(bugprone-reserved-identifier): the names are CUDA's */
#define __CUDACC__
#define __global__
#define __device__
#define __forceinline__ inline
#define __launch_bounds__(...)
#define __syncthreads standin_barrier
/* NOLINTEND(bugprone-reserved-identifier) */
#define threadIdx standin_thread
#define blockIdx standin_block
#define blockDim standin_block_size
#define gridDim standin_grid_size

static inline uint32_t atomicAdd(uint32_t *target, uint32_t amount)
{
    return (*target += amount) - amount;
}

static inline unsigned long long atomicAdd(unsigned long long *target, unsigned long long amount)
{
    return (*target += amount) - amount;
}

static inline uint32_t atomicExch(uint32_t *target, uint32_t value)
{
    const uint32_t old = *target;
    *target = value;
    return old;
}

static inline uint32_t atomicMax(uint32_t *target, uint32_t value)
{
    const uint32_t old = *target;
    *target = old < value ? value : old;
    return old;
}
