#include <stdio.h>
#include <stdlib.h>

#include "backends.h"
#include "cellgpu/bench.h"
#include "cellgpu/clock.h"
#include "cellgpu/finite_cells.h"
#include "cellgpu/layout.h"
#include "cellgpu/sort.h"

static const cg_bench_state solid = {CG_SPV, 3.8, 0.01, 0.05}, p0_39 = {CG_SPV, 3.9, 0.01, 0.05},
                            p0_40 = {CG_SPV, 4.0, 0.01, 0.05}, fluid = {CG_SPV, 4.0, 0.1, 0.05},
                            vertex = {CG_AVM, 3.8, 0.01, 0.01},
                            discs = {CG_SPV, 3.8, 0.01, 0.05, 0.65};

#define IN(figure) (1U << CG_FIGURE_##figure)

/* Cases of one state are adjacent, and a scrambled one is its last. */
static const cg_bench_case cases[] = {
    {"spv-solid", &solid, CG_BENCH_PLAIN, IN(SPV) | IN(REPAIR)},
    {"spv-solid-single", &solid, CG_BENCH_SINGLE, IN(SPV)},
    {"spv-solid-cgal", &solid, CG_BENCH_CGAL, IN(SPV)},
    {"spv-solid-ring", &solid, CG_BENCH_RING, IN(REPAIR)},
    {"spv-3.9", &p0_39, CG_BENCH_PLAIN, IN(REPAIR)},
    {"spv-3.9-ring", &p0_39, CG_BENCH_RING, IN(REPAIR)},
    {"spv-4.0", &p0_40, CG_BENCH_PLAIN, IN(REPAIR)},
    {"spv-4.0-ring", &p0_40, CG_BENCH_RING, IN(REPAIR)},
    {"spv-fluid", &fluid, CG_BENCH_PLAIN, 0},
    {"spv-finite", &discs, CG_BENCH_PLAIN, 0},
    {"avm", &vertex, CG_BENCH_PLAIN, IN(SORTING)},
    {"avm-single", &vertex, CG_BENCH_SINGLE, 0},
    {"avm-scrambled", &vertex, CG_BENCH_SCRAMBLED, IN(SORTING)},
};

static cg_engine *open_case(const cg_bench_case *c, cg_tissue *tissue, cg_hardware hardware,
                            cg_error *error)
{
    const cg_conditions conditions = {.seed = 1,
                                      .dt = c->state->dt,
                                      .mobility = 1,
                                      .t1_length = 0.04,
                                      .least_contact = 0.45,
                                      .repair = c->variant == CG_BENCH_RING ? CG_REPAIR_RING
                                                                            : CG_REPAIR_FLIP,
                                      .sort_every = c->variant == CG_BENCH_SCRAMBLED ? 0 : CG_AUTO};
    hardware.precision = c->variant == CG_BENCH_SINGLE ? CG_SINGLE_PRECISION : CG_DOUBLE_PRECISION;
    return cg_engine_create(tissue, &conditions, &hardware, NULL, error);
}

static bool warm_up(const cg_bench_case *c, int32_t cells, int64_t steps, cg_tissue *tissue,
                    cg_error *error)
{
    const double values[CG_PARAMETER_COUNT] = {[CG_A0] = 1, [CG_P0] = c->state->p0, [CG_KA] = 1,
                                               [CG_KP] = 1, [CG_V0] = c->state->v0, [CG_DR] = 1};
    cg_tissue_destroy(tissue);
    if (!cg_tissue_create(tissue, CG_SPV, cells, error))
        return false;
    tissue->box = (cg_box){sqrt(cells), sqrt(cells), 0};
    for (int which = 0; which < CG_PARAMETER_COUNT; which++)
        tissue->parameter[which].uniform = values[which];
    if (!cg_layout_disordered(tissue, c->state->model, 1, true, error) ||
        (c->state->cell_radius > 0 &&
         !cg_tissue_cut_by_discs(tissue, c->state->cell_radius, error)))
        return false;
    cg_engine *engine =
        open_case(c, tissue, (cg_hardware){.cuda_graph = true, .threads = CG_AUTO}, error);
    const bool ok = engine && cg_engine_advance(engine, steps, error) &&
                    cg_engine_observe(engine, error) && cg_tissue_sort(tissue, error);
    cg_engine_destroy(engine);
    return ok;
}

typedef struct {
    const cg_bench_case *bench_case;
    cg_tissue *tissue;
    cg_engine *engine;
} timed_run;

/* With `parts`, runs one pass at a time. */
static bool run_steps(const timed_run *run, int64_t steps, double *parts, double *seconds,
                      cg_error *error)
{
    const bool retriangulate = run->bench_case->variant == CG_BENCH_CGAL;
    const int64_t last = run->tissue->step + steps;
    const double start = cg_seconds();
    while (run->tissue->step < last) {
        const int64_t target = retriangulate ? run->tissue->step + 1 : last;
        if (!(parts ? cg_engine_profile(run->engine, target, parts, error)
                    : cg_engine_advance(run->engine, target, error)))
            return false;
        const double stepped = cg_seconds();
        if (retriangulate && !cg_engine_retriangulate(run->engine, error))
            return false;
        if (parts)
            parts[CG_TIME_ON_HOST] += cg_seconds() - stepped;
    }
    *seconds = cg_seconds() - start;
    return true;
}

static int compare_times(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static bool measure(const cg_bench_plan *plan, const timed_run *run, cg_bench_result *result,
                    cg_error *error)
{
    /* Finding how many steps make a repeat also warms the caches. */
    int64_t steps = 1;
    double seconds = 0, times[CG_MOST_BENCH_REPEATS];
    for (; seconds < plan->seconds_per_repeat / 4; steps *= 2)
        if (!run_steps(run, steps, NULL, &seconds, error))
            return false;
    steps = 1 + (int64_t)((double)steps / 2 * plan->seconds_per_repeat / seconds);

    const int64_t flips_before = run->tissue->rearrangements;
    for (int repeat = 0; repeat < plan->repeats; repeat++)
        if (!run_steps(run, steps, NULL, &times[repeat], error))
            return false;
    qsort(times, (size_t)plan->repeats, sizeof *times, compare_times);
    result->steps_per_repeat = steps;
    result->repeats = plan->repeats;
    result->fastest = times[0] / (double)steps;
    result->median = times[plan->repeats / 2] / (double)steps;
    result->slowest = times[plan->repeats - 1] / (double)steps;
    result->flips_per_step =
        (double)(run->tissue->rearrangements - flips_before) / (double)steps / plan->repeats;

    if (!run_steps(run, 1 + steps / 2, result->time_share, &seconds, error))
        return false;
    double total = 0;
    for (int part = 0; part < CG_TIME_PARTS; part++)
        total += result->time_share[part];
    for (int part = 0; part < CG_TIME_PARTS; part++)
        result->time_share[part] /= total;
    return cg_engine_observe(run->engine, error);
}

static bool run_case(const cg_bench_plan *plan, const cg_bench_case *c, cg_tissue *tissue,
                     cg_list *results, cg_error *error)
{
    /* CGAL's time is the same on all of them. */
    const int backends = c->variant == CG_BENCH_CGAL ? 1 : cg_bench_backend_count();
    bool ok = c->variant != CG_BENCH_SCRAMBLED || cg_tissue_scramble(tissue, 1, error);
    for (int backend = 0; ok && backend < backends; backend++) {
        const cg_hardware hardware = cg_bench_hardware(backend);
        const timed_run run = {c, tissue, open_case(c, tissue, hardware, error)};
        cg_bench_result result = {.bench_case = c, .backend = backend, .cells = tissue->mesh.cells};
        ok = run.engine && measure(plan, &run, &result, error);
        if (ok) {
            snprintf(result.backend_name.text, sizeof result.backend_name.text, "%s",
                     cg_engine_backend(run.engine));
            plan->on_result(&result);
        }
        ok = ok && cg_list_append(results, &result, sizeof result, error);
        cg_engine_destroy(run.engine);
    }
    return ok;
}

bool cg_bench_run(const cg_bench_plan *plan, cg_list *results, cg_error *error)
{
    cg_tissue tissue = {0};
    bool ok = true;
    for (size_t size = 0; size < plan->size_count; size++) {
        for (const cg_bench_case *c = cases; ok && c < cases + CG_COUNT(cases); c++) {
            if (c == cases || c->state != c[-1].state)
                ok = warm_up(c, plan->sizes[size], plan->warm_up_steps, &tissue, error);
            ok = ok && run_case(plan, c, &tissue, results, error);
        }
    }
    cg_tissue_destroy(&tissue);
    return ok;
}
