/* Finite cells: a cell is its Voronoi region, cut by a disc of radius l about its centre. The
 * formulas are those of "Finite cells" in docs/models.md, with the cell at the origin.
 *
 *          . - ~ - .             A side crosses its spoke at right angles, and would end at the
 *        /          \|           circumcentres of the two triangles there. Where one of those lies
 *       |     0------|------u    outside the disc, the side ends on the circle instead, at the
 *        \          /|           distance c = h * reach from the spoke, with h = |u| / 2. The whole
 *          ' - _ - '             triangle is then a gap: it holds rim, and no vertex. */
#pragma once

#include "kernels/physics/voronoi.h"

/* The largest cotangent at which a side stays within the disc; 0 if the discs do not overlap. */
CG_KERNEL cg_real cg_reach_of_side(cg_vec spoke, cg_real radius)
{
    return cg_sqrt(cg_larger_of(4 * radius * radius / cg_squared_length(spoke) - 1, cg_all(0)));
}

CG_KERNEL cg_mask cg_is_gap(cg_real cotangent, cg_real reach)
{
    return cg_unless(cg_every_lane(), cg_less(cg_magnitude(cotangent), reach));
}

CG_KERNEL cg_real cg_cut_cotangent(cg_real cotangent, cg_real reach)
{
    return cg_select(cg_less(cotangent, reach), cg_larger_of(cotangent, -reach), reach);
}

/* The angle that a cell's sides span as seen from its centre. It is kept as the direction of a
 * product of complex numbers, so that one arctangent serves the whole cell. */
typedef struct {
    cg_vec direction;
    cg_mask is_wide; /* it has passed a right angle, which tells a full turn from none */
} cg_span;

CG_KERNEL cg_span cg_empty_span(void)
{
    const cg_span span = {{cg_all(1), cg_all(0)}, cg_less(cg_all(0), cg_all(0))};
    return span;
}

/* Adds a side with these two cut cotangents, which spans atan(behind) + atan(ahead). */
CG_KERNEL cg_span cg_span_add_side(cg_span span, cg_real behind, cg_real ahead)
{
    const cg_vec turned = cg_scale(behind + ahead, cg_turn_left(span.direction));
    span.direction = cg_scale_add(cg_fma(-behind, ahead, cg_all(1)), span.direction, turned);
    span.is_wide = cg_either(span.is_wide, cg_less(span.direction.x, cg_all(0)));
    return span;
}

/* The rest of the turn, which is the rim's. */
CG_KERNEL cg_real cg_angle_of_rim(cg_span span)
{
    const cg_real angle = cg_angle_of(span.direction);
    const cg_mask is_past_half = cg_both(
        span.is_wide, cg_either(cg_less(angle, cg_all(0)), cg_less(cg_all(0), span.direction.x)));
    return cg_larger_of(cg_select(is_past_half, -angle, cg_all(2 * CG_PI) - angle), cg_all(0));
}

CG_KERNEL cg_shape cg_add_rim(cg_shape shape, cg_real rim, cg_real radius)
{
    const cg_shape whole = {cg_fma(radius / 2, rim, shape.area), shape.perimeter + rim};
    return whole;
}

/* How the energy of a gap depends on one of its spokes, of length d and at the angle theta. All is
 * zero if the two discs do not overlap. */
typedef struct {
    cg_real reach;
    cg_real stretch; /* 2 (dE/dd) / d, if the gap's cotangent is positive */
    cg_real twist;   /* 2 (dE/dtheta) / d^2, if the gap lies ahead of the spoke */
    cg_real slide;   /* see cg_contact_between() */
} cg_contact;

/* One cell of a contact. */
typedef struct {
    cg_real pressure;
    cg_real rim_pull; /* dE/d(rim): the cell's tension plus its rim tension */
} cg_rim_loads;

/* The exact force grows as 1 / c when two cells part, so c counts as at least `least_half_side`
 * where it divides. cg_voronoi_add_force() leaves out a term across each spoke, which cancels
 * between the spoke's two triangles; a gap makes up for that with `slide`. */
CG_KERNEL cg_contact cg_contact_between(cg_spoke spoke, cg_rim_loads own, cg_rim_loads far,
                                        cg_real radius, cg_real least_half_side)
{
    const cg_real reach = cg_reach_of_side(spoke.to, radius), per_length = 1 / spoke.length;
    const cg_mask overlap = cg_less(cg_all(0), reach);
    const cg_real half_side = cg_larger_of(reach * spoke.length / 2, least_half_side);
    const cg_real opening = cg_keep(overlap, radius / half_side);

    const cg_real stretch =
        reach * (spoke.pull + (own.pressure + far.pressure) / 2) +
        opening * per_length * (own.rim_pull + far.rim_pull - 2 * radius * spoke.pull);
    const cg_real twist =
        radius * per_length * per_length *
        (2 * (far.rim_pull - own.rim_pull) + radius * (far.pressure - own.pressure));
    const cg_real slide = spoke.pull + (3 * own.pressure + far.pressure) / 4;
    const cg_contact contact = {reach, stretch, cg_keep(overlap, twist), cg_keep(overlap, slide)};
    return contact;
}

/* A contact as one triangle feels it, which lies ahead of the spoke (side 1) or behind it (-1). */
CG_KERNEL cg_contact cg_contact_in(cg_contact contact, cg_mask is_gap, cg_real cotangent, int side)
{
    contact.stretch = cg_keep(
        is_gap, cg_select(cg_less(cotangent, cg_all(0)), -contact.stretch, contact.stretch));
    contact.twist = cg_keep(is_gap, side > 0 ? contact.twist : -contact.twist);
    contact.slide = cg_keep(is_gap, side > 0 ? contact.slide : -contact.slide);
    return contact;
}

/* Adds twice the force, as cg_voronoi_add_force() does. */
CG_KERNEL cg_vec cg_contact_add_force(cg_vec sum, cg_contact contact, cg_vec spoke)
{
    return cg_scale_add(contact.twist - contact.slide, cg_turn_left(spoke),
                        cg_scale_add(contact.stretch, spoke, sum));
}

/* The cell has half of the contact's virial. */
CG_KERNEL cg_tensor cg_contact_add_virial(cg_tensor sum, cg_contact contact, cg_vec spoke)
{
    const cg_tensor turning = {-spoke.x * spoke.y, (spoke.x * spoke.x - spoke.y * spoke.y) / 2,
                               spoke.x * spoke.y};
    return cg_add_tensor(cg_add_dyad(sum, contact.stretch / 4, spoke), contact.twist / 4, turning);
}

/* The triangle where it is no gap; elsewhere one that adds nothing to any sum. */
CG_KERNEL cg_wedge cg_wedge_with_vertex(cg_wedge wedge, cg_mask has_vertex)
{
    wedge.per_twice_area = cg_keep(has_vertex, wedge.per_twice_area);
    wedge.cot_u = cg_keep(has_vertex, wedge.cot_u);
    wedge.cot_v = cg_keep(has_vertex, wedge.cot_v);
    return wedge;
}
