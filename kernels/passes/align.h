/* Alignment of an active cell's director n, with its own velocity v and with its neighbours:
 * d theta / dt = self_alignment (n x v) / |v| + neighbour_alignment <n x n_j>. */
#pragma once

#include "kernels/state/corners.h"
#include "kernels/state/view.h"

CG_KERNEL void cg_align(const cg_view *view, cg_model model, int32_t cell)
{
    const cg_mesh *mesh = &view->mesh;
    const int32_t first = mesh->first_corner[cell];
    cg_xy headings = {0, 0}, velocity = model == CG_SPV ? view->last_stride[cell] : cg_xy_of(0, 0);
    int32_t corner = first, sides = 0;
    do {
        headings = cg_xy_add(headings, view->heading[mesh->corner_cell[cg_next(corner)]]);
        if (model == CG_AVM)
            velocity = cg_xy_add(velocity, view->last_stride[cg_triangle_of(corner)]);
        corner = cg_swing(mesh, corner);
        sides++;
    } while (corner != first);

    const cg_xy own = view->heading[cell];
    const double speed = sqrt(cg_xy_dot(velocity, velocity));
    const double to_velocity = speed > 0 ? cg_xy_cross(own, velocity) / speed : 0;
    view->director[cell] +=
        view->dt * (view->self_alignment * to_velocity +
                    view->neighbour_alignment * cg_xy_cross(own, headings) / sides);
}
