/* dv/dt = F, by velocity Verlet in its leapfrog form: the stored velocity is half a step behind the
 * positions, so that a step needs one evaluation of the forces. */
#pragma once

#include "kernels/physics/dynamics/motion.h"

/* How far behind it is after `step` steps. */
CG_KERNEL double cg_velocity_lag(const cg_conditions *conditions, int64_t step)
{
    return (step == conditions->first_step ? conditions->dt_before : conditions->dt) / 2;
}

/* The closing half kick of the last step, and the opening one of this. */
CG_KERNEL cg_vec cg_kick(const cg_view *view, const cg_movers *points, cg_vec velocity)
{
    const double time = cg_velocity_lag(view->conditions, points->step - 1) + view->now.dt / 2;
    return cg_scale_add(cg_all(time), points->force, velocity);
}

/* The closing half kick alone, which brings a velocity level with the positions. */
CG_KERNEL cg_vec cg_catch_up(const cg_view *view, const cg_movers *points, cg_vec velocity)
{
    const double lag = cg_velocity_lag(view->conditions, points->step);
    return lag == 0 ? velocity : cg_scale_add(cg_all(lag), points->force, velocity);
}

CG_KERNEL cg_vec cg_nve_step(const cg_view *view, cg_movers *points)
{
    points->velocity = cg_kick(view, points, points->velocity);
    return cg_scale(cg_all(view->now.dt), points->velocity);
}

CG_KERNEL cg_vec cg_nve_velocity(const cg_view *view, const cg_movers *points)
{
    return cg_catch_up(view, points, points->velocity);
}
