/* The measure pass: each cell's shape, pressure and tension, and whether it may need a flip. */
#pragma once

#include "kernels/passes/avm.h"
#include "kernels/passes/finite.h"
#include "kernels/passes/work.h"
#include "kernels/physics/dynamics/active.h"
#include "kernels/state/turns.h"

/* An AVM edge shorter than this may need a T1. One that passed through zero is no longer than the
 * displacements of its ends. The margin covers rounding, since t1.h makes the exact decision. */
CG_KERNEL cg_real cg_suspect_length(const cg_view *view, int64_t step)
{
    const double reach = 2 * (double)cg_longest_travel(cg_tally_of(view->progress, step));
    return cg_all(1.0001 * (reach > view->now.t1_length ? reach : view->now.t1_length));
}

typedef struct {
    cg_shape shape;
    cg_mechanics mechanics;
    uint32_t suspects;
    cg_real rim; /* its length */
} cg_measures;

/* Also stores the cells' records for the next move. `sides` is as for cg_avm_shape(). */
CG_KERNEL cg_measures cg_measure(const cg_view *view, cg_model model, const cg_ring *ring,
                                 int64_t step, cg_side_sums *sides)
{
    const cg_group *cells = ring->group;
    const void *points = cg_points_at(view, step);
    cg_measures found;
    found.rim = cg_all(0);
    cg_vec vector;
    if (model == CG_SPV) {
        vector = cg_gather_points(points, cells->member);
        found.shape = cg_is_cut(view, ring)
                          ? cg_finite_shape(view, ring, points, vector, &found.suspects, &found.rim)
                          : cg_spv_shape(view, ring, points, vector, &found.suspects);
    } else {
        vector = cg_propulsion(view, cells);
        found.shape =
            cg_avm_shape(view, ring, points, cg_suspect_length(view, step), &found.suspects, sides);
    }
    found.mechanics = cg_cell_terms(view, cells, found.shape);
    const cg_record record = {vector, found.mechanics.pressure, found.mechanics.tension};
    cg_store_records(view, cells, record);
    return found;
}

CG_KERNEL void cg_store_headings(const cg_view *view, const cg_group *cells)
{
    if (cg_has(view, CG_ALIGNMENT))
        cg_group_store_vec(cells, view->motion.heading,
                           cg_unit_vector(cg_group_reals(cells, view->director)));
}

CG_KERNEL void cg_measure_group(const cg_view *view, cg_work *work, cg_cutting cut)
{
    const cg_group *cells = &work->group;
    cg_ring ring = cg_ring_of(&view->geometry.ring, cells);
    ring.cut = cut;
    if (view->now.traits & CG_PROPELLED)
        cg_group_accumulate(cells, view->director,
                            cg_director_turn(view, cells, cg_turn_noise(view, cells, work->step)));
    cg_store_headings(view, cells);
    cg_ring plain;
    work->suspects =
        cells->live & (cg_takes_plain_copy(&ring, &plain)
                           ? cg_measure(view, work->model, &plain, work->step, NULL).suspects
                           : cg_measure(view, work->model, &ring, work->step, NULL).suspects);
}

CG_KERNEL void cg_measure_pass(const cg_view *view, cg_work *work)
{
    cg_measure_group(view, work, CG_UNCUT);
}

CG_KERNEL void cg_finite_measure_pass(const cg_view *view, cg_work *work)
{
    if (work->model == CG_SPV)
        cg_measure_group(view, work, CG_CUT);
}

/* For the cells that the host has listed, after it has repaired their rings. */
CG_KERNEL void cg_patch_pass(const cg_view *view, cg_work *work)
{
    if (work->model != CG_SPV)
        return;
    for (int lane = 0; cg_has_member(work, lane); lane++)
        cg_build_ring(view, work->model, work->group.member[lane]);
    const cg_ring ring = cg_ring_of(&view->geometry.ring, &work->group);
    cg_measure(view, work->model, &ring, work->step, NULL);
}
