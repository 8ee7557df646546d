/* Shares the points of a sweep among processes, so that no crash of one can stop the others. */
#pragma once

#include "cellgpu/sweep.h"

/* Runs a shard's points and gives the worst outcome. The calling process must not have used CUDA or
 * OpenMP threads, neither of which survives a fork. */
cg_status cg_run_workers(const cg_sweep *sweep, cg_shard shard, bool quiet);
