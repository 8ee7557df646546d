/* The CPU's loops over the kernels. loops.c is compiled once for each table below. */
#pragma once

#include "kernels/state/view.h"

typedef struct {
    void (*launch)(const cg_view *view, cg_model model, cg_stage stage, int threads);
    void (*run_steps)(const cg_view *view, cg_model model, int64_t count, int threads);
} cg_cpu_loops;

extern const cg_cpu_loops cg_loops_scalar_double, cg_loops_scalar_single;
extern const cg_cpu_loops cg_loops_avx2_double, cg_loops_avx2_single;
extern const cg_cpu_loops cg_loops_avx512_double, cg_loops_avx512_single;

void cg_change_population_double(const cg_view *view, cg_model model, cg_stage stage, int threads);
void cg_change_population_single(const cg_view *view, cg_model model, cg_stage stage, int threads);
