/* The noise of the directors. One Philox block serves the four steps from a multiple of four. */
#pragma once

#include "kernels/lanes/noise.h"
#include "kernels/state/group.h"

CG_KERNEL float *cg_stored_turns(const cg_view *view, const cg_group *cells, int64_t step)
{
    return view->motion.turn_noise + (step & 3) * view->geometry.ring.pitch + cells->member[0];
}

CG_KERNEL void cg_draw_turns(const cg_view *view, const cg_group *cells, int64_t step)
{
    cg_real normal[4];
    cg_normals(view->now.seed, CG_RANDOM_ROTATION, cg_group_ints(cells, view->mesh.cell_id),
               step >> 2, normal);
    CG_UNROLL
    for (int k = 0; k < 4; k++)
        cg_store_float(cg_stored_turns(view, cells, k), normal[k]);
}

/* A standard normal number for each cell. It must be asked for in every step. */
CG_KERNEL cg_real cg_turn_noise(const cg_view *view, const cg_group *cells, int64_t step)
{
    if ((step & 3) == 0)
        cg_draw_turns(view, cells, step);
    return cg_load_float(cg_stored_turns(view, cells, step));
}
