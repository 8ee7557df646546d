/* The walks of an SPV cell round its ring, which feed physics/voronoi.h.
 *
 * Working out a triangle once for each of its three cells costs arithmetic, but stores nothing per
 * triangle, and the step is otherwise bound by memory. */
#pragma once

#include "kernels/mesh/delaunay.h"
#include "kernels/passes/wedges.h"
#include "kernels/physics/forces/terms.h"

typedef struct {
    cg_shape shape;
    cg_real cot_behind; /* faces the next spoke, from the wedge before it */
    cg_mask sound;      /* no inverted triangle, and no spoke that fails the circumcircle test */
} cg_voronoi_sums;

CG_KERNEL cg_voronoi_sums cg_spv_add_side(cg_voronoi_sums sums, cg_vec spoke, cg_real cot_ahead,
                                          cg_mask live)
{
    const cg_real cotangents = cg_keep(live, sums.cot_behind + cot_ahead);
    sums.shape = cg_voronoi_add_side(sums.shape, spoke, cotangents);
    sums.sound = cg_both(sums.sound, cg_less(cg_all(-CG_DELAUNAY_TOLERANCE), cotangents));
    return sums;
}

CG_KERNEL cg_voronoi_sums cg_spv_add_wedge(cg_voronoi_sums sums, cg_vec u, cg_wedge wedge,
                                           cg_mask live)
{
    sums = cg_spv_add_side(sums, u, wedge.cot_u, live);
    sums.sound = cg_unless(sums.sound, cg_unless(live, cg_less(cg_all(0), wedge.twice_area)));
    sums.cot_behind = cg_select(live, wedge.cot_v, sums.cot_behind);
    return sums;
}

CG_KERNEL cg_vec cg_next_centre(const cg_view *view, cg_walk *walk, cg_point centre)
{
    const cg_neighbour far = cg_walk_next(view, walk);
    return cg_reach(view, walk->ring, centre, far.record.vector, far.image);
}

/* The geometry and the circumcircle test. Sets in `suspects` the lanes that fail it. */
CG_KERNEL cg_shape cg_spv_shape(const cg_view *view, const cg_ring *ring, const void *points,
                                cg_point centre, uint32_t *suspects)
{
    cg_walk walk;
    cg_walk_begin(view, CG_SPV, ring, points, false, &walk);
    const cg_vec first = cg_next_centre(view, &walk, centre);
    cg_vec u = cg_next_centre(view, &walk, centre);
    cg_mask live = cg_every_lane();
    const cg_wedge opening = cg_measure_wedge(view, ring, 0, first, u, live);
    cg_voronoi_sums sums = {
        {cg_all(0), cg_all(0)}, opening.cot_v, cg_less(cg_all(0), opening.twice_area)};
    int32_t k = 1;
    for (; cg_lanes_in(cg_ring_reaches(ring, k + 1)); k++) {
        const cg_vec v = cg_next_centre(view, &walk, centre);
        sums = cg_spv_add_wedge(sums, u, cg_measure_wedge(view, ring, k, u, v, live), live);
        live = cg_ring_reaches(ring, k + 1);
        u = v;
    }
    sums = cg_spv_add_wedge(sums, u, cg_measure_wedge(view, ring, k, u, first, live), live);
    sums = cg_spv_add_side(sums, first, opening.cot_u, cg_every_lane());

    *suspects = ~cg_lanes_in(sums.sound);
    return cg_voronoi_shape(sums.shape);
}

/* A spoke, with what the side beyond it needs of the neighbour. */
typedef struct {
    cg_spoke spoke;
    cg_real far_tension, side_terms;
    cg_int far_type;
} cg_bond;

CG_KERNEL cg_bond cg_next_bond(const cg_view *view, cg_walk *walk, cg_record own)
{
    const int32_t k = walk->k;
    const cg_neighbour far = cg_walk_next(view, walk);
    const cg_vec to = cg_reach(view, walk->ring, own.vector, far.record.vector, far.image);
    const cg_real length = cg_wedge_is_stored(view, k)
                               ? *cg_stored(view, walk->ring, k, CG_SPOKE_LENGTH)
                               : cg_length(to);
    cg_real tension = own.tension + far.record.tension, side_terms = cg_all(0);
    if (cg_has_side_terms(view, walk->ring)) {
        side_terms = cg_side_terms(view, cg_group_ints(walk->ring->group, view->species), far.type);
        tension += side_terms;
    }
    const cg_bond bond = {cg_spoke_of(to, length, tension, own.pressure, far.record.pressure),
                          far.record.tension, side_terms, far.type};
    return bond;
}

/* The compiler drops the sums that a pass does not use. */
typedef struct {
    cg_vec force;
    cg_tensor virial;
    cg_real side_energy;
} cg_spv_sums;

CG_KERNEL cg_spv_sums cg_spv_add_triangle(const cg_view *view, const cg_ring *ring, int32_t k,
                                          cg_spv_sums sums, cg_real own_pressure, cg_bond u,
                                          cg_bond v, cg_mask live)
{
    const cg_wedge wedge = cg_recall_wedge(view, ring, k, u.spoke.to, v.spoke.to, live);
    cg_real far_tension = u.far_tension + v.far_tension;
    if (cg_has_side_terms(view, ring)) {
        far_tension += cg_side_terms(view, u.far_type, v.far_type);
        sums.side_energy +=
            cg_voronoi_side_energy(wedge, u.spoke, v.spoke, u.side_terms, v.side_terms);
    }
    sums.force = cg_voronoi_add_force(sums.force, wedge, u.spoke, v.spoke, far_tension);
    sums.virial =
        cg_voronoi_add_virial(sums.virial, wedge, u.spoke, v.spoke, far_tension, own_pressure);
    return sums;
}

/* -dE/dr, and what else needs the neighbours' pressures and tensions. */
CG_KERNEL cg_spv_sums cg_spv_forces(const cg_view *view, const cg_ring *ring)
{
    const cg_record own = cg_fetch_records(view, ring->group->member);
    cg_walk walk;
    cg_walk_begin(view, CG_SPV, ring, NULL, true, &walk);
    const cg_bond first = cg_next_bond(view, &walk, own);
    cg_bond u = first, v = cg_next_bond(view, &walk, own);
    cg_spv_sums sums = {{cg_all(0), cg_all(0)}, cg_isotropic(cg_all(0)), cg_all(0)};
    cg_mask live = cg_every_lane();
    /* Each bond is begun a turn early, to hide its square root and division. */
    int32_t k = 0;
    for (; cg_lanes_in(cg_ring_reaches(ring, k + 2)); k++) {
        const cg_bond next = cg_next_bond(view, &walk, own);
        sums = cg_spv_add_triangle(view, ring, k, sums, own.pressure, u, v, live);
        live = cg_ring_reaches(ring, k + 1);
        u = v;
        v = next;
    }
    sums = cg_spv_add_triangle(view, ring, k, sums, own.pressure, u, v, live);
    live = cg_ring_reaches(ring, k + 1);
    sums = cg_spv_add_triangle(view, ring, k + 1, sums, own.pressure, v, first, live);
    sums.force = cg_scale(cg_all(0.5), sums.force);
    return sums;
}
