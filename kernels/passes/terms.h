/* Each point's terms of the sums over all points, from the move pass to the control pass. */
#pragma once

#include "kernels/passes/work.h"
#include "kernels/physics/dynamics/motion.h"

/* Where the terms of the point with this rank by id go; below points + CG_PARTIAL_SUMS. */
CG_KERNEL int32_t cg_term_slot(int32_t rank, int32_t points)
{
    (void)points;
    return rank;
}

CG_KERNEL void cg_store_terms(const cg_view *view, const cg_work *work, const cg_movers *points)
{
    const cg_real speed2 = cg_dot(points->velocity, points->velocity);
    const cg_real force2 = cg_dot(points->force, points->force);
    for (int lane = 0; cg_has_member(work, lane); lane++) {
        cg_sums *terms = &view->motion.terms[view->term_slot[work->group.member[0] + lane]];
        terms->speed2 = (double)CG_LANE(speed2, lane);
        terms->force2 = terms->largest_force2 = (double)CG_LANE(force2, lane);
        terms->power = (double)CG_LANE(points->power, lane);
    }
}
