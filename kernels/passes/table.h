/* The table of passes. A pass is one kernel: one loop on a CPU, or one launch on a GPU. A tissue's
 * plan is the rows whose features it has, and a step runs them in this order. */
#pragma once

#include "kernels/state/corners.h"
#include "kernels/state/view.h"

typedef enum {
    CG_OVER_CELLS,
    CG_OVER_POINTS,
    CG_OVER_LISTED, /* the suspects that the host has listed */
    CG_BY_ONE_THREAD,
    CG_BY_ONE_TEAM, /* an OpenMP team or a CUDA block */
    CG_BY_MANY_TEAMS,
    CG_IN_STRIPES, /* all threads are one team, which cannot wait; see cg_stripe */
} cg_extent;

/* A step's sample is taken as the next step begins, when the host has made any repair. */
typedef enum { CG_EVERY_STEP, CG_AT_A_CENSUS, CG_AT_A_SAMPLE, CG_ON_REQUEST } cg_timing;

/* The columns: id, function, extent, timing, the features that it needs, and how it is built:
 *
 *   VECTOR  for each instruction set and precision
 *   EXACT   for each instruction set, in double precision whatever the run's
 *   SCALAR  with one lane, for each precision; for work that is rare and full of branches
 *   DOUBLE  with one lane, in double precision whatever the run's
 *   GPU     for CUDA alone */
/* clang-format off */
#define CG_PASSES(X) \
    X(CG_PASS_OBSERVE_CELLS,  cg_observe_cells_pass,  CG_OVER_CELLS,    CG_AT_A_SAMPLE, CG_ALWAYS,     VECTOR) \
    X(CG_PASS_OBSERVE_POINTS, cg_observe_points_pass, CG_OVER_POINTS,   CG_AT_A_SAMPLE, CG_OBSERVES_POINTS, VECTOR) \
    X(CG_PASS_CENTROID,       cg_centroid_pass,       CG_OVER_CELLS,    CG_AT_A_SAMPLE, CG_POLYGONS,   EXACT) \
    X(CG_PASS_RANGE,          cg_range_pass,          CG_IN_STRIPES,    CG_AT_A_SAMPLE, CG_ALWAYS,     EXACT) \
    X(CG_PASS_SUM,            cg_sum_pass,            CG_IN_STRIPES,    CG_AT_A_SAMPLE, CG_ALWAYS,     EXACT) \
    X(CG_PASS_SAMPLE,         cg_sample_pass,         CG_BY_ONE_TEAM,   CG_AT_A_SAMPLE, CG_ALWAYS,     EXACT) \
    X(CG_PASS_ROOM,           cg_room_pass,           CG_BY_ONE_TEAM,   CG_EVERY_STEP,  CG_POLYGONS | CG_RIM, SCALAR) \
    X(CG_PASS_CENSUS,         cg_census_pass,         CG_OVER_CELLS,    CG_AT_A_CENSUS, CG_EVENTS,     SCALAR) \
    X(CG_PASS_ORDER_EVENTS,   cg_order_events_pass,   CG_BY_ONE_TEAM,   CG_AT_A_CENSUS, CG_EVENTS,     SCALAR) \
    X(CG_PASS_PLAIN_MOVE,     cg_plain_move_pass,     CG_OVER_POINTS,   CG_EVERY_STEP,  CG_PLAIN,      VECTOR) \
    X(CG_PASS_GENERAL_MOVE,   cg_general_move_pass,   CG_OVER_POINTS,   CG_EVERY_STEP,  CG_GENERAL,    VECTOR) \
    X(CG_PASS_FINITE_MOVE,    cg_finite_move_pass,    CG_OVER_POINTS,   CG_EVERY_STEP,  CG_DISCS,      VECTOR) \
    X(CG_PASS_ALIGN,          cg_align_pass,          CG_OVER_CELLS,    CG_EVERY_STEP,  CG_ALIGNMENT,  VECTOR) \
    X(CG_PASS_SUM_COLUMNS,    cg_sum_columns_pass,    CG_BY_MANY_TEAMS, CG_EVERY_STEP,  CG_MANY_TERMS, VECTOR) \
    X(CG_PASS_CONTROL,        cg_control_pass,        CG_BY_ONE_TEAM,   CG_EVERY_STEP,  CG_CONTROL,    VECTOR) \
    X(CG_PASS_ADVANCE,        cg_advance_pass,        CG_BY_ONE_THREAD, CG_EVERY_STEP,  CG_VARIES,     DOUBLE) \
    X(CG_PASS_SCREEN,         cg_screen_pass,         CG_IN_STRIPES,    CG_EVERY_STEP,  CG_COLLISIONS, VECTOR) \
    X(CG_PASS_COLLIDE,        cg_collide_pass,        CG_BY_ONE_TEAM,   CG_EVERY_STEP,  CG_COLLISIONS, SCALAR) \
    X(CG_PASS_EVENTS,         cg_events_pass,         CG_BY_ONE_TEAM,   CG_AT_A_CENSUS, CG_EVENTS,     SCALAR) \
    X(CG_PASS_GROW,           cg_grow_pass,           CG_OVER_POINTS,   CG_AT_A_CENSUS, CG_EVENTS,     SCALAR) \
    X(CG_PASS_MEASURE,        cg_measure_pass,        CG_OVER_CELLS,    CG_EVERY_STEP,  CG_NO_DISCS,   VECTOR) \
    X(CG_PASS_FINITE_MEASURE, cg_finite_measure_pass, CG_OVER_CELLS,    CG_EVERY_STEP,  CG_DISCS,      VECTOR) \
    X(CG_PASS_PROPOSE,        cg_propose_pass,        CG_BY_MANY_TEAMS, CG_EVERY_STEP,  CG_MANY_FLIPS, GPU) \
    X(CG_PASS_FLIP,           cg_flip_pass,           CG_BY_MANY_TEAMS, CG_EVERY_STEP,  CG_MANY_FLIPS, GPU) \
    X(CG_PASS_REPAIR,         cg_repair_pass,         CG_BY_ONE_TEAM,   CG_EVERY_STEP,  CG_ALWAYS,     VECTOR) \
    X(CG_PASS_UNTILT,         cg_untilt_pass,         CG_OVER_CELLS,    CG_ON_REQUEST,  CG_ALWAYS,     GPU) \
    X(CG_PASS_WRAP_POINTS,    cg_wrap_points_pass,    CG_OVER_POINTS,   CG_ON_REQUEST,  CG_ALWAYS,     GPU) \
    X(CG_PASS_WRAP_REST,      cg_wrap_rest_pass,      CG_OVER_CELLS,    CG_ON_REQUEST,  CG_ALWAYS,     GPU) \
    X(CG_PASS_PERMUTE,        cg_permute_pass,        CG_OVER_CELLS,    CG_ON_REQUEST,  CG_ALWAYS,     GPU) \
    X(CG_PASS_INDEX,          cg_index_pass,          CG_OVER_POINTS,   CG_ON_REQUEST,  CG_ALWAYS,     VECTOR) \
    X(CG_PASS_PATCH,          cg_patch_pass,          CG_OVER_LISTED,   CG_ON_REQUEST,  CG_ALWAYS,     VECTOR) \
    X(CG_PASS_ORIGIN,         cg_origin_pass,         CG_OVER_CELLS,    CG_ON_REQUEST,  CG_ALWAYS,     EXACT)
/* clang-format on */

typedef enum { CG_PASSES(CG_FIRST_COLUMN) CG_PASS_COUNT } cg_pass;

/* Whether a row belongs to the step with this number. */
CG_KERNEL bool cg_is_due(cg_timing timing, cg_features needs, cg_features features,
                         const cg_conditions *conditions, int64_t step)
{
    if (timing == CG_ON_REQUEST || (features & needs) != needs)
        return false;
    if (timing == CG_AT_A_SAMPLE)
        return conditions->sample_every > 0 &&
               (step - 1 - conditions->first_step) % conditions->sample_every == 0;
    return timing == CG_EVERY_STEP ||
           (step - conditions->first_step) % conditions->population.check_every == 0;
}

/* The step that a pass works on, after `made` are complete. */
CG_KERNEL int64_t cg_step_for(cg_timing timing, int64_t made)
{
    return made + (timing == CG_EVERY_STEP || timing == CG_AT_A_CENSUS);
}

CG_KERNEL int32_t cg_count_elements(const cg_view *view, cg_model model, cg_extent extent)
{
    if (extent == CG_OVER_LISTED)
        return (int32_t)view->progress->listed;
    return extent == CG_OVER_CELLS ? view->mesh.cells : cg_point_count(&view->mesh, model);
}

CG_KERNEL bool cg_is_over_elements(cg_extent extent)
{
    return extent == CG_OVER_CELLS || extent == CG_OVER_POINTS || extent == CG_OVER_LISTED;
}
