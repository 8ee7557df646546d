/* The minimiser FIRE of Bitzek et al., with their usual constants. */
#pragma once

#include "kernels/physics/dynamics/motion.h"

/* Turns the velocity towards the force, by amounts that were chosen after the last step. */
CG_KERNEL cg_vec cg_fire_step(const cg_view *view, cg_movers *points)
{
    const cg_control *control = &view->progress->control;
    const bool rests = view->now.restarts || control->resting != 0;
    const cg_vec kept = cg_scale(cg_all(rests ? 0 : 1 - control->loss), points->velocity);
    points->power = cg_dot(points->force, kept);
    points->velocity =
        cg_scale_add(cg_all(rests ? 0 : control->turn + control->dt), points->force, kept);
    return cg_scale(cg_all(control->dt), points->velocity);
}

CG_KERNEL cg_vec cg_fire_velocity(const cg_view *view, const cg_movers *points)
{
    (void)view, (void)points;
    return cg_vec_of(cg_all(0), cg_all(0));
}

/* The minimum is reached once the forces are below the tolerance in a step that moved nothing. */
CG_KERNEL bool cg_fire_control(const cg_view *view, cg_controller *controller, cg_sums sums)
{
    cg_control *control = &controller->state;
    const double dt = view->now.dt, tolerance = view->conditions->force_tolerance;
    const bool restarts = view->now.restarts;
    const bool small = !restarts && sums.largest_force2 <= tolerance * tolerance;
    const bool settled = small && control->resting != 0;
    control->resting = small;
    if (restarts || sums.power < 0) {
        control->dt = restarts ? dt : control->dt > dt / 25 ? control->dt / 2 : control->dt;
        control->mixing = 0.1;
        control->loss = 1;
        control->turn = control->downhill_steps = 0;
        return settled;
    }
    if (++control->downhill_steps > 5) {
        control->dt = 1.1 * control->dt < 10 * dt ? 1.1 * control->dt : 10 * dt;
        control->mixing *= 0.99;
    }
    control->loss = control->mixing;
    control->turn = sums.force2 > 0 ? control->mixing * sqrt(sums.speed2 / sums.force2) : 0;
    return settled;
}
