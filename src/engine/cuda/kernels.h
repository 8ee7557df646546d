/* The GPU's entry points. kernels.cu is compiled once for each function below. */
#pragma once

#include "kernels/passes/table.h"

#ifdef __cplusplus
extern "C" {
#endif

enum { CG_PASS_THREADS = 128 };

#define cg_threads_for(extent)                                                                     \
    ((extent) == CG_BY_ONE_THREAD   ? 1U                                                           \
     : (extent) == CG_BY_ONE_TEAM   ? 256U                                                         \
     : (extent) == CG_BY_MANY_TEAMS ? 32U                                                          \
                                    : (unsigned)CG_PASS_THREADS)

/* The view changes on the device, or collisions need so much code that it would slow other steps.
 */
enum { CG_NEEDS_ADDRESS = CG_VARIES | CG_COLLISIONS };

/* Each takes one cg_view. The first reads it; the second follows its `company`, or if that is NULL
 * its `resident`. Only the passes of a step without CG_NEEDS_ADDRESS have the first. */
typedef struct {
    const void *by_value, *by_address;
} cg_cuda_kernel;

/* Each fills in the passes that it holds. Double precision has them all. */
void cg_cuda_kernels_double(cg_model model, cg_cuda_kernel kernel[CG_PASS_COUNT]);
void cg_cuda_kernels_single(cg_model model, cg_cuda_kernel kernel[CG_PASS_COUNT]);

#ifdef __cplusplus
}
#endif
