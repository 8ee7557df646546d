/* The GPU's entry points. kernels.cu is compiled once for each table below. */
#pragma once

#include "kernels/state/view.h"

#ifdef __cplusplus
extern "C" {
#endif

enum { CG_PASS_THREADS = 128, CG_REPAIR_THREADS = 256, CG_WIDE_ROUND_THREADS = 32 };

/* By model and stage. Each kernel's one argument is a cg_view. */
typedef struct {
    const void *kernel[2][CG_STAGE_COUNT];
    const void *together[2][CG_STAGE_COUNT]; /* over view.together[blockIdx.y] */
    const void *wide_round[2][2];            /* in order, before the repair stage */
} cg_cuda_kernels;

cg_cuda_kernels cg_cuda_kernels_double(void);
cg_cuda_kernels cg_cuda_kernels_single(void);

#ifdef __cplusplus
}
#endif
