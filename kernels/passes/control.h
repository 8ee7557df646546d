/* The sums over all points that a thermostat or a minimiser acts on. */
#pragma once

#include "kernels/passes/work.h"
#include "kernels/physics/dynamics/table.h"

CG_KERNEL cg_sums cg_sum_range(const cg_sums *terms, cg_share range)
{
    cg_sums sums = {0, 0, 0, 0};
    for (int32_t i = range.first; i < range.end; i++) {
        const cg_sums term = terms[i];
        sums.speed2 += term.speed2;
        sums.force2 += term.force2;
        sums.power += term.power;
        if (!(term.largest_force2 <= sums.largest_force2))
            sums.largest_force2 = term.largest_force2;
    }
    return sums;
}

/* The sum is a fixed tree of two levels over the ids, whatever the team's size. */
CG_KERNEL void cg_control_pass(const cg_view *view, cg_work *work)
{
    const int32_t points = cg_point_count(&view->mesh, work->model);
    const cg_share mine = cg_share_of(work->team, CG_PARTIAL_SUMS), all = {0, CG_PARTIAL_SUMS};
    for (int32_t part = mine.first; part < mine.end; part++) {
        const cg_team branch = {part, CG_PARTIAL_SUMS};
        view->motion.partial_sums[part] =
            cg_sum_range(view->motion.terms, cg_share_of(branch, points));
    }
    cg_team_wait(work->team);
    if (work->team.rank == 0 && cg_apply_control(view, &view->progress->control,
                                                 cg_sum_range(view->motion.partial_sums, all)))
        view->progress->last_step = work->step;
}
