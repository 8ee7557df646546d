#include "cellgpu/selftest.h"

#include <stdlib.h>

#include "cellgpu/clock.h"
#include "cellgpu/cut_out.h"
#include "cellgpu/finite_cells.h"
#include "cellgpu/layout.h"
#include "cellgpu/removal.h"
#include "plan.h"

enum { ALL_OPTIONS = CG_SIDE_TERMS | CG_PINS | CG_ALIGNMENT | CG_DEFORMS | CG_VARIES };
enum { EXTERNAL_FORCES = CG_WALLS | CG_BODY_FORCE };
enum { EDGES = CG_RIM | CG_DISCS | CG_COLLISIONS };

/* The sizes fill no block or vector evenly. */
const cg_selftest_case cg_selftest_cases[] = {
    {"SPV, flips", CG_SPV, CG_REPAIR_FLIP, true, 301, 60, CG_GEOMETRY_RECOMPUTE},
    {"SPV, ring repair", CG_SPV, CG_REPAIR_RING, true, 301, 30, CG_GEOMETRY_STORE},
    {"SPV, Poisson start", CG_SPV, CG_REPAIR_FLIP, false, 301, 30},
    {"SPV, two at once", CG_SPV, CG_REPAIR_FLIP, true, 150, 30, .together = true},
    {"SPV, many flips", CG_SPV, CG_REPAIR_FLIP, true, 1201, 30},
    {"AVM, many T1s", CG_AVM, CG_REPAIR_FLIP, true, 1201, 30},
    {"SPV, all options", CG_SPV, CG_REPAIR_FLIP, true, 150, 20, .features = ALL_OPTIONS,
     .samples = true},
    {"SPV, nvt", CG_SPV, CG_REPAIR_FLIP, true, 150, 20, .kind = CG_NVT},
    {"SPV, two brownian", CG_SPV, CG_REPAIR_FLIP, true, 150, 10, .together = true,
     .kind = CG_BROWNIAN},
    {"AVM, all options", CG_AVM, CG_REPAIR_FLIP, true, 150, 20, .features = ALL_OPTIONS,
     .samples = true},
    {"AVM, fire", CG_AVM, CG_REPAIR_FLIP, true, 150, 20, .kind = CG_FIRE},
    {"AVM, wide sums", CG_AVM, CG_REPAIR_FLIP, true, 301, 6, .kind = CG_FIRE,
     .features = CG_MANY_TERMS},
    {"AVM, two langevin", CG_AVM, CG_REPAIR_FLIP, true, 150, 10, .together = true,
     .kind = CG_LANGEVIN},
    {"SPV, two with walls", CG_SPV, CG_REPAIR_FLIP, true, 150, 10, .together = true,
     .features = EXTERNAL_FORCES},
    {"AVM, walls", CG_AVM, CG_REPAIR_FLIP, true, 150, 10, .features = EXTERNAL_FORCES},
    {"SPV, population", CG_SPV, CG_REPAIR_FLIP, true, 150, 20, .features = CG_EVENTS},
    {"AVM, population", CG_AVM, CG_REPAIR_FLIP, true, 150, 20, .features = CG_EVENTS},
    {"SPV, finite cells", CG_SPV, CG_REPAIR_FLIP, true, 150, 20, .features = CG_DISCS | ALL_OPTIONS,
     .samples = true},
    {"SPV, two colonies", CG_SPV, CG_REPAIR_FLIP, true, 150, 20, .together = true,
     .features = CG_DISCS | CG_OPEN | CG_EVENTS},
    {"AVM, collisions", CG_AVM, CG_REPAIR_FLIP, true, 150, 40, .features = CG_COLLISIONS},
    {"AVM, holes", CG_AVM, CG_REPAIR_FLIP, true, 150, 40, .features = CG_RIM | ALL_OPTIONS,
     .samples = true},
    {"AVM, holes, nvt", CG_AVM, CG_REPAIR_FLIP, true, 150, 40, .kind = CG_NVT, .features = CG_RIM},
    {"AVM, two colonies", CG_AVM, CG_REPAIR_FLIP, true, 150, 40, .together = true,
     .features = CG_RIM | CG_EVENTS},
    {"AVM, T1s", CG_AVM, CG_REPAIR_FLIP, true, 301, 60},
    {"AVM, two at once", CG_AVM, CG_REPAIR_FLIP, true, 150, 30, .together = true},
};

typedef struct {
    cg_tissue tissue;
    cg_conditions conditions;
    cg_engine *engine;
    cg_frame frame;
    double seconds;
} trial;

/* They are small enough to leave gaps. */
static bool make_cells_finite(cg_tissue *tissue, cg_features open, cg_error *error)
{
    bool *none;
    tissue->parameter[CG_RIM_TENSION].uniform = 0.2;
    if (!cg_tissue_cut_by_discs(tissue, 0.66, error) || !cg_tissue_add(tissue, open, error) ||
        !CG_NEW(none, tissue->mesh.cells, error))
        return false;
    /* That gives an open tissue its own mesh. */
    const bool ok = cg_remove_cells(tissue, none, error);
    free(none);
    return ok;
}

/* The cells that are left swell into them, so that rims soon meet. */
static bool cut_holes(cg_tissue *tissue, cg_error *error)
{
    bool *is_gone;
    tissue->parameter[CG_P0].uniform = 4.8;
    tissue->parameter[CG_RIM_TENSION].uniform = 0.2;
    /* Ids have gaps from here on. */
    if (!cg_tissue_add(tissue, CG_LINEAGE, error) || !CG_NEW(is_gone, tissue->mesh.cells, error))
        return false;
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++) {
        is_gone[cell] = tissue->mesh.cell_id[cell] % 3 == 0;
        tissue->parameter[CG_A0].per_cell[cell] *= 1.5;
    }
    const bool ok = cg_cut_out_cells(tissue, is_gone, error) && cg_give_rim(tissue, error);
    free(is_gone);
    return ok;
}

/* A hot fluid in a tilted box, with cells of different sizes. */
static bool build_tissue(const cg_selftest_case *test, cg_tissue *tissue, cg_error *error)
{
    const double values[CG_PARAMETER_COUNT] = {
        [CG_A0] = 1, [CG_P0] = 3.9, [CG_KA] = 1, [CG_KP] = 1, [CG_V0] = 0.5, [CG_DR] = 1};
    if (!cg_tissue_create(tissue, CG_SPV, test->cells, error))
        return false;
    const double side = sqrt(test->cells);
    tissue->box = (cg_box){1.25 * side, 0.8 * side, 0.3 * side};
    for (int which = 0; which < CG_PARAMETER_COUNT; which++)
        tissue->parameter[which].uniform = values[which];
    if (!cg_tissue_vary(tissue, CG_A0, error))
        return false;
    for (int32_t cell = 0; cell < test->cells; cell++) {
        tissue->parameter[CG_A0].per_cell[cell] = 0.8 + 0.1 * (cell % 5);
        tissue->species[cell] = cell % 20 == 0 ? 2 : cell % 2;
    }
    if (!cg_layout_disordered(tissue, test->model, 1, test->relaxed, error))
        return false;
    if (test->features & CG_DISCS)
        return make_cells_finite(tissue, test->features & CG_OPEN, error);
    return !(test->features & CG_RIM) || cut_holes(tissue, error);
}

static bool open_trial(const cg_selftest_case *test, cg_hardware hardware, trial *t,
                       cg_error *error)
{
    static const double line_tension[CG_MOST_TYPES * CG_MOST_TYPES] = {
        [1] = 0.1, [CG_MOST_TYPES] = 0.1};
    /* Soft, since cells start in them. */
    static const cg_wall walls[] = {{{.shape = CG_Y_STRIPE, .low.y = 1, .high.y = 9}, 0.5, true},
                                    {{.shape = CG_DISC, .centre = {0, 4}, .radius = 2}, 0.3},
                                    {{.shape = CG_RECTANGLE, .low = {5, 3}, .high = {8, 5}}, 0.3}};
    cg_conditions conditions = {.kind = test->kind,
                                .temperature = 0.02,
                                .thermostat_time = 1,
                                .last_step = 2 * test->steps,
                                .seed = UINT64_C(0x123456789ABCDEF),
                                .dt = test->model == CG_SPV ? 0.05 : 0.02,
                                .mobility = 1,
                                .t1_length = test->cells > 1000 ? 0.3 : 0.1,
                                .least_contact = 0.45,
                                .split_length = 0.8,
                                .repair = test->repair,
                                .sort_every = 25,
                                .observes_force = true,
                                .observes_velocity = true,
                                .observes_stress = true,
                                .sample_every = test->samples ? 7 : 0};
    if (test->features & CG_SIDE_TERMS)
        conditions.line_tension = line_tension;
    if (test->features & EXTERNAL_FORCES) {
        conditions.walls = walls;
        conditions.wall_count = CG_COUNT(walls);
        conditions.body_force_x = 0.2;
    }
    if (test->features & CG_COLLISIONS)
        conditions.collisions = CG_COLLIDE_ALWAYS;
    if (test->features & CG_PINS)
        conditions.pinned_types = 1U << 2;
    if (test->features & CG_ALIGNMENT)
        conditions.self_alignment = conditions.neighbour_alignment = 1;
    if (test->features & CG_DEFORMS && cg_is(&conditions, CG_MINIMISES))
        conditions.deform = (cg_deformation_rates){.shear_increment = 0.01, .increment_every = 10};
    else if (test->features & CG_DEFORMS)
        conditions.deform.shear_rate = 0.1;
    if (test->features & CG_VARIES)
        conditions.ramps[conditions.ramp_count++] = (cg_ramp){CG_P0, 0, 3.9, 3.8};
    if (test->features & CG_EVENTS) {
        conditions.population = (cg_population_rules){.t2_area = test->model == CG_AVM ? 0.3 : 0,
                                                      .keep_density = !(test->features & CG_OPEN),
                                                      .check_every = 5};
        conditions.population.of_type[0] = (cg_life){.division_rate = 0.3, .death_rate = 0.3};
        conditions.population.of_type[1] = (cg_life){.growth_rate = 0.5, .division_size = 1.3};
    }
    if (!build_tissue(test, &t->tissue, error))
        return false;
    /* A plan takes over its tissue's features, so a small tissue can sum as a large one does. */
    t->tissue.features |= test->features & CG_MANY_TERMS;
    if (test->geometry != CG_GEOMETRY_AUTO)
        hardware.cuda_geometry = test->geometry;
    t->conditions = conditions;
    t->engine = cg_engine_create(&t->tissue, &conditions, &hardware, NULL, error);
    return t->engine && cg_engine_set_origins(t->engine, error);
}

static void close_trial(trial *t)
{
    cg_frame_destroy(&t->frame);
    cg_engine_destroy(t->engine);
    cg_tissue_destroy(&t->tissue);
}

/* The other tissue is larger and goes further. */
static bool advance_in_company(const cg_selftest_case *test, const cg_hardware *hardware, trial *t,
                               cg_error *error)
{
    cg_selftest_case larger = *test;
    larger.cells += 30;
    trial other = {0};
    bool ok = open_trial(&larger, *hardware, &other, error);
    while (ok && t->tissue.step < test->steps) {
        const int64_t left = test->steps - t->tissue.step;
        cg_engine_task tasks[] = {{other.engine, left + 1}, {t->engine, left}};
        cg_engine_start(tasks, CG_COUNT(tasks));
        cg_engine_finish(&tasks[0]);
        cg_engine_finish(&tasks[1]);
        ok = tasks[0].ok && tasks[1].ok;
        if (!ok)
            *error = tasks[tasks[0].ok].error;
    }
    close_trial(&other);
    return ok;
}

static bool run_trial(const cg_selftest_case *test, const cg_hardware *hardware, trial *t,
                      cg_error *error)
{
    if (!open_trial(test, *hardware, t, error))
        return false;
    const double start = cg_seconds();
    const bool ok = test->together ? advance_in_company(test, hardware, t, error)
                                   : cg_engine_advance(t->engine, test->steps, error);
    t->seconds = cg_seconds() - start;
    if (!ok || !cg_engine_observe(t->engine, error))
        return false;
    t->frame = (cg_frame){&t->tissue, &t->conditions, cg_engine_observation(t->engine)};
    return cg_frame_update(&t->frame, cg_engine_last_sample(t->engine), error);
}

static void compare_values(const void *expected, const void *found, size_t bytes,
                           cg_selftest_result *result)
{
    result->identical &= memcmp(expected, found, bytes) == 0;
    for (size_t i = 0; i < bytes / sizeof(double); i++) {
        const double gap = fabs(((const double *)expected)[i] - ((const double *)found)[i]);
        result->difference = isfinite(gap) ? fmax(result->difference, gap) : INFINITY;
    }
}

/* By id, since a GPU sorts later than a CPU. */
static void compare_frames(const cg_frame *a, const cg_frame *b, cg_selftest_result *result)
{
    if (a->tissue->rearrangements != b->tissue->rearrangements ||
        a->tissue->population.joins != b->tissue->population.joins ||
        a->tissue->mesh.cells != b->tissue->mesh.cells ||
        cg_tissue_points(a->tissue) != cg_tissue_points(b->tissue)) {
        result->identical = false;
        result->difference = INFINITY;
        return;
    }
    for (int32_t k = 0; k < a->tissue->mesh.cells; k++) {
        const int32_t i = a->cell_order[k], j = b->cell_order[k];
        compare_values(&a->tissue->director[i], &b->tissue->director[j], sizeof(double), result);
        compare_values(&a->observed->energy[i], &b->observed->energy[j], sizeof(double), result);
    }
    for (int32_t k = 0; k < cg_tissue_points(a->tissue); k++) {
        const int32_t i = cg_frame_point_order(a)[k], j = cg_frame_point_order(b)[k];
        compare_values(&a->tissue->position[i], &b->tissue->position[j], sizeof(cg_xy), result);
        compare_values(&a->observed->force[i], &b->observed->force[j], sizeof(cg_xy), result);
    }
    compare_values(&a->sample.strain, &b->sample.strain,
                   sizeof(cg_sample) - offsetof(cg_sample, strain), result);
}

bool cg_selftest_run(const cg_selftest_case *test, const cg_hardware *hardware,
                     cg_selftest_result *result, cg_error *error)
{
    const cg_hardware scalar = {.device = {CG_DEVICE_CPU},
                                .threads = 1,
                                .simd = CG_SIMD_SCALAR,
                                .precision = hardware->precision};
    trial expected = {0}, found = {0};
    const bool ok =
        run_trial(test, &scalar, &expected, error) && run_trial(test, hardware, &found, error);
    if (ok) {
        *result = (cg_selftest_result){.identical = true,
                                       .rearrangements = found.tissue.rearrangements,
                                       .t3s = found.tissue.population.joins,
                                       .seconds_per_step = found.seconds / (double)test->steps};
        compare_frames(&expected.frame, &found.frame, result);
        result->agrees =
            result->difference <= (hardware->precision == CG_SINGLE_PRECISION ? 1e-3 : 1e-10);
    }
    close_trial(&expected);
    close_trial(&found);
    return ok;
}

/* A sweep asks for each of its points. The same features make the same passes. */
static bool *record_of(const cg_selftest_case *test, cg_precision precision)
{
    _Static_assert((ALL_OPTIONS | CG_EVENTS) < 1024, "the features must fit the table");
    static const cg_features others[] = {CG_MANY_TERMS, EXTERNAL_FORCES, CG_RIM, CG_COLLISIONS};
    static bool passed[2][CG_PRECISION_COUNT][CG_DYNAMICS_COUNT][1 << CG_COUNT(others)][1024];
    unsigned has_others = 0;
    for (size_t k = 0; k < CG_COUNT(others); k++)
        has_others |= (unsigned)!!(test->features & others[k]) << k;
    return &passed[test->model][precision][test->kind][has_others][test->features % 1024];
}

bool cg_selftest_briefly(const cg_tissue *tissue, const cg_conditions *conditions,
                         const cg_hardware *hardware, cg_error *error)
{
    const cg_features features = cg_make_plan(tissue, conditions, hardware->precision).features;
    const cg_selftest_case test = {
        "",
        tissue->model,
        CG_REPAIR_FLIP,
        true,
        150,
        30,
        .kind = conditions->kind,
        .features = features & (ALL_OPTIONS | EXTERNAL_FORCES | CG_EVENTS | CG_MANY_TERMS | EDGES),
        .samples = true};
    bool *passed = record_of(&test, hardware->precision);
    if (*passed)
        return true;
    cg_selftest_result result;
    if (!cg_selftest_run(&test, hardware, &result, error))
        cg_error_prefix(error, "the GPU failed a short test: ");
    else if (!result.agrees)
        cg_error_set(error, CG_FAILED, "in a short test the GPU differs from the CPU by %.2g",
                     result.difference);
    else
        return *passed = true;
    cg_error_append(error, ". Please report the output of \"cellgpu selftest\", and use "
                           "run.device = cpu meanwhile");
    return false;
}
