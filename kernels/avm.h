/* The active vertex model: a cell is a polygon whose vertices move freely. */
#pragma once

#include "energy.h"
#include "rows.h"

/* The geometry and the edge-length test. Sets in `suspects` the lanes with an edge shorter than
 * `short_length`. */
CG_KERNEL cg_shape cg_avm_shape(const cg_view *view, const cg_group *cells, const void *points,
                                cg_real short_length, uint32_t *suspects)
{
    const cg_row_shape ring = cg_row_shape_of(&view->ring, cells);
    cg_slot_scratch scratch;

    /* Vertices are measured from the first, so that a large box costs no digits. */
    cg_slot slot = cg_ring_slot(view, CG_AVM, cells, ring.crosses_seam, 0, &scratch);
    const cg_point origin = cg_gather_points(points, slot.index);
    const cg_int no_image = {0};
    const cg_int origin_image = slot.image ? cg_load_int(slot.image) : no_image;

    const cg_vec zero = cg_vec_of(cg_all(0), cg_all(0));
    cg_vec u = zero;
    cg_real twice_area = cg_all(0), perimeter = cg_all(0);
    uint32_t too_short = 0;

    cg_mask live = cg_exceeds(ring.length, 0);
    for (int32_t k = 1; cg_lanes_in(live); k++) {
        const cg_mask goes_on = cg_exceeds(ring.length, k);
        cg_vec v = zero;
        if (cg_lanes_in(goes_on)) {
            slot = cg_ring_slot(view, CG_AVM, cells, ring.crosses_seam, k, &scratch);
            const cg_point vertex = cg_gather_points(points, slot.index);
            v = slot.image ? cg_separation_across(view, origin, vertex,
                                                  cg_load_int(slot.image) - origin_image)
                           : cg_separation(view, origin, vertex);
        }
        const cg_vec edge = cg_sub(v, u);
        const cg_real squared = cg_dot(edge, edge);
        twice_area = cg_select(live, twice_area + cg_cross(u, v), twice_area);
        perimeter =
            cg_select(live, cg_fma(squared, cg_inverse_root(squared), perimeter), perimeter);
        too_short |= cg_lanes_in(live) & cg_lanes_in(cg_less(squared, short_length * short_length));
        u = v;
        live = goes_on;
    }
    *suspects = too_short;
    const cg_shape shape = {twice_area / 2, perimeter};
    return shape;
}

/* Adds the force set of an edge that points away from a vertex, between two cells. */
CG_KERNEL cg_vec cg_avm_add_force_set(cg_vec edge, cg_load left, cg_load right, cg_vec sum)
{
    const cg_real pull = (left.tension + right.tension) * cg_inverse_root(cg_dot(edge, edge));
    const cg_real push = (left.pressure - right.pressure) / 2;
    return cg_scale_add(push, cg_turn_left(edge), cg_scale_add(pull, edge, sum));
}

/* -dE/dh for a group of vertices, and the mean self-propulsion of their three cells. */
CG_KERNEL cg_vec cg_avm_force(const cg_view *view, const cg_group *vertices, const void *points,
                              cg_vec *propulsion)
{
    cg_record cell[3];
    CG_UNROLL
    for (int k = 0; k < 3; k++) {
        int32_t index[CG_LANES];
        for (int lane = 0; lane < CG_LANES; lane++)
            index[lane] = view->mesh.corner_cell[3 * (size_t)vertices->member[0] + 3 * lane + k];
        cell[k] = cg_fetch_records(view, index);
    }
    *propulsion =
        cg_scale(cg_all(1.0 / 3), cg_add(cg_add(cell[0].vector, cell[1].vector), cell[2].vector));

    const bool crosses_seam = cg_row_shape_of(&view->links, vertices).crosses_seam;
    const cg_point vertex = cg_gather_points(points, vertices->member);
    cg_vec force = cg_vec_of(cg_all(0), cg_all(0));
    CG_UNROLL
    for (int k = 0; k < 3; k++) {
        cg_slot_scratch scratch;
        const cg_slot slot = cg_row_slot(&view->links, vertices, crosses_seam, k, &scratch);
        const cg_vec edge = cg_reach_slot(view, vertex, cg_gather_points(points, slot.index), slot);
        force = cg_avm_add_force_set(edge, cell[(k + 2) % 3].load, cell[(k + 1) % 3].load, force);
    }
    return force;
}
