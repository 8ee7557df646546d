/* The self-propelled Voronoi model: a cell is the Voronoi region of its centre.
 *
 * Each cell walks its ring of Delaunay triangles. Working out a triangle once for each of its three
 * cells costs arithmetic, but stores nothing per triangle, and the step is otherwise bound by
 * memory. docs/models.md derives the formulas. */
#pragma once

#include "kernels/passes/wedges.h"

/* An edge is Delaunay when the cotangents of the two angles that face it sum to at least 0. Sums
 * just below 0 pass, or four cells on one circle would flip for ever. */
#define CG_DELAUNAY_TOLERANCE CG_BY_PRECISION(1e-10, 1e-5)

/* The sums of a walk round a ring. */
typedef struct {
    cg_real area, perimeter;
    cg_real cot_behind; /* faces the next spoke, from the wedge before it */
    cg_mask sound;      /* no inverted triangle, and no spoke that fails the circumcircle test */
} cg_voronoi_sums;

/* A spoke of length d, faced by the angles x and y, crosses a side of length d (cot x + cot y) / 2,
 * and spans d / 4 times that in area. */
CG_KERNEL cg_voronoi_sums cg_spv_add_side(cg_voronoi_sums sums, cg_vec spoke, cg_real cot_ahead,
                                          cg_mask live)
{
    const cg_real cotangents = cg_keep(live, sums.cot_behind + cot_ahead);
    sums.area = cg_fma(cg_squared_length(spoke), cotangents, sums.area);
    sums.perimeter = cg_fma(cg_length(spoke), cotangents, sums.perimeter);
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

CG_KERNEL cg_vec cg_next_spoke(const cg_view *view, cg_walk *walk, cg_point centre)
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
    const cg_vec first = cg_next_spoke(view, &walk, centre);
    cg_vec u = cg_next_spoke(view, &walk, centre);
    cg_mask live = cg_every_lane();
    const cg_wedge opening = cg_measure_wedge(view, ring, 0, first, u, live);
    cg_voronoi_sums sums = {cg_all(0), cg_all(0), opening.cot_v,
                            cg_less(cg_all(0), opening.twice_area)};
    int32_t k = 1;
    for (; cg_lanes_in(cg_ring_reaches(ring, k + 1)); k++) {
        const cg_vec v = cg_next_spoke(view, &walk, centre);
        sums = cg_spv_add_wedge(sums, u, cg_measure_wedge(view, ring, k, u, v, live), live);
        live = cg_ring_reaches(ring, k + 1);
        u = v;
    }
    sums = cg_spv_add_wedge(sums, u, cg_measure_wedge(view, ring, k, u, first, live), live);
    sums = cg_spv_add_side(sums, first, opening.cot_u, cg_every_lane());

    *suspects = ~cg_lanes_in(sums.sound);
    const cg_shape shape = {sums.area / 8, sums.perimeter / 2};
    return shape;
}

/* A spoke, with the loads of the two cells that it joins. */
typedef struct {
    cg_vec to;
    cg_int far_type;
    cg_real far_tension;
    cg_real pull; /* the two cells' tension, over the spoke's length */
    cg_real push; /* the neighbour's excess of pressure, over 4 */
} cg_loaded_spoke;

CG_KERNEL cg_loaded_spoke cg_next_loaded_spoke(const cg_view *view, cg_walk *walk, cg_record own)
{
    const int32_t k = walk->k;
    const cg_neighbour far = cg_walk_next(view, walk);
    const cg_vec to = cg_reach(view, walk->ring, own.vector, far.record.vector, far.image);
    const cg_real length = cg_wedge_is_stored(view, k)
                               ? *cg_stored(view, walk->ring, k, CG_SPOKE_LENGTH)
                               : cg_length(to);
    const cg_load load = far.record.load;
    cg_real tension = own.load.tension + load.tension;
    if (cg_feels_line_tension(view, walk->ring))
        tension += cg_line_tension(view, cg_group_ints(walk->ring->group, view->species), far.type);
    const cg_loaded_spoke spoke = {to, far.type, load.tension, tension * (1 / length),
                                   (load.pressure - own.load.pressure) / 4};
    return spoke;
}

/* Twice the force set of one Voronoi vertex: what the cell feels because moving its centre moves
 * the circumcentre of this triangle. It stays finite when four cells lie on a circle. */
CG_KERNEL cg_vec cg_spv_add_force_set(const cg_view *view, const cg_ring *ring, int32_t k,
                                      cg_vec sum, cg_loaded_spoke u, cg_loaded_spoke v,
                                      cg_mask live)
{
    const cg_wedge wedge = cg_recall_wedge(view, ring, k, u.to, v.to, live);
    const cg_vec twice_vertex = cg_scale_add(wedge.cot_u, cg_turn_left(u.to), u.to);
    cg_real far_tension = u.far_tension + v.far_tension;
    if (cg_feels_line_tension(view, ring))
        far_tension += cg_line_tension(view, u.far_type, v.far_type);

    cg_real weight = far_tension * wedge.per_twice_area * cg_length(wedge.far_edge);
    weight = cg_fma(wedge.cot_u, u.push - v.pull, weight);
    weight = cg_fma(wedge.cot_v, v.push - u.pull, weight);

    sum = cg_scale_add(wedge.cot_u * u.push, u.to, sum);
    sum = cg_scale_add(wedge.cot_v * v.push, v.to, sum);
    return cg_scale_add(weight, twice_vertex, sum);
}

/* -dE/dr: the sum of a cell's force sets. */
CG_KERNEL cg_vec cg_spv_force(const cg_view *view, const cg_ring *ring)
{
    const cg_record own = cg_fetch_records(view, ring->group->member);
    cg_walk walk;
    cg_walk_begin(view, CG_SPV, ring, NULL, true, &walk);
    const cg_loaded_spoke first = cg_next_loaded_spoke(view, &walk, own);
    cg_loaded_spoke u = first, v = cg_next_loaded_spoke(view, &walk, own);
    cg_vec sum = cg_vec_of(cg_all(0), cg_all(0));
    cg_mask live = cg_every_lane();
    /* Each spoke is begun a turn early, to hide its square root and division. */
    int32_t k = 0;
    for (; cg_lanes_in(cg_ring_reaches(ring, k + 2)); k++) {
        const cg_loaded_spoke next = cg_next_loaded_spoke(view, &walk, own);
        sum = cg_spv_add_force_set(view, ring, k, sum, u, v, live);
        live = cg_ring_reaches(ring, k + 1);
        u = v;
        v = next;
    }
    sum = cg_spv_add_force_set(view, ring, k, sum, u, v, live);
    live = cg_ring_reaches(ring, k + 1);
    sum = cg_spv_add_force_set(view, ring, k + 1, sum, v, first, live);
    return cg_scale(cg_all(0.5), sum);
}
