/* The move pass: from forces to displacements. */
#pragma once

#include "kernels/mesh/wrap.h"
#include "kernels/passes/avm.h"
#include "kernels/passes/external.h"
#include "kernels/passes/finite.h"
#include "kernels/passes/terms.h"
#include "kernels/physics/box.h"
#include "kernels/physics/dynamics/table.h"

CG_KERNEL cg_ring cg_rows_of_points(const cg_view *view, const cg_work *work, bool general)
{
    cg_ring ring = cg_ring_of(work->model == CG_AVM ? &view->geometry.links : &view->geometry.ring,
                              &work->group);
    ring.general = general;
    /* The padding may hold the outside, from vertices that are gone. */
    if (general && work->model == CG_AVM && work->group.live != cg_first_lanes(CG_LANES))
        ring.plain = false;
    return ring;
}

/* The points with their force and self-propulsion, for the positions after `at_step` steps. */
CG_KERNEL cg_movers cg_find_forces(const cg_view *view, const cg_work *work, const cg_ring *ring,
                                   int64_t at_step, cg_spv_sums *spv)
{
    const cg_vec zero = cg_vec_of(cg_all(0), cg_all(0));
    cg_movers points = {ring->group, cg_point_ids(view, work->model), work->step, zero, zero, zero,
                        cg_all(0)};
    if (work->model == CG_AVM) {
        points.force = cg_avm_force(view, ring, cg_points_at(view, at_step), &points.propulsion);
    } else {
        if (!ring->general || view->now.traits & CG_PROPELLED)
            points.propulsion = ring->general && cg_has(view, CG_ALIGNMENT)
                                    ? cg_propulsion_along_headings(view, ring->group)
                                    : cg_propulsion(view, ring->group);
        *spv = cg_is_cut(view, ring) ? cg_finite_forces(view, ring) : cg_spv_forces(view, ring);
        points.force = spv->force;
    }
    if (ring->general)
        points.force = cg_add_external_forces(view, ring->group, at_step, points.force);
    if (ring->general && view->now.traits & CG_COASTS)
        points.velocity = cg_group_vec(ring->group, view->momentum);
    return points;
}

/* 1, or 0 for a pinned cell or any of its vertices. */
CG_KERNEL cg_real cg_freedom(const cg_view *view, cg_model model, const cg_group *points)
{
    if (!cg_has(view, CG_PINS))
        return cg_all(1);
    double free[CG_LANES];
    for (int lane = 0; lane < CG_LANES; lane++)
        free[lane] = !cg_point_is_pinned(&view->mesh, model, view->species, view->now.pinned_types,
                                         points->member[lane]);
    return cg_load_double(free);
}

/* Reports long displacements, which are rare. Positive floats order as their bits do, NaN last. */
CG_KERNEL void cg_watch_travel(const cg_view *view, const cg_movers *points, cg_vec displacement)
{
    const cg_real squared = cg_dot(displacement, displacement);
    const cg_real safe = cg_all(view->now.safe_length);
    const uint32_t far = points->group->live & ~cg_lanes_in(cg_less(squared, safe * safe));
    if (!far)
        return;

    cg_tally *tally = cg_tally_of(view->progress, points->step);
    const cg_real length = cg_sqrt(squared);
    const cg_real thrown =
        cg_all(view->now.travel_per_force) * cg_sqrt(cg_dot(points->force, points->force));
    for (int lane = 0; lane < CG_LANES; lane++) {
        if (!(far >> lane & 1))
            continue;
        const float rounded = (float)CG_LANE(length, lane);
        uint32_t bits;
        memcpy(&bits, &rounded, sizeof bits);
        cg_atomic_max(cg_everyone(), &tally->longest_travel, bits & 0x7FFFFFFFU);
        if ((double)CG_LANE(thrown, lane) > view->now.jump_length)
            cg_atomic_add(cg_everyone(), &tally->jumps, 1);
        if ((double)CG_LANE(thrown, lane) > view->now.spacing)
            cg_atomic_add(cg_everyone(), &tally->long_jumps, 1);
    }
}

/* The step of any dynamics, with pins, and with all that later passes need of it. */
CG_KERNEL cg_vec cg_general_step(const cg_view *view, const cg_work *work, cg_movers *points)
{
    const cg_real free = cg_freedom(view, work->model, points->group);
    points->force = cg_scale(free, points->force);
    const cg_vec displacement = cg_scale(free, cg_step_of(view, points));
    points->velocity = cg_scale(free, points->velocity);
    if (view->now.traits & CG_COASTS)
        cg_group_store_vec(points->group, view->momentum, points->velocity);
    if (cg_has(view, CG_CONTROL))
        cg_store_terms(view, work, points);
    if (cg_has(view, CG_ALIGNMENT))
        cg_group_store_vec(points->group, view->motion.displacement, displacement);
    return displacement;
}

/* Carries the points along with the box. */
CG_KERNEL void cg_deform_points(const cg_view *view, const cg_group *points, int64_t step)
{
    const cg_xy *position = cg_positions_at(view, step);
    const cg_deformation deformation = view->now.next_deformation;
    for (int lane = 0; lane < CG_LANES; lane++) {
        const int32_t point = points->member[0] + lane;
        cg_put_point(view, step, point, cg_deform(deformation, position[point]));
    }
}

CG_KERNEL void cg_move(const cg_view *view, const cg_work *work, const cg_ring *ring)
{
    cg_spv_sums unused;
    cg_movers points = cg_find_forces(view, work, ring, work->step - 1, &unused);
    const cg_vec displacement =
        ring->general ? cg_general_step(view, work, &points) : cg_active_step(view, &points);
    cg_displace_points(view, ring->group, work->step, displacement);
    cg_watch_travel(view, &points, displacement);
    if (ring->general && cg_has(view, CG_DEFORMS) && !cg_is_identity(view->now.next_deformation))
        cg_deform_points(view, ring->group, work->step);
}

CG_KERNEL void cg_move_group(const cg_view *view, const cg_work *work, bool general, cg_cutting cut)
{
    cg_ring ring = cg_rows_of_points(view, work, general);
    ring.cut = cut;
    cg_ring plain;
    if (cg_takes_plain_copy(&ring, &plain))
        cg_move(view, work, &plain);
    else
        cg_move(view, work, &ring);
}

/* Several copies, so that a plain run pays nothing for what it does not use. */

CG_KERNEL void cg_plain_move_pass(const cg_view *view, cg_work *work)
{
    cg_move_group(view, work, false, CG_UNCUT);
}

CG_KERNEL void cg_general_move_pass(const cg_view *view, cg_work *work)
{
    cg_move_group(view, work, true, CG_UNCUT);
}

CG_KERNEL void cg_finite_move_pass(const cg_view *view, cg_work *work)
{
    if (work->model != CG_SPV)
        return;
    cg_move_group(view, work, true, CG_CUT);
    for (int lane = 0; cg_has(view, CG_OPEN) && cg_has_member(work, lane); lane++)
        if (!cg_is_well_inside(view->now.box, view->middle, view->cell_radius,
                               cg_positions_at(view, work->step)[work->group.member[lane]]))
            cg_atomic_max(cg_everyone(), &cg_tally_of(view->progress, work->step)->for_host,
                          CG_FIT_THE_BOX);
}
