/* The move stage: from forces to displacements. */
#pragma once

#include "kernels/passes/avm.h"
#include "kernels/passes/spv.h"
#include "kernels/passes/tally.h"
#include "kernels/physics/dynamics/active.h"
#include "kernels/physics/dynamics/thermal.h"

/* The force on a group of moving points after `step` steps, and their self-propulsion. */
CG_KERNEL cg_vec cg_force(const cg_view *view, cg_model model, const cg_ring *ring, int64_t step,
                          cg_vec *propulsion)
{
    if (model == CG_AVM)
        return cg_avm_force(view, ring, cg_points_at(view, step), propulsion);
    *propulsion = cg_propulsion(view, ring->group);
    return cg_spv_force(view, ring);
}

/* 1, or 0 for a pinned cell or any of its vertices. */
CG_KERNEL cg_real cg_freedom(const cg_view *view, cg_model model, const cg_group *points)
{
    if (view->pinned_types == 0)
        return cg_all(1);
    double free[CG_LANES];
    for (int lane = 0; lane < CG_LANES; lane++)
        free[lane] = !cg_point_is_pinned(&view->mesh, model, view->species, view->pinned_types,
                                         points->member[lane]);
    return cg_load_double(free);
}

CG_KERNEL cg_vec cg_any_stride(const cg_view *view, const cg_group *points, int64_t step,
                               cg_vec force, cg_vec propulsion, cg_real free)
{
    if (view->dynamics == CG_ACTIVE)
        return cg_scale(free * cg_all(view->dt), cg_active_velocity(view, force, propulsion));
    if (view->dynamics == CG_BROWNIAN)
        return cg_scale(free,
                        cg_brownian_stride(view, force, cg_thermal_noise(view, points, step)));
    return cg_inertial_stride(view, points, step, force, free);
}

/* Carries the points along with the box. */
CG_KERNEL void cg_deform_points(const cg_view *view, const cg_group *points, int64_t step)
{
    const cg_xy *position = cg_positions_at(view, step);
    for (int lane = 0; lane < CG_LANES; lane++) {
        const int32_t point = points->member[0] + lane;
        cg_put_point(view, step, point, cg_deform(view->deformation, position[point]));
    }
}

CG_KERNEL void cg_move(const cg_view *view, cg_model model, const cg_ring *ring, int64_t step)
{
    const cg_group *points = ring->group;
    cg_vec propulsion, stride, force = cg_force(view, model, ring, step - 1, &propulsion);
    if (ring->general) {
        const cg_real free = cg_freedom(view, model, points);
        force = cg_scale(free, force);
        stride = cg_any_stride(view, points, step, force, propulsion, free);
    } else {
        stride = cg_scale(cg_all(view->dt), cg_active_velocity(view, force, propulsion));
    }
    cg_displace_points(view, points, step, stride);
    cg_watch_strides(view, points, step, stride, force);
    if (ring->general && view->last_stride)
        cg_group_store_vec(points, view->last_stride, stride);
    if (ring->general && view->deforms)
        cg_deform_points(view, points, step);
}

CG_KERNEL void cg_report_motion(const cg_view *view, cg_model model, const cg_ring *ring,
                                int64_t step)
{
    const cg_group *points = ring->group;
    cg_vec propulsion;
    const cg_vec force = cg_force(view, model, ring, step, &propulsion);
    if (view->force)
        cg_group_store_vec(points, view->force, force);
    if (!view->velocity)
        return;
    cg_vec velocity = cg_vec_of(cg_all(0), cg_all(0));
    if (view->dynamics == CG_ACTIVE)
        velocity = cg_active_velocity(view, force, propulsion);
    else if (view->dynamics == CG_BROWNIAN)
        velocity = cg_scale(cg_all(view->mobility), force);
    else if (view->dynamics != CG_FIRE)
        velocity = cg_inertial_velocity(view, points, step, force);
    cg_group_store_vec(points, view->velocity, cg_scale(cg_freedom(view, model, points), velocity));
}
