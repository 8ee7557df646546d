/* dv = (F - v / mobility) dt + sqrt(2 T dt / mobility) xi, by the BAOAB splitting. */
#pragma once

#include "kernels/physics/dynamics/nve.h"

CG_KERNEL void cg_langevin_constants(cg_instant *now, const cg_conditions *conditions)
{
    now->damping = cg_exp(-fmin(now->dt / now->mobility, 40.0));
    now->noise = sqrt(conditions->temperature * (1 - now->damping * now->damping));
}

/* Half the drift comes before the friction and the noise, and half after. */
CG_KERNEL cg_vec cg_langevin_step(const cg_view *view, cg_movers *points)
{
    const cg_instant *now = &view->now;
    const cg_vec before = cg_kick(view, points, points->velocity);
    points->velocity = cg_scale_add(cg_all(now->noise), cg_thermal_noise(now, points),
                                    cg_scale(cg_all(now->damping), before));
    return cg_scale(cg_all(now->dt / 2), cg_add(before, points->velocity));
}
