/* The few things that differ between a CPU thread and a CUDA thread. */
#pragma once

#include <assert.h>
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#ifdef __CUDACC__
#define CG_ON_A_GPU true
#else
#define CG_ON_A_GPU false
#endif

#ifdef __CUDACC__
#define CG_KERNEL static __device__ __forceinline__
#define CG_KERNEL_COLD static __device__ __forceinline__
#elif defined(CG_QUICK_BUILD)
/* Instrumented kernels, all inlined, take many minutes to compile. */
#define CG_KERNEL static inline
#define CG_KERNEL_COLD static __attribute__((unused))
#else
#define CG_KERNEL static inline __attribute__((always_inline))
#define CG_KERNEL_COLD static __attribute__((noinline, unused))
#endif

/* Memory that the threads of a CUDA block share. The stand-in runs one block at a time. */
#ifdef __NVCC__
#define CG_IN_BLOCK __shared__
#else
#define CG_IN_BLOCK static
#endif

/* On in the test builds, the CUDA stand-in included. On a GPU an assert would cost registers. */
#ifdef __CUDA_ARCH__
#define CG_ASSERT(condition) ((void)0)
#else
#define CG_ASSERT assert
#endif

#if defined(__CUDA_ARCH__)
#define CG_UNROLL _Pragma("unroll")
#define CG_NO_UNROLL _Pragma("unroll 1")
#elif defined(__CUDACC__) || defined(CG_QUICK_BUILD)
#define CG_UNROLL
#define CG_NO_UNROLL
#else
#define CG_NO_UNROLL
#define CG_UNROLL _Pragma("GCC unroll 16")
#endif

/* Threads that share one work list and can wait for each other: an OpenMP team or a CUDA block. */
typedef struct {
    int32_t rank, size;
} cg_team;

/* Passes over the whole tissue always share their counters with other threads. */
CG_KERNEL cg_team cg_everyone(void)
{
    const cg_team team = {0, INT32_MAX};
    return team;
}

/* The threads of all the blocks that serve one tissue. A CPU has one team. */
CG_KERNEL cg_team cg_all_teams(cg_team team)
{
#ifdef __CUDACC__
    team.rank += (int32_t)blockIdx.x * team.size;
    team.size *= (int32_t)gridDim.x;
#endif
    return team;
}

/* One thread's stretch of a list. */
typedef struct {
    int32_t first, end;
} cg_share;

CG_KERNEL cg_share cg_share_of(cg_team team, int32_t count)
{
    const int32_t each = (count + team.size - 1) / team.size, first = each * team.rank;
    const cg_share share = {first, first + each < count ? first + each : count};
    return share;
}

#ifndef __CUDACC__
void cg_threads_wait(int32_t team_size);
#endif

CG_KERNEL void cg_team_wait(cg_team team)
{
    if (team.size > 1) {
#ifdef __CUDACC__
        __syncthreads();
#else
        cg_threads_wait(team.size);
#endif
    }
}

/* Atomics need no ordering of their own, since a barrier separates writers from readers.
 * A CPU thread that works alone skips the bus lock. Each returns the old value. */

CG_KERNEL uint32_t cg_atomic_add(cg_team team, uint32_t *target, uint32_t amount)
{
#ifdef __CUDACC__
    (void)team;
    return atomicAdd(target, amount);
#else
    if (team.size > 1)
        return __atomic_fetch_add(target, amount, __ATOMIC_RELAXED);
    return (*target += amount) - amount;
#endif
}

CG_KERNEL void cg_atomic_add_wide(uint64_t *target, uint64_t amount)
{
    if (amount == 0)
        return;
#ifdef __CUDACC__
    atomicAdd((unsigned long long *)target, (unsigned long long)amount);
#else
    __atomic_fetch_add(target, amount, __ATOMIC_RELAXED);
#endif
}

CG_KERNEL uint32_t cg_atomic_max(cg_team team, uint32_t *target, uint32_t value)
{
#ifdef __CUDACC__
    (void)team;
    return atomicMax(target, value);
#else
    uint32_t old = __atomic_load_n(target, __ATOMIC_RELAXED);
    while (old < value) {
        if (team.size == 1) {
            *target = value;
            break;
        }
        if (__atomic_compare_exchange_n(target, &old, value, true, __ATOMIC_RELAXED,
                                        __ATOMIC_RELAXED))
            break;
    }
    return old;
#endif
}

CG_KERNEL uint32_t cg_atomic_exchange(cg_team team, uint32_t *target, uint32_t value)
{
#ifdef __CUDACC__
    (void)team;
    return atomicExch(target, value);
#else
    if (team.size > 1)
        return __atomic_exchange_n(target, value, __ATOMIC_RELAXED);
    const uint32_t old = *target;
    *target = value;
    return old;
#endif
}

/* For a word that several threads may clear at once. */
CG_KERNEL void cg_atomic_clear(uint32_t *target)
{
#ifdef __CUDACC__
    *target = 0;
#else
    __atomic_store_n(target, 0, __ATOMIC_RELAXED);
#endif
}
