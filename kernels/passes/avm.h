/* The walks of an AVM cell round its vertices, and of a vertex along its edges, which feed
 * physics/polygon.h. */
#pragma once

#include "kernels/mesh/walk.h"
#include "kernels/physics/forces/terms.h"
#include "kernels/physics/polygon.h"

/* Puts cell 0 in the place of the outside, so that it can be read. Returns the other lanes. */
CG_KERNEL cg_mask cg_set_outside_aside(int32_t cell[CG_LANES])
{
    const cg_mask is_cell = cg_exceeds(cg_load_int(cell), CG_NO_CELL);
    for (int lane = 0; lane < CG_LANES; lane++)
        cell[lane] = cell[lane] == CG_NO_CELL ? 0 : cell[lane];
    return is_cell;
}

/* What only an observation needs of a cell's sides. */
typedef struct {
    cg_tensor outline; /* the virial of a unit tension along them all */
    cg_tensor virial;  /* of the cell's half of the side terms, and of its rim */
    cg_real energy, rim_length;
    int32_t corner[CG_LANES]; /* at the start of the next side */
} cg_side_sums;

CG_KERNEL void cg_observe_side(const cg_view *view, const cg_group *cells, cg_vec side,
                               cg_mask live, cg_side_sums *sums)
{
    sums->outline = cg_polygon_add_virial(sums->outline, side, cg_keep(live, cg_all(1)));
    if (!cg_has(view, CG_SIDE_TERMS) && !cg_has(view, CG_RIM))
        return;
    int32_t across[CG_LANES];
    for (int lane = 0; lane < CG_LANES; lane++) {
        across[lane] = cg_cell_across(&view->mesh, sums->corner[lane]);
        sums->corner[lane] = cg_swing(&view->mesh, sums->corner[lane]);
    }
    if (cg_has(view, CG_RIM)) {
        const cg_mask on_rim = cg_unless(live, cg_set_outside_aside(across));
        sums->virial = cg_polygon_add_virial(
            sums->virial, side, cg_keep(on_rim, cg_group_parameter(view, cells, CG_RIM_TENSION)));
        sums->rim_length += cg_keep(on_rim, cg_length(side));
        live = cg_unless(live, on_rim);
    }
    if (!cg_has(view, CG_SIDE_TERMS))
        return;
    const cg_real tension = cg_side_terms(view, cg_group_ints(cells, view->species),
                                          cg_gather_ints(view->species, across));
    sums->virial = cg_polygon_add_virial(sums->virial, side, cg_keep(live, tension / 2));
    sums->energy += cg_keep(live, tension / 2 * cg_length(side));
}

typedef struct {
    cg_shape shape;
    cg_mask too_short;
} cg_polygon_sums;

CG_KERNEL cg_polygon_sums cg_avm_add_side(cg_polygon_sums sums, cg_vec from, cg_vec to,
                                          cg_real short_length, cg_mask live)
{
    const cg_mask is_short = cg_less(cg_length(cg_sub(to, from)), short_length);
    sums.shape = cg_polygon_add_side(sums.shape, from, to, live);
    sums.too_short = cg_either(sums.too_short, cg_both(live, is_short));
    return sums;
}

/* The geometry and the edge-length test. Sets in `suspects` the lanes with an edge shorter than
 * `short_length`. Vertices are measured from the first, so that a large box costs no digits.
 * `sides` may be NULL. */
CG_KERNEL cg_shape cg_avm_shape(const cg_view *view, const cg_ring *ring, const void *points,
                                cg_real short_length, uint32_t *suspects, cg_side_sums *sides)
{
    cg_walk walk;
    cg_walk_begin(view, CG_AVM, ring, points, false, &walk);
    const cg_neighbour origin = cg_walk_next(view, &walk);
    const cg_vec first = cg_vec_of(cg_all(0), cg_all(0));
    cg_vec u = first;
    cg_mask live = cg_every_lane();
    cg_polygon_sums sums = {{cg_all(0), cg_all(0)}, cg_unless(live, live)};
    for (int32_t k = 1; cg_lanes_in(cg_ring_reaches(ring, k)); k++) {
        const cg_neighbour vertex = cg_walk_next(view, &walk);
        const cg_vec v = cg_reach(view, ring, origin.record.vector, vertex.record.vector,
                                  vertex.image - origin.image);
        sums = cg_avm_add_side(sums, u, v, short_length, live);
        if (sides)
            cg_observe_side(view, ring->group, cg_sub(v, u), live, sides);
        live = cg_ring_reaches(ring, k);
        u = v;
    }
    sums = cg_avm_add_side(sums, u, first, short_length, live);
    if (sides)
        cg_observe_side(view, ring->group, cg_sub(first, u), live, sides);

    *suspects = cg_lanes_in(sums.too_short);
    return cg_polygon_shape(sums.shape);
}

/* The outside has no pressure, no tension and no drive. */
CG_KERNEL cg_record cg_keep_record(cg_mask is_cell, cg_record record)
{
    const cg_record kept = {{cg_keep(is_cell, record.vector.x), cg_keep(is_cell, record.vector.y)},
                            cg_keep(is_cell, record.pressure),
                            cg_keep(is_cell, record.tension)};
    return kept;
}

/* -dE/dh for a group of vertices, and the mean self-propulsion of their cells. */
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
        link[k] = cg_row_slot(&view->geometry.links, links, k, &scratch);
    }
    const bool at_rim = links->general && !links->plain && cg_has(view, CG_RIM);
    cg_mask is_cell[3] = {cg_every_lane(), cg_every_lane(), cg_every_lane()};
    cg_real cells = cg_all(at_rim ? 0 : 3);
    CG_UNROLL
    for (int k = 0; k < 3; k++) {
        if (at_rim) {
            is_cell[k] = cg_set_outside_aside(cell_index[k]);
            cells += cg_keep(is_cell[k], cg_all(1));
        }
    }
    const cg_point vertex = cg_gather_points(points, vertices->member);
    cg_record cell[3];
    cg_point far[3];
    CG_UNROLL
    for (int k = 0; k < 3; k++) {
        far[k] = cg_gather_points(points, link[k].index);
        cell[k] = cg_fetch_records(view, cell_index[k]);
        cell[k] = at_rim ? cg_keep_record(is_cell[k], cell[k]) : cell[k];
    }

    *propulsion = cg_scale(at_rim ? 1 / cells : cg_all(1.0 / 3),
                           cg_add(cg_add(cell[0].vector, cell[1].vector), cell[2].vector));
    cg_vec force = cg_vec_of(cg_all(0), cg_all(0));
    CG_UNROLL
    for (int k = 0; k < 3; k++) {
        const int left = (k + 2) % 3, right = (k + 1) % 3;
        cg_real tension = cell[left].tension;
        cg_vec edge = cg_reach(view, links, vertex, far[k], link[k].image);
        if (cg_has_side_terms(view, links))
            tension += cg_keep(cg_both(is_cell[left], is_cell[right]),
                               cg_side_terms(view, cg_gather_ints(view->species, cell_index[left]),
                                             cg_gather_ints(view->species, cell_index[right])));
        if (at_rim) {
            tension += cg_keep(cg_unless(is_cell[left], is_cell[right]),
                               cg_rim_tension_of(view, cell_index[left])) +
                       cg_keep(cg_unless(is_cell[right], is_cell[left]),
                               cg_rim_tension_of(view, cell_index[right]));
            /* A bend's third link has no length, and no force. */
            edge.x = cg_select(cg_either(is_cell[left], is_cell[right]), edge.x, cg_all(1));
        }
        force = cg_polygon_add_force(force, edge, tension + cell[right].tension,
                                     cell[left].pressure, cell[right].pressure);
    }
    return force;
}
