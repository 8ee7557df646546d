/* Shares the points of a sweep among processes, so that no crash of one can stop the others. */
#pragma once

#include "cellgpu/sweep.h"

/* Runs points first, first + stride, ... and gives the worst outcome. The calling process must not
 * have used CUDA or OpenMP threads, neither of which survives a fork. */
cg_status cg_run_workers(const cg_sweep *sweep, int64_t first, int64_t stride, bool quiet);

/* How many points one GPU takes at once. */
int64_t cg_points_per_gpu(const cg_sweep *sweep);
