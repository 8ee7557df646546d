/* dr = mobility F dt + sqrt(2 mobility T dt) xi */
#pragma once

#include "kernels/physics/dynamics/motion.h"

CG_KERNEL void cg_brownian_constants(cg_instant *now, const cg_conditions *conditions)
{
    now->noise = sqrt(conditions->temperature * (2 * now->mobility * now->dt));
}

CG_KERNEL cg_vec cg_brownian_step(const cg_view *view, cg_movers *points)
{
    const cg_instant *now = &view->now;
    return cg_scale_add(cg_all(now->noise), cg_thermal_noise(now, points),
                        cg_scale(cg_all(now->mobility * now->dt), points->force));
}

/* Its mean; the noise has none. */
CG_KERNEL cg_vec cg_brownian_velocity(const cg_view *view, const cg_movers *points)
{
    return cg_scale(cg_all(view->now.mobility), points->force);
}
