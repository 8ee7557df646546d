/* Each point's terms of the sums over all points, from the move pass to the control pass.
 *
 * The points, in order of id, are cut into CG_PARTIAL_SUMS ranges. Each kind of term has a table
 * with a column for each range, so that neighbouring threads read neighbouring entries. Entries
 * that belong to no point stay zero. */
#pragma once

#include "kernels/passes/work.h"
#include "kernels/physics/dynamics/motion.h"

/* A thermostat needs only the first. */
typedef enum { CG_SPEED2_TERMS, CG_FORCE2_TERMS, CG_POWER_TERMS } cg_term_kind;

CG_KERNEL int32_t cg_term_rows(int32_t points)
{
    return (int32_t)(((uint32_t)points + CG_PARTIAL_SUMS - 1) / CG_PARTIAL_SUMS);
}

/* Where the terms of the point with this rank by id go; below points + CG_PARTIAL_SUMS. */
CG_KERNEL int32_t cg_term_slot(int32_t rank, int32_t points)
{
    const int32_t rows = cg_term_rows(points);
    return rank % rows * CG_PARTIAL_SUMS + rank / rows;
}

CG_KERNEL int32_t cg_term_rank(int32_t slot, int32_t points)
{
    return slot % CG_PARTIAL_SUMS * cg_term_rows(points) + slot / CG_PARTIAL_SUMS;
}

CG_KERNEL double *cg_term_table(const cg_view *view, cg_model model, cg_term_kind kind)
{
    const int64_t rows = cg_term_rows(cg_point_count(&view->mesh, model));
    return (double *)view->motion.terms + kind * rows * CG_PARTIAL_SUMS;
}

CG_KERNEL void cg_store_term(const cg_view *view, const cg_work *work, cg_term_kind kind,
                             cg_real term)
{
    double *table = cg_term_table(view, work->model, kind);
    const int32_t *slot = view->term_slot + work->group.member[0];
    CG_UNROLL
    for (int lane = 0; lane < CG_LANES; lane++)
        if (work->group.live >> lane & 1)
            table[slot[lane]] = (double)CG_LANE(term, lane);
}

CG_KERNEL void cg_store_terms(const cg_view *view, const cg_work *work, const cg_movers *points)
{
    cg_store_term(view, work, CG_SPEED2_TERMS, cg_dot(points->velocity, points->velocity));
    if (view->now.traits & CG_MINIMISES) {
        cg_store_term(view, work, CG_FORCE2_TERMS, cg_dot(points->force, points->force));
        cg_store_term(view, work, CG_POWER_TERMS, points->power);
    }
}
