/* The dynamics other than active. Each takes the force on a group of points, and gives their stride
 * in the step that is being made. Masses are 1.
 *
 * view.momentum is half a step behind the positions, as in the leapfrog form of velocity Verlet, so
 * that a step needs one evaluation of the forces. */
#pragma once

#include "kernels/lanes/noise.h"
#include "kernels/state/group.h"

CG_KERNEL cg_vec cg_thermal_noise(const cg_view *view, const cg_group *points, int64_t step)
{
    cg_real normal[4];
    cg_normals(view->seed, CG_RANDOM_THERMAL, cg_group_ints(points, view->point_id), step, normal);
    return cg_vec_of(normal[0], normal[1]);
}

CG_KERNEL cg_vec cg_brownian_stride(const cg_view *view, cg_vec force, cg_vec noise)
{
    return cg_scale_add(cg_all(view->noise_scale), noise,
                        cg_scale(cg_all(view->mobility * view->dt), force));
}

/* How far the momenta are behind the positions after `step` steps. */
CG_KERNEL double cg_momentum_lag(const cg_view *view, int64_t step)
{
    return (step == view->first_step ? view->dt_before : view->dt) / 2;
}

/* The closing half kick of the last step, and the opening one of this. */
CG_KERNEL cg_vec cg_kick(const cg_view *view, int64_t step, cg_vec velocity, cg_vec force)
{
    return cg_scale_add(cg_all(cg_momentum_lag(view, step - 1) + view->dt / 2), force, velocity);
}

CG_KERNEL cg_vec cg_verlet_stride(const cg_view *view, int64_t step, cg_vec force, cg_vec *velocity)
{
    *velocity = cg_kick(view, step, *velocity, force);
    return cg_scale(cg_all(view->dt), *velocity);
}

/* BAOAB: half the drift comes before the friction and noise, and half after. */
CG_KERNEL cg_vec cg_langevin_stride(const cg_view *view, int64_t step, cg_vec force, cg_vec noise,
                                    cg_vec *velocity)
{
    const cg_vec before = cg_kick(view, step, *velocity, force);
    *velocity =
        cg_scale_add(cg_all(view->noise_scale), noise, cg_scale(cg_all(view->damping), before));
    return cg_scale(cg_all(view->dt / 2), cg_add(before, *velocity));
}

/* The thermostat's friction acts for half a step on each side of the kick. */
CG_KERNEL cg_vec cg_nose_hoover_stride(const cg_view *view, int64_t step, cg_vec force,
                                       cg_vec *velocity)
{
    const cg_real keep = cg_all(1 - view->progress->control.loss);
    *velocity = cg_scale(keep, cg_kick(view, step, cg_scale(keep, *velocity), force));
    return cg_scale(cg_all(view->dt), *velocity);
}

/* FIRE turns the velocity towards the force, by amounts that steer.h chose after the last step. */
CG_KERNEL cg_vec cg_fire_stride(const cg_view *view, cg_vec force, cg_vec *velocity, cg_real *power)
{
    const cg_control *control = &view->progress->control;
    const bool rests = view->restarts || control->resting != 0;
    const cg_vec kept = cg_scale(cg_all(rests ? 0 : 1 - control->loss), *velocity);
    *power = cg_dot(force, kept);
    *velocity = cg_scale_add(cg_all(rests ? 0 : control->turn + control->dt), force, kept);
    return cg_scale(cg_all(control->dt), *velocity);
}

/* Leaves each point's terms of the global sums, in order of id. */
CG_KERNEL void cg_store_terms(const cg_view *view, const cg_group *points, cg_vec velocity,
                              cg_vec force, cg_real power)
{
    const cg_real speed2 = cg_dot(velocity, velocity), force2 = cg_dot(force, force);
    for (int lane = 0; lane < CG_LANES && points->live >> lane; lane++) {
        cg_sums *terms = &view->terms[view->point_id[points->member[0] + lane]];
        terms->speed2 = (double)CG_LANE(speed2, lane);
        terms->force2 = terms->largest_force2 = (double)CG_LANE(force2, lane);
        terms->power = (double)CG_LANE(power, lane);
    }
}

/* `free` is 1, or 0 for a pinned point. */
CG_KERNEL cg_vec cg_inertial_stride(const cg_view *view, const cg_group *points, int64_t step,
                                    cg_vec force, cg_real free)
{
    cg_vec velocity = cg_scale(free, cg_group_vec(points, view->momentum)), stride;
    cg_real power = cg_all(0);
    if (view->dynamics == CG_LANGEVIN)
        stride = cg_langevin_stride(
            view, step, force, cg_scale(free, cg_thermal_noise(view, points, step)), &velocity);
    else if (view->dynamics == CG_NVT)
        stride = cg_nose_hoover_stride(view, step, force, &velocity);
    else if (view->dynamics == CG_FIRE)
        stride = cg_fire_stride(view, force, &velocity, &power);
    else
        stride = cg_verlet_stride(view, step, force, &velocity);
    cg_group_store_vec(points, view->momentum, velocity);
    if (view->terms)
        cg_store_terms(view, points, velocity, force, power);
    return stride;
}

/* The velocity that belongs to the positions after `step` steps. */
CG_KERNEL cg_vec cg_inertial_velocity(const cg_view *view, const cg_group *points, int64_t step,
                                      cg_vec force)
{
    const cg_vec behind = cg_group_vec(points, view->momentum);
    const double lag = cg_momentum_lag(view, step);
    if (lag == 0)
        return behind;
    const double loss = view->dynamics == CG_NVT ? view->progress->control.loss : 0;
    return cg_scale_add(cg_all(lag), force, cg_scale(cg_all(1 - loss), behind));
}
