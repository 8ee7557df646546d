/* E = ka (A - a0)^2 + kp (P - p0 sqrt(a0))^2 */
#pragma once

#include "kernels/physics/mechanics.h"
#include "kernels/state/group.h"

CG_KERNEL cg_mechanics cg_elasticity(const cg_view *view, const cg_group *cells, cg_shape shape)
{
    const cg_real a0 = cg_group_parameter(view, cells, CG_A0);
    const cg_real p0 = cg_group_parameter(view, cells, CG_P0);
    const cg_real root_a0 = cg_group_parameter_root(view, cells, CG_A0);
    const cg_shape excess = {shape.area - a0, cg_fma(-p0, root_a0, shape.perimeter)};

    const cg_real pressure = 2 * cg_group_parameter(view, cells, CG_KA) * excess.area;
    const cg_real tension = 2 * cg_group_parameter(view, cells, CG_KP) * excess.perimeter;
    const cg_mechanics mechanics = {(pressure * excess.area + tension * excess.perimeter) / 2,
                                    pressure, tension};
    return mechanics;
}
