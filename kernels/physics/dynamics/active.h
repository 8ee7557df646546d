/* Active dynamics: dr/dt = mobility F + v0 n, where the director n = (cos theta, sin theta) turns
 * by rotational diffusion. Integrated with the Euler-Maruyama rule. */
#pragma once

#include "kernels/lanes/noise.h"
#include "kernels/state/group.h"

CG_KERNEL cg_vec cg_propulsion(const cg_view *view, const cg_group *cells)
{
    return cg_scale(cg_group_parameter(view, cells, CG_V0),
                    cg_unit_vector(cg_group_reals(cells, view->director)));
}

CG_KERNEL cg_vec cg_active_velocity(const cg_view *view, cg_vec force, cg_vec propulsion)
{
    return cg_scale_add(cg_all(view->mobility), force, propulsion);
}

CG_KERNEL float *cg_turn_noise(const cg_view *view, const cg_group *cells, int64_t step)
{
    return view->turn_noise + (step & 3) * view->ring.stride + cells->member[0];
}

/* One Philox block serves the four steps from a multiple of four. */
CG_KERNEL void cg_draw_turns(const cg_view *view, const cg_group *cells, int64_t step)
{
    cg_real normal[4];
    cg_normals(view->seed, CG_RANDOM_ROTATION, cg_group_ints(cells, view->mesh.cell_id), step >> 2,
               normal);
    CG_UNROLL
    for (int k = 0; k < 4; k++)
        cg_store_float(cg_turn_noise(view, cells, k), normal[k]);
}

/* Adds a normal angle of variance 2 dr dt, and keeps theta between -pi and pi. */
CG_KERNEL void cg_turn_directors(const cg_view *view, const cg_group *cells, int64_t step)
{
    if ((step & 3) == 0)
        cg_draw_turns(view, cells, step);
    const cg_real spread = cg_all(view->root_2dt) * cg_group_parameter_root(view, cells, CG_DR);
    const cg_real turn = spread * cg_load_float(cg_turn_noise(view, cells, step));
    const cg_real turned = cg_group_reals(cells, view->director) + turn;
    const cg_real laps = cg_fma(turned, cg_all(0.5 / CG_PI), cg_rounder()) - cg_rounder();
    cg_group_accumulate(cells, view->director, cg_fma(laps, cg_all(-2 * CG_PI), turn));
}

CG_KERNEL void cg_store_headings(const cg_view *view, const cg_group *cells)
{
    if (view->heading)
        cg_group_store_vec(cells, view->heading,
                           cg_unit_vector(cg_group_reals(cells, view->director)));
}
