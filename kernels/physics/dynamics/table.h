/* The table of dynamics. A row has the name in a config, the traits, and five functions:
 *
 *   step       the displacement of a group of points in the step that is being made
 *   velocity   theirs after a step, for frames
 *   constants  works out what `step` needs in cg_instant, whenever the conditions change
 *   prepare    does the part of `control` that need not wait for the sums
 *   control    acts on the sums over all points after each move; true if the stage is done */
#pragma once

#include "kernels/physics/dynamics/active.h"
#include "kernels/physics/dynamics/brownian.h"
#include "kernels/physics/dynamics/fire.h"
#include "kernels/physics/dynamics/langevin.h"
#include "kernels/physics/dynamics/nve.h"
#include "kernels/physics/dynamics/nvt.h"

/* clang-format off */
#define CG_DYNAMICS(X) \
    X(CG_ACTIVE, "active", CG_PROPELLED | CG_DAMPED, \
      cg_active_step, cg_active_velocity, cg_no_constants, cg_no_preparation, cg_no_control) \
    X(CG_BROWNIAN, "brownian", CG_THERMOSTAT | CG_DAMPED, \
      cg_brownian_step, cg_brownian_velocity, cg_brownian_constants, \
      cg_no_preparation, cg_no_control) \
    X(CG_LANGEVIN, "langevin", CG_COASTS | CG_INERTIAL | CG_THERMOSTAT | CG_DAMPED, \
      cg_langevin_step, cg_nve_velocity, cg_langevin_constants, cg_no_preparation, cg_no_control) \
    X(CG_NVE, "nve", CG_COASTS | CG_INERTIAL, \
      cg_nve_step, cg_nve_velocity, cg_no_constants, cg_no_preparation, cg_no_control) \
    X(CG_NVT, "nvt", CG_COASTS | CG_INERTIAL | CG_THERMOSTAT | CG_CONTROLLED, \
      cg_nvt_step, cg_nvt_velocity, cg_no_constants, cg_nvt_prepare, cg_nvt_control) \
    X(CG_FIRE, "fire", CG_COASTS | CG_CONTROLLED | CG_MINIMISES, \
      cg_fire_step, cg_fire_velocity, cg_no_constants, cg_no_preparation, cg_fire_control)
/* clang-format on */

typedef enum { CG_DYNAMICS(CG_FIRST_COLUMN) CG_DYNAMICS_COUNT } cg_dynamics_kind;

/* A GPU cannot inline a call through a pointer, so each of these expands the table into tests. */

CG_KERNEL uint32_t cg_traits_of(int kind)
{
#define ROW(id, name, traits, ...)                                                                 \
    if (kind == (id))                                                                              \
        return traits;
    CG_DYNAMICS(ROW)
#undef ROW
    return 0;
}

CG_KERNEL cg_vec cg_step_of(const cg_view *view, cg_movers *points)
{
#define ROW(id, name, traits, step, ...)                                                           \
    if (view->now.kind == (id))                                                                    \
        return step(view, points);
    CG_DYNAMICS(ROW)
#undef ROW
    return points->force;
}

CG_KERNEL cg_vec cg_velocity_of(const cg_view *view, const cg_movers *points)
{
#define ROW(id, name, traits, step, velocity, ...)                                                 \
    if (view->now.kind == (id))                                                                    \
        return velocity(view, points);
    CG_DYNAMICS(ROW)
#undef ROW
    return points->velocity;
}

CG_KERNEL void cg_set_constants(cg_instant *now, const cg_conditions *conditions)
{
#define ROW(id, name, traits, step, velocity, constants, ...)                                      \
    if (now->kind == (id))                                                                         \
        constants(now, conditions);
    CG_DYNAMICS(ROW)
#undef ROW
}

CG_KERNEL void cg_prepare_control(const cg_view *view, cg_controller *controller)
{
#define ROW(id, name, traits, step, velocity, constants, prepare, ...)                             \
    if (view->now.kind == (id))                                                                    \
        prepare(view, controller);
    CG_DYNAMICS(ROW)
#undef ROW
}

CG_KERNEL bool cg_apply_control(const cg_view *view, cg_controller *controller, cg_sums sums)
{
#define ROW(id, name, traits, step, velocity, constants, prepare, control)                         \
    if (view->now.kind == (id))                                                                    \
        return control(view, controller, sums);
    CG_DYNAMICS(ROW)
#undef ROW
    return false;
}
