/* What the passes of a step report to its repair stage. */
#pragma once

#include "kernels/state/group.h"

/* Passes over the whole tissue always share their counters with other threads. */
CG_KERNEL cg_team cg_everyone(void)
{
    const cg_team team = {0, INT32_MAX};
    return team;
}

CG_KERNEL cg_tally *cg_tally_of(const cg_view *view, int64_t step)
{
    return &view->progress->tally[step & (CG_TALLIES - 1)];
}

CG_KERNEL float cg_longest_stride(const cg_tally *tally)
{
    const uint32_t bits = tally->longest_stride;
    float length;
    memcpy(&length, &bits, sizeof length);
    return length;
}

/* The number of cells (SPV) or vertices (AVM) that move. */
CG_KERNEL int32_t cg_moving_points(const cg_view *view, cg_model model)
{
    return model == CG_SPV ? view->mesh.cells : 2 * view->mesh.cells;
}

/* Reports long strides, which are rare. Positive floats order as their bits do, NaN last. */
CG_KERNEL void cg_watch_strides(const cg_view *view, const cg_group *group, int64_t step,
                                cg_vec stride, cg_vec force)
{
    const cg_real squared = cg_dot(stride, stride);
    const cg_real calm = cg_all(view->calm_length);
    const uint32_t hurried = group->live & ~cg_lanes_in(cg_less(squared, calm * calm));
    if (!hurried)
        return;

    cg_tally *tally = cg_tally_of(view, step);
    const cg_real length = cg_sqrt(squared);
    const cg_real thrown = cg_all(view->throw_per_force) * cg_sqrt(cg_dot(force, force));
    for (int lane = 0; lane < CG_LANES; lane++) {
        if (!(hurried >> lane & 1))
            continue;
        const float rounded = (float)CG_LANE(length, lane);
        uint32_t bits;
        memcpy(&bits, &rounded, sizeof bits);
        cg_atomic_max(cg_everyone(), &tally->longest_stride, bits & 0x7FFFFFFFU);
        if ((double)CG_LANE(thrown, lane) > view->jump_length)
            cg_atomic_add(cg_everyone(), &tally->jumps, 1);
        if ((double)CG_LANE(thrown, lane) > view->spacing)
            cg_atomic_add(cg_everyone(), &tally->leaps, 1);
    }
}
