/* Fills the rows and the points of a tissue that has just been uploaded. */
#pragma once

#include "kernels/passes/work.h"
#include "kernels/state/turns.h"

CG_KERNEL void cg_index_pass(const cg_view *view, cg_work *work)
{
    for (int lane = 0; cg_has_member(work, lane); lane++) {
        const int32_t index = work->group.member[lane];
        cg_place_point(view, work->step, index, view->position[index]);
        if (work->model == CG_AVM)
            cg_build_links(view, index);
        if (index < view->mesh.cells) {
            cg_build_ring(view, work->model, index);
            view->repair.changed_at[index] = 0;
        }
    }
    if (work->group.member[0] < view->mesh.cells)
        cg_draw_turns(view, &work->group, work->step);
}
