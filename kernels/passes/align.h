/* Turns each director towards its cell's velocity and its neighbours' directors. */
#pragma once

#include "kernels/passes/work.h"
#include "kernels/physics/dynamics/active.h"

CG_KERNEL void cg_align(const cg_view *view, cg_model model, int32_t cell)
{
    const cg_mesh *mesh = &view->mesh;
    const cg_xy *heading = view->motion.heading, *displacement = view->motion.displacement;
    const int32_t first = mesh->first_corner[cell];
    cg_xy headings = {0, 0}, velocity = model == CG_SPV ? displacement[cell] : cg_xy_of(0, 0);
    int32_t corner = first, sides = 0;
    do {
        headings = cg_xy_add(headings, heading[mesh->corner_cell[cg_next(corner)]]);
        if (model == CG_AVM)
            velocity = cg_xy_add(velocity, displacement[cg_triangle_of(corner)]);
        corner = cg_swing(mesh, corner);
        sides++;
    } while (corner != first);
    view->director[cell] += view->now.dt * cg_alignment_rate(view->conditions, heading[cell],
                                                             velocity, headings, sides);
}

CG_KERNEL void cg_align_pass(const cg_view *view, cg_work *work)
{
    for (int lane = 0; cg_has_member(work, lane); lane++)
        cg_align(view, work->model, work->group.member[lane]);
}
