/* The self-propelled Voronoi model: a cell is the Voronoi region of its centre.
 *
 * Each cell walks its ring of Delaunay triangles. Working out a triangle once for each of its three
 * cells costs arithmetic, but stores nothing per triangle, and the step is otherwise bound by
 * memory. docs/models.md derives the formulas. */
#pragma once

#include "energy.h"
#include "rows.h"

/* An edge is Delaunay when the cotangents of the two angles that face it sum to at least 0. Sums
 * just below 0 pass, or four cells on one circle would flip for ever. */
#define CG_DELAUNAY_TOLERANCE CG_BY_PRECISION(1e-10, 1e-5)

/* The triangle (0, u, v), counter-clockwise, as seen from the cell at its first corner. */
typedef struct {
    cg_vec far_edge; /* v - u */
    cg_real twice_area, per_twice_area;
    cg_real cot_u, cot_v; /* of the angles that face u and v */
} cg_wedge;

CG_KERNEL cg_wedge cg_wedge_between(cg_vec u, cg_vec v)
{
    cg_wedge wedge;
    wedge.far_edge = cg_sub(v, u);
    wedge.twice_area = cg_cross(u, v);
    wedge.per_twice_area = 1 / wedge.twice_area;
    wedge.cot_u = cg_dot(v, wedge.far_edge) * wedge.per_twice_area;
    wedge.cot_v = -cg_dot(u, wedge.far_edge) * wedge.per_twice_area;
    return wedge;
}

/* A Delaunay edge from the cell to one of its neighbours. */
typedef struct {
    cg_vec to;
    cg_real squared, length;
} cg_spoke;

CG_KERNEL cg_spoke cg_spv_spoke(const cg_view *view, const cg_group *cells, const void *points,
                                cg_point centre, bool crosses_seam, int32_t k)
{
    cg_slot_scratch scratch;
    const cg_slot slot = cg_ring_slot(view, CG_SPV, cells, crosses_seam, k, &scratch);
    cg_spoke spoke;
    spoke.to = cg_reach_slot(view, centre, cg_gather_points(points, slot.index), slot);
    spoke.squared = cg_dot(spoke.to, spoke.to);
    spoke.length = spoke.squared * cg_inverse_root(spoke.squared);
    return spoke;
}

/* The geometry and the circumcircle test. A spoke of length d that faces the angle x adds
 * d cot(x) / 2 to the perimeter and d^2 cot(x) / 8 to the area. Sets in `suspects` the lanes with a
 * spoke that is not Delaunay, or with an inverted triangle. */
CG_KERNEL cg_shape cg_spv_shape(const cg_view *view, const cg_group *cells, const void *points,
                                cg_point centre, uint32_t *suspects)
{
    const cg_row_shape ring = cg_row_shape_of(&view->ring, cells);
    const cg_real lowest_sum = cg_all(-CG_DELAUNAY_TOLERANCE);
    const cg_spoke first = cg_spv_spoke(view, cells, points, centre, ring.crosses_seam, 0);
    cg_spoke u = first;
    cg_real area = cg_all(0), perimeter = cg_all(0);
    cg_real first_cot = cg_all(0), cot_behind = cg_all(INFINITY);
    uint32_t failed = 0;

    cg_mask live = cg_exceeds(ring.length, 0);
    for (int32_t k = 1; cg_lanes_in(live); k++) {
        const cg_mask goes_on = cg_exceeds(ring.length, k);
        cg_spoke v = first;
        if (cg_lanes_in(goes_on))
            v = cg_spv_spoke(view, cells, points, centre, ring.crosses_seam, k);
        const cg_wedge wedge = cg_wedge_between(u.to, v.to);

        area = cg_select(live, cg_fma(v.squared, wedge.cot_v, cg_fma(u.squared, wedge.cot_u, area)),
                         area);
        perimeter =
            cg_select(live, cg_fma(v.length, wedge.cot_v, cg_fma(u.length, wedge.cot_u, perimeter)),
                      perimeter);

        failed |= cg_lanes_in(live) & ~(cg_lanes_in(cg_less(cg_all(0), wedge.twice_area)) &
                                        cg_lanes_in(cg_less(lowest_sum, cot_behind + wedge.cot_u)));
        if (k == 1)
            first_cot = wedge.cot_u;
        cot_behind = cg_select(live, wedge.cot_v, cot_behind);
        u = v;
        live = goes_on;
    }
    *suspects = failed | ~cg_lanes_in(cg_less(lowest_sum, cot_behind + first_cot));
    const cg_shape shape = {area / 8, perimeter / 2};
    return shape;
}

/* A spoke, with the loads of the two cells that it joins. */
typedef struct {
    cg_vec to;
    cg_real far_tension;
    cg_real pull; /* the two cells' tension, over the spoke's length */
    cg_real push; /* the neighbour's excess of pressure, over 4 */
} cg_loaded_spoke;

CG_KERNEL cg_loaded_spoke cg_spv_loaded_spoke(const cg_view *view, const cg_group *cells,
                                              cg_record own, bool crosses_seam, int32_t k)
{
    cg_slot_scratch scratch;
    const cg_slot slot = cg_ring_slot(view, CG_SPV, cells, crosses_seam, k, &scratch);
    const cg_record far = cg_fetch_records(view, slot.index);
    cg_loaded_spoke spoke;
    spoke.to = cg_reach_slot(view, own.vector, far.vector, slot);
    spoke.far_tension = far.load.tension;
    spoke.pull =
        (own.load.tension + far.load.tension) * cg_inverse_root(cg_dot(spoke.to, spoke.to));
    spoke.push = (far.load.pressure - own.load.pressure) / 4;
    return spoke;
}

/* Twice the force set of one Voronoi vertex: what the cell feels because moving its centre moves
 * the circumcentre of this triangle. It stays finite when four cells lie on a circle. */
CG_KERNEL cg_vec cg_spv_add_force_set(cg_loaded_spoke u, cg_loaded_spoke v, cg_vec sum)
{
    const cg_wedge wedge = cg_wedge_between(u.to, v.to);
    const cg_vec twice_vertex = cg_scale_add(wedge.cot_u, cg_turn_left(u.to), u.to);
    const cg_real far_length = cg_sqrt(cg_dot(wedge.far_edge, wedge.far_edge));

    cg_real weight = (u.far_tension + v.far_tension) * far_length * wedge.per_twice_area;
    weight = cg_fma(wedge.cot_u, u.push - v.pull, weight);
    weight = cg_fma(wedge.cot_v, v.push - u.pull, weight);

    sum = cg_scale_add(wedge.cot_u * u.push, u.to, sum);
    sum = cg_scale_add(wedge.cot_v * v.push, v.to, sum);
    return cg_scale_add(weight, twice_vertex, sum);
}

/* -dE/dr: the sum of a cell's force sets. */
CG_KERNEL cg_vec cg_spv_force(const cg_view *view, const cg_group *cells)
{
    const cg_row_shape ring = cg_row_shape_of(&view->ring, cells);
    const cg_record own = cg_fetch_records(view, cells->member);
    const cg_loaded_spoke first = cg_spv_loaded_spoke(view, cells, own, ring.crosses_seam, 0);
    cg_loaded_spoke u = first;
    cg_vec sum = cg_vec_of(cg_all(0), cg_all(0));

    cg_mask live = cg_exceeds(ring.length, 0);
    for (int32_t k = 1; cg_lanes_in(live); k++) {
        const cg_mask goes_on = cg_exceeds(ring.length, k);
        cg_loaded_spoke v = first;
        if (cg_lanes_in(goes_on))
            v = cg_spv_loaded_spoke(view, cells, own, ring.crosses_seam, k);
        sum = cg_select_vec(live, cg_spv_add_force_set(u, v, sum), sum);
        u = v;
        live = goes_on;
    }
    return cg_scale(cg_all(0.5), sum);
}
