/* The walks of a finite cell round its ring, which feed physics/finite.h. */
#pragma once

#include "kernels/passes/spv.h"
#include "kernels/physics/finite.h"

CG_KERNEL bool cg_is_cut(const cg_view *view, const cg_ring *ring)
{
    return ring->cut == CG_CUT || (ring->cut == CG_PERHAPS_CUT && cg_has(view, CG_DISCS));
}

/* A side of a Voronoi region, with the cotangents that face its spoke; zeros where not `live`. */
typedef struct {
    int32_t slot;
    cg_vec spoke;
    cg_real behind, ahead;
    cg_mask live;
} cg_side;

/* It visits the sides in the order 1, 2, ..., 0. */
typedef struct {
    cg_walk walk;
    cg_point centre;
    cg_vec first, next;
    cg_real cot_first, cot_behind;
    cg_mask upright; /* no triangle so far is inverted */
    int32_t slot;    /* of the next side; 0 once they have all been visited */
} cg_tour;

/* Without `points`, it reads the centres in the records. */
CG_KERNEL void cg_tour_begin(const cg_view *view, const cg_ring *ring, const void *points,
                             cg_point centre, cg_tour *tour)
{
    cg_walk_begin(view, CG_SPV, ring, points, !points, &tour->walk);
    tour->centre = centre;
    tour->first = cg_next_centre(view, &tour->walk, centre);
    tour->next = cg_next_centre(view, &tour->walk, centre);
    const cg_wedge opening = cg_wedge_between(tour->first, tour->next, cg_every_lane());
    tour->cot_first = opening.cot_u;
    tour->cot_behind = opening.cot_v;
    tour->upright = cg_less(cg_all(0), opening.twice_area);
    tour->slot = 1;
}

CG_KERNEL cg_side cg_tour_next(const cg_view *view, cg_tour *tour)
{
    const cg_ring *ring = tour->walk.ring;
    const cg_mask live = cg_ring_reaches(ring, tour->slot);
    if (!cg_lanes_in(live)) {
        const cg_side last = {0, tour->first, tour->cot_behind, tour->cot_first, cg_every_lane()};
        tour->slot = 0;
        return last;
    }
    const cg_vec spoke = tour->next;
    tour->next = cg_lanes_in(cg_ring_reaches(ring, tour->slot + 1))
                     ? cg_next_centre(view, &tour->walk, tour->centre)
                     : tour->first;
    const cg_wedge wedge = cg_wedge_between(spoke, tour->next, live);
    const cg_side side = {tour->slot++, spoke, cg_keep(live, tour->cot_behind), wedge.cot_u, live};
    tour->cot_behind = cg_select(live, wedge.cot_v, tour->cot_behind);
    tour->upright = cg_unless(tour->upright, cg_unless(live, cg_less(cg_all(0), wedge.twice_area)));
    return side;
}

/* Where the cell touches the neighbour beyond that side. */
CG_KERNEL cg_mask cg_side_is_shared(const cg_view *view, cg_side side)
{
    const cg_real reach = cg_reach_of_side(side.spoke, cg_all(view->cell_radius));
    return cg_less(cg_all(0),
                   cg_cut_cotangent(side.behind, reach) + cg_cut_cotangent(side.ahead, reach));
}

/* As cg_spv_shape(), and with the length of the rim. */
CG_KERNEL cg_shape cg_finite_shape(const cg_view *view, const cg_ring *ring, const void *points,
                                   cg_point centre, uint32_t *suspects, cg_real *rim)
{
    const cg_real radius = cg_all(view->cell_radius);
    cg_shape sums = {cg_all(0), cg_all(0)};
    cg_span span = cg_empty_span();
    cg_mask delaunay = cg_every_lane(), enclosed = cg_every_lane();
    cg_tour tour;
    cg_tour_begin(view, ring, points, centre, &tour);
    while (tour.slot > 0) {
        const cg_side side = cg_tour_next(view, &tour);
        const cg_real reach = cg_reach_of_side(side.spoke, radius);
        const cg_real behind = cg_cut_cotangent(side.behind, reach);
        const cg_real ahead = cg_cut_cotangent(side.ahead, reach);
        sums = cg_voronoi_add_side(sums, side.spoke, behind + ahead);
        span = cg_span_add_side(span, behind, ahead);
        enclosed = cg_unless(enclosed, cg_both(side.live, cg_is_gap(side.ahead, reach)));
        delaunay =
            cg_both(delaunay, cg_less(cg_all(-CG_DELAUNAY_TOLERANCE), side.behind + side.ahead));
    }
    *suspects = ~cg_lanes_in(cg_both(delaunay, tour.upright));
    const cg_mask has_rim = cg_unless(cg_every_lane(), enclosed);
    *rim = cg_lanes_in(has_rim) ? cg_keep(has_rim, radius * cg_angle_of_rim(span)) : cg_all(0);
    return cg_add_rim(cg_voronoi_shape(sums), *rim, radius);
}

typedef struct {
    cg_bond bond;
    cg_contact contact;
} cg_finite_bond;

CG_KERNEL cg_finite_bond cg_next_finite_bond(const cg_view *view, cg_walk *walk, cg_record own,
                                             cg_rim_loads own_loads)
{
    cg_real rim_tension = cg_all(view->parameter[CG_RIM_TENSION].uniform);
    if (cg_has(view, CG_OWN_VALUES << CG_RIM_TENSION)) {
        cg_slot_scratch scratch;
        const cg_slot slot = cg_ring_slot(view, CG_SPV, walk->ring, walk->k, &scratch);
        rim_tension = cg_rim_tension_of(view, slot.index);
    }
    const cg_bond bond = cg_next_bond(view, walk, own);
    const cg_rim_loads far = {bond.spoke.far_pressure, bond.far_tension + rim_tension};
    const cg_finite_bond both = {bond, cg_contact_between(bond.spoke, own_loads, far,
                                                          cg_all(view->cell_radius),
                                                          cg_all(view->now.least_half_side))};
    return both;
}

CG_KERNEL cg_spv_sums cg_finite_add_triangle(const cg_view *view, const cg_ring *ring,
                                             cg_spv_sums sums, cg_real own_pressure,
                                             cg_finite_bond u, cg_finite_bond v, cg_mask live)
{
    const cg_spoke to_u = u.bond.spoke, to_v = v.bond.spoke;
    const cg_wedge wedge = cg_wedge_between(to_u.to, to_v.to, live);
    const cg_mask is_gap = cg_both(live, cg_is_gap(wedge.cot_u, u.contact.reach));
    cg_real far_tension = u.bond.far_tension + v.bond.far_tension;
    if (cg_has_side_terms(view, ring)) {
        cg_wedge cut = wedge;
        cut.cot_u = cg_cut_cotangent(wedge.cot_u, u.contact.reach);
        cut.cot_v = cg_cut_cotangent(wedge.cot_v, v.contact.reach);
        far_tension += cg_side_terms(view, u.bond.far_type, v.bond.far_type);
        sums.side_energy +=
            cg_voronoi_side_energy(cut, to_u, to_v, u.bond.side_terms, v.bond.side_terms);
    }
    const cg_wedge inner = cg_wedge_with_vertex(wedge, cg_unless(live, is_gap));
    sums.force = cg_voronoi_add_force(sums.force, inner, to_u, to_v, far_tension);
    sums.virial = cg_voronoi_add_virial(sums.virial, inner, to_u, to_v, far_tension, own_pressure);

    const cg_contact at_u = cg_contact_in(u.contact, is_gap, wedge.cot_u, 1);
    const cg_contact at_v = cg_contact_in(v.contact, is_gap, wedge.cot_v, -1);
    sums.force =
        cg_contact_add_force(cg_contact_add_force(sums.force, at_u, to_u.to), at_v, to_v.to);
    sums.virial =
        cg_contact_add_virial(cg_contact_add_virial(sums.virial, at_u, to_u.to), at_v, to_v.to);
    return sums;
}

/* As cg_spv_forces(). */
CG_KERNEL cg_spv_sums cg_finite_forces(const cg_view *view, const cg_ring *ring)
{
    const cg_record own = cg_fetch_records(view, ring->group->member);
    const cg_rim_loads loads = {
        own.pressure, own.tension + cg_group_parameter(view, ring->group, CG_RIM_TENSION)};
    cg_walk walk;
    cg_walk_begin(view, CG_SPV, ring, NULL, true, &walk);
    const cg_finite_bond first = cg_next_finite_bond(view, &walk, own, loads);
    cg_finite_bond u = first;
    cg_spv_sums sums = {{cg_all(0), cg_all(0)}, cg_isotropic(cg_all(0)), cg_all(0)};
    int32_t k = 0;
    for (; cg_lanes_in(cg_ring_reaches(ring, k + 1)); k++) {
        const cg_finite_bond v = cg_next_finite_bond(view, &walk, own, loads);
        sums =
            cg_finite_add_triangle(view, ring, sums, own.pressure, u, v, cg_ring_reaches(ring, k));
        u = v;
    }
    sums =
        cg_finite_add_triangle(view, ring, sums, own.pressure, u, first, cg_ring_reaches(ring, k));
    sums.force = cg_scale(cg_all(0.5), sums.force);
    return sums;
}
