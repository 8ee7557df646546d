/* The CPU's loops over the passes. Each table below is one build of loops.c. */
#pragma once

#include "kernels/passes/table.h"

/* Every thread of a team calls it. */
typedef void (*cg_loop)(cg_view *view, cg_team team, int64_t step);

/* By pass and model; NULL for the passes of other builds. */
typedef cg_loop cg_loops[CG_PASS_COUNT][2];

extern const cg_loops cg_loops_scalar_double, cg_loops_scalar_single;
extern const cg_loops cg_loops_avx2_double, cg_loops_avx2_single;
extern const cg_loops cg_loops_avx512_double, cg_loops_avx512_single;
extern const cg_loops cg_rare_loops_double, cg_rare_loops_single;
