/* The active vertex model: a cell is a polygon whose vertices move freely. The formulas are those
 * of "AVM forces" and "Stress and deformation" in docs/models.md. */
#pragma once

#include "kernels/physics/mechanics.h"

/* Adds a side, counter-clockwise, where it is `live`. The area is left doubled. */
CG_KERNEL cg_shape cg_polygon_add_side(cg_shape sums, cg_vec from, cg_vec to, cg_mask live)
{
    sums.area += cg_keep(live, cg_cross(from, to));
    sums.perimeter += cg_keep(live, cg_length(cg_sub(to, from)));
    return sums;
}

CG_KERNEL cg_shape cg_polygon_shape(cg_shape sums)
{
    const cg_shape shape = {sums.area / 2, sums.perimeter};
    return shape;
}

/* Adds the force of an edge that points away from a vertex. `tension` is that of both its cells,
 * and of the side itself. */
CG_KERNEL cg_vec cg_polygon_add_force(cg_vec sum, cg_vec edge, cg_real tension,
                                      cg_real left_pressure, cg_real right_pressure)
{
    const cg_real pull = tension * (1 / cg_length(edge));
    const cg_real push = (left_pressure - right_pressure) / 2;
    return cg_scale_add(push, cg_turn_left(edge), cg_scale_add(pull, edge, sum));
}

/* Adds a side's part of the stress times the area, for a given tension along it. */
CG_KERNEL cg_tensor cg_polygon_add_virial(cg_tensor sum, cg_vec side, cg_real tension)
{
    return cg_add_dyad(sum, tension / cg_length(side), side);
}

/* The cell's stress times its area. `outline` is the virial of a unit tension along all its sides,
 * and `sides` that of their own tensions. */
CG_KERNEL cg_tensor cg_polygon_virial(cg_shape shape, cg_mechanics cell, cg_tensor outline,
                                      cg_tensor sides)
{
    const cg_tensor of_sides = cg_add_tensor(sides, cell.tension, outline);
    return cg_add_tensor(of_sides, shape.area, cg_isotropic(cell.pressure));
}
