/* The back ends that are timed: one thread, all threads if there are more, and each GPU. */
#pragma once

#include "cellgpu/hardware.h"

static inline int cg_bench_cpu_backends(void)
{
    return cg_threads_available() > 1 ? 2 : 1;
}

static inline int cg_bench_backend_count(void)
{
    cg_error why_none;
    return cg_bench_cpu_backends() + cg_gpu_count(&why_none);
}

static inline cg_hardware cg_bench_hardware(int backend)
{
    const int gpu = backend - cg_bench_cpu_backends();
    return (cg_hardware){.device = {gpu < 0 ? CG_DEVICE_CPU : CG_DEVICE_CUDA, gpu < 0 ? 0 : gpu},
                         .cuda_graph = true,
                         .threads = backend == 0 ? 1 : CG_AUTO};
}
