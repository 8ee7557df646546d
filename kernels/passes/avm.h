/* The active vertex model: a cell is a polygon whose vertices move freely. */
#pragma once

#include "kernels/mesh/walk.h"

/* The sums of a walk round a polygon. */
typedef struct {
    cg_real twice_area, perimeter;
    cg_mask too_short;
} cg_polygon_sums;

CG_KERNEL cg_polygon_sums cg_avm_add_side(cg_polygon_sums sums, cg_vec from, cg_vec to,
                                          cg_real short_length, cg_mask live)
{
    const cg_vec side = cg_sub(to, from);
    const cg_real length = cg_length(side);
    sums.twice_area += cg_keep(live, cg_cross(from, to));
    sums.perimeter += cg_keep(live, length);
    sums.too_short = cg_either(sums.too_short, cg_both(live, cg_less(length, short_length)));
    return sums;
}

/* The geometry and the edge-length test. Sets in `suspects` the lanes with an edge shorter than
 * `short_length`. Vertices are measured from the first, so that a large box costs no digits. */
CG_KERNEL cg_shape cg_avm_shape(const cg_view *view, const cg_ring *ring, const void *points,
                                cg_real short_length, uint32_t *suspects)
{
    cg_walk walk;
    cg_walk_begin(view, CG_AVM, ring, points, false, &walk);
    const cg_neighbour origin = cg_walk_next(view, &walk);
    const cg_vec first = cg_vec_of(cg_all(0), cg_all(0));
    cg_vec u = first;
    cg_mask live = cg_every_lane();
    cg_polygon_sums sums = {cg_all(0), cg_all(0), cg_unless(live, live)};
    for (int32_t k = 1; cg_lanes_in(cg_ring_reaches(ring, k)); k++) {
        const cg_neighbour vertex = cg_walk_next(view, &walk);
        const cg_vec v = cg_reach(view, ring, origin.record.vector, vertex.record.vector,
                                  vertex.image - origin.image);
        sums = cg_avm_add_side(sums, u, v, short_length, live);
        live = cg_ring_reaches(ring, k);
        u = v;
    }
    sums = cg_avm_add_side(sums, u, first, short_length, live);

    *suspects = cg_lanes_in(sums.too_short);
    const cg_shape shape = {sums.twice_area / 2, sums.perimeter};
    return shape;
}

/* Adds the force set of an edge that points away from a vertex, between two cells. */
CG_KERNEL cg_vec cg_avm_add_force_set(cg_vec edge, cg_load left, cg_load right, cg_vec sum)
{
    const cg_real pull = (left.tension + right.tension) * (1 / cg_length(edge));
    const cg_real push = (left.pressure - right.pressure) / 2;
    return cg_scale_add(push, cg_turn_left(edge), cg_scale_add(pull, edge, sum));
}

/* -dE/dh for a group of vertices, and the mean self-propulsion of their three cells. */
CG_KERNEL cg_vec cg_avm_force(const cg_view *view, const cg_ring *links, const void *points,
                              cg_vec *propulsion)
{
    const cg_group *vertices = links->group;
    /* All the indices first, then all that they point to, so that the loads overlap. */
    int32_t cell_index[3][CG_LANES];
    cg_slot_scratch scratch;
    cg_slot link[3];
    CG_UNROLL
    for (int k = 0; k < 3; k++) {
        for (int lane = 0; lane < CG_LANES; lane++)
            cell_index[k][lane] =
                view->mesh.corner_cell[3 * (size_t)vertices->member[0] + 3 * lane + k];
        link[k] = cg_row_slot(&view->links, links, k, &scratch);
    }
    const cg_point vertex = cg_gather_points(points, vertices->member);
    cg_record cell[3];
    cg_point far[3];
    CG_UNROLL
    for (int k = 0; k < 3; k++) {
        far[k] = cg_gather_points(points, link[k].index);
        cell[k] = cg_fetch_records(view, cell_index[k]);
    }

    *propulsion =
        cg_scale(cg_all(1.0 / 3), cg_add(cg_add(cell[0].vector, cell[1].vector), cell[2].vector));
    cg_vec force = cg_vec_of(cg_all(0), cg_all(0));
    CG_UNROLL
    for (int k = 0; k < 3; k++) {
        const int left = (k + 2) % 3, right = (k + 1) % 3;
        cg_load left_load = cell[left].load;
        if (cg_feels_line_tension(view, links))
            left_load.tension += cg_line_tension(view, cg_gather_types(view, cell_index[left]),
                                                 cg_gather_types(view, cell_index[right]));
        force = cg_avm_add_force_set(cg_reach(view, links, vertex, far[k], link[k].image),
                                     left_load, cell[right].load, force);
    }
    return force;
}
