/* The self-propelled Voronoi model: a cell is the Voronoi region of its centre. The formulas are
 * those of "SPV forces" in docs/models.md, with the cell at the origin. */
#pragma once

#include "kernels/physics/mechanics.h"

/* The Delaunay triangle (0, u, v), counter-clockwise. */
typedef struct {
    cg_vec far_edge; /* v - u */
    cg_real twice_area, per_twice_area;
    cg_real cot_u, cot_v; /* of the angles that face u and v */
} cg_wedge;

/* Where it is not `live`, it gets zero cotangents, and so adds nothing to any sum. */
CG_KERNEL cg_wedge cg_wedge_between(cg_vec u, cg_vec v, cg_mask live)
{
    cg_wedge wedge;
    wedge.far_edge = cg_sub(v, u);
    wedge.twice_area = cg_cross(u, v);
    wedge.per_twice_area = cg_keep(live, 1 / wedge.twice_area);
    wedge.cot_u = cg_dot(v, wedge.far_edge) * wedge.per_twice_area;
    wedge.cot_v = cg_minus_dot(u, wedge.far_edge) * wedge.per_twice_area;
    return wedge;
}

/* A spoke of length d, faced by the angles x and y, crosses a side of length d (cot x + cot y) / 2,
 * and spans d / 4 times that in area. The factors are left to cg_voronoi_shape(). */
CG_KERNEL cg_shape cg_voronoi_add_side(cg_shape sums, cg_vec spoke, cg_real cotangents)
{
    sums.area = cg_fma(cg_squared_length(spoke), cotangents, sums.area);
    sums.perimeter = cg_fma(cg_length(spoke), cotangents, sums.perimeter);
    return sums;
}

CG_KERNEL cg_shape cg_voronoi_shape(cg_shape sums)
{
    const cg_shape shape = {sums.area / 8, sums.perimeter / 2};
    return shape;
}

/* The Delaunay edge to a neighbour. */
typedef struct {
    cg_vec to;
    cg_real length;
    cg_real far_pressure;
    cg_real pull; /* T / length, where T is the whole tension of the side that it crosses */
    cg_real push; /* the neighbour's pressure less the cell's own, over 4 */
} cg_spoke;

CG_KERNEL cg_spoke cg_spoke_of(cg_vec to, cg_real length, cg_real tension, cg_real own_pressure,
                               cg_real far_pressure)
{
    const cg_spoke spoke = {to, length, far_pressure, tension * (1 / length),
                            (far_pressure - own_pressure) / 4};
    return spoke;
}

/* Adds twice the triangle's part of the force: what the cell feels because moving its centre moves
 * the triangle's circumcentre. `far_tension` is T of the side between the two neighbours. */
CG_KERNEL cg_vec cg_voronoi_add_force(cg_vec sum, cg_wedge wedge, cg_spoke u, cg_spoke v,
                                      cg_real far_tension)
{
    const cg_vec twice_vertex = cg_scale_add(wedge.cot_u, cg_turn_left(u.to), u.to);
    cg_real weight = far_tension * wedge.per_twice_area * cg_length(wedge.far_edge);
    weight = cg_fma(wedge.cot_u, u.push - v.pull, weight);
    weight = cg_fma(wedge.cot_v, v.push - u.pull, weight);

    sum = cg_scale_add(wedge.cot_u * u.push, u.to, sum);
    sum = cg_scale_add(wedge.cot_v * v.push, v.to, sum);
    return cg_scale_add(weight, twice_vertex, sum);
}

/* Adds the triangle's part of the cell's stress times its area. To first order the triangle's
 * energy is the sum over its edges of w cot, with w = T |r| / 2 + (p + p') |r|^2 / 8. That depends
 * only on the squared edges q, and a strain changes each by twice its dyad. So a cell's half of an
 * edge is dE/dq times that dyad. */
CG_KERNEL cg_tensor cg_voronoi_add_virial(cg_tensor sum, cg_wedge wedge, cg_spoke u, cg_spoke v,
                                          cg_real far_tension, cg_real own_pressure)
{
    const cg_real squeeze_u = (own_pressure + u.far_pressure) / 8;
    const cg_real squeeze_v = (own_pressure + v.far_pressure) / 8;
    const cg_real far_length = cg_length(wedge.far_edge);
    const cg_real w_u = (u.pull / 2 + squeeze_u) * u.length * u.length;
    const cg_real w_v = (v.pull / 2 + squeeze_v) * v.length * v.length;
    const cg_real w_far =
        (far_tension / 2 + (u.far_pressure + v.far_pressure) / 8 * far_length) * far_length;
    const cg_real cot_far = cg_dot(u.to, v.to) * wedge.per_twice_area;
    const cg_real energy = w_u * wedge.cot_u + w_v * wedge.cot_v + w_far * cot_far;

    const cg_real half = wedge.per_twice_area / 2, through_area = energy * half;
    sum = cg_add_dyad(
        sum, (w_far + w_v - w_u) * half + wedge.cot_u * (u.pull / 4 + squeeze_u - through_area),
        u.to);
    return cg_add_dyad(
        sum, (w_far + w_u - w_v) * half + wedge.cot_v * (v.pull / 4 + squeeze_v - through_area),
        v.to);
}

/* The triangle's part of the energy of the cell's sides, of which the cell has half. */
CG_KERNEL cg_real cg_voronoi_side_energy(cg_wedge wedge, cg_spoke u, cg_spoke v, cg_real gamma_u,
                                         cg_real gamma_v)
{
    return (gamma_u * u.length * wedge.cot_u + gamma_v * v.length * wedge.cot_v) / 4;
}
