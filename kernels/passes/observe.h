/* The two passes that fill cg_observation. The first also makes a tissue ready for its next move.
 */
#pragma once

#include "kernels/passes/measure.h"
#include "kernels/passes/move.h"

CG_KERNEL void cg_store_stress(const cg_view *view, const cg_group *cells, cg_tensor virial,
                               cg_real area)
{
    if (cg_has(view, CG_OBSERVES_STRESS))
        cg_group_store_tensor(cells, view->observed.stress,
                              cg_add_tensor(cg_isotropic(cg_all(0)), 1 / area, virial));
}

CG_KERNEL void cg_observe_cells_pass(const cg_view *view, cg_work *work)
{
    const cg_group *cells = &work->group;
    const cg_ring ring = cg_ring_of(&view->geometry.ring, cells);
    cg_side_sums sides = {
        cg_isotropic(cg_all(0)), cg_isotropic(cg_all(0)), cg_all(0), cg_all(0), {0}};
    for (int lane = 0; lane < CG_LANES; lane++)
        sides.corner[lane] =
            view->mesh.first_corner[cells->member[cg_has_member(work, lane) ? lane : 0]];
    const cg_measures found = cg_measure(view, work->model, &ring, work->step, &sides);
    cg_store_headings(view, cells);
    cg_group_store(cells, view->observed.area, found.shape.area);
    cg_group_store(cells, view->observed.perimeter, found.shape.perimeter);
    cg_group_store(cells, view->observed.energy, found.mechanics.energy + sides.energy);
    if (cg_has(view, CG_RIM)) {
        const cg_real rim = work->model == CG_AVM ? sides.rim_length : found.rim;
        cg_group_store(cells, view->observed.rim_length, rim);
        cg_group_accumulate(cells, view->observed.energy, cg_rim_energy(view, cells, rim));
    }
    for (int lane = 0; cg_has(view, CG_WALLS) && cg_has_member(work, lane); lane++)
        view->observed.energy[cells->member[lane]] +=
            cg_wall_energy_of_cell(view, work->model, cells->member[lane], work->step);
    if (work->model == CG_AVM)
        cg_store_stress(
            view, cells,
            cg_polygon_virial(found.shape, found.mechanics, sides.outline, sides.virial),
            found.shape.area);
}

/* All that a row of scalars usually needs of the points. It gets a copy without the forces. */
CG_KERNEL bool cg_observe_stress_alone(const cg_view *view, const cg_work *work)
{
    const cg_ring ring = cg_rows_of_points(view, work, false);
    cg_ring plain;
    if (work->model == CG_AVM || !cg_takes_plain_copy(&ring, &plain) ||
        view->features &
            (CG_OBSERVES_FORCE | CG_OBSERVES_VELOCITY | CG_SIDE_TERMS | CG_DISCS | CG_WALLS))
        return false;
    cg_store_stress(view, ring.group, cg_spv_forces(view, &plain).virial,
                    cg_group_reals(ring.group, view->observed.area));
    return true;
}

/* In SPV the stress and the energy of the sides come with the force. */
CG_KERNEL void cg_observe_points_pass(const cg_view *view, cg_work *work)
{
    if (cg_observe_stress_alone(view, work))
        return;
    const cg_group *group = &work->group;
    const cg_ring ring = cg_rows_of_points(view, work, true);
    cg_spv_sums spv;
    const cg_movers points = cg_find_forces(view, work, &ring, work->step, &spv);
    if (cg_has(view, CG_OBSERVES_FORCE))
        cg_group_store_vec(group, view->observed.force, points.force);
    if (cg_has(view, CG_OBSERVES_VELOCITY))
        cg_group_store_vec(
            group, view->observed.velocity,
            cg_scale(cg_freedom(view, work->model, group), cg_velocity_of(view, &points)));
    if (work->model == CG_SPV) {
        cg_group_accumulate(group, view->observed.energy, spv.side_energy);
        cg_store_stress(view, group, spv.virial, cg_group_reals(group, view->observed.area));
    }
}
