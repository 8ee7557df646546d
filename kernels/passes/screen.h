/* With collisions, the pass after the move: it lists the cells that may cross themselves, and the
 * vertices of the rim. */
#pragma once

#include "kernels/mesh/sides.h"
#include "kernels/passes/work.h"

/* The next vertex of a ring, from its first. */
CG_KERNEL cg_vec cg_next_from_first(const cg_view *view, cg_walk *walk, cg_neighbour first)
{
    const cg_neighbour vertex = cg_walk_next(view, walk);
    return cg_reach(view, walk->ring, first.record.vector, vertex.record.vector,
                    vertex.image - first.image);
}

CG_KERNEL cg_vec cg_mean_vertex(const cg_view *view, const cg_ring *ring, const void *points)
{
    cg_walk walk;
    cg_walk_begin(view, CG_AVM, ring, points, false, &walk);
    const cg_neighbour first = cg_walk_next(view, &walk);
    cg_vec sum = cg_vec_of(cg_all(0), cg_all(0));
    for (int32_t k = 1; cg_lanes_in(cg_ring_reaches(ring, k)); k++) {
        const cg_vec vertex = cg_next_from_first(view, &walk, first);
        sum = cg_add(sum, cg_vec_of(cg_keep(cg_ring_reaches(ring, k), vertex.x),
                                    cg_keep(cg_ring_reaches(ring, k), vertex.y)));
    }
    return cg_scale(1 / cg_from_int(ring->length), sum);
}

/* A polygon is simple if its sides all go forwards round some point, and once round in all. Returns
 * the lanes in which that fails for the mean of the vertices, or holds only narrowly. */
CG_KERNEL uint32_t cg_doubtful_cells(const cg_view *view, const cg_ring *ring, const void *points)
{
    const cg_vec middle = cg_mean_vertex(view, ring, points);
    const cg_real zero = cg_all(0), least = cg_all(10 * cg_least_gap(view) * view->now.spacing);
    cg_walk walk;
    cg_walk_begin(view, CG_AVM, ring, points, false, &walk);
    const cg_neighbour first = cg_walk_next(view, &walk);
    cg_vec u = cg_vec_of(-middle.x, -middle.y);
    cg_mask doubtful = cg_less(zero, zero), has_risen = doubtful;
    for (int32_t k = 0; cg_lanes_in(cg_ring_reaches(ring, k)); k++) {
        const cg_vec v = cg_sub(cg_next_from_first(view, &walk, first), middle);
        const cg_mask rises = cg_unless(cg_less(u.y, zero), cg_less(v.y, zero));
        const cg_mask sound = cg_unless(cg_less(least, cg_cross(u, v)), cg_both(rises, has_risen));
        doubtful = cg_either(doubtful, cg_unless(cg_ring_reaches(ring, k), sound));
        has_risen = cg_either(has_risen, rises);
        u = v;
    }
    return cg_lanes_in(doubtful);
}

CG_KERNEL void cg_list_if_on_rim(const cg_view *view, cg_team team, int64_t step, int32_t vertex)
{
    cg_collision_state *state = view->collisions.state;
    const int32_t corner = cg_rim_corner(&view->mesh, vertex);
    if (corner < 0)
        return;
    view->collisions.rim[cg_atomic_add(team, &state->rim, 1)].vertex = vertex;
    const cg_xy side = cg_edge_vector(view, step, cg_next(corner));
    const float squared = (float)cg_xy_dot(side, side);
    uint32_t bits;
    memcpy(&bits, &squared, sizeof bits);
    cg_atomic_max(team, &state->longest_side, bits);
}

CG_KERNEL void cg_screen_pass(const cg_view *view, cg_work *work)
{
    if (work->model != CG_AVM)
        return;
    const void *points = cg_points_at(view, work->step);
    const int32_t cells = view->mesh.cells;
    for (cg_stripe s = cg_stripe_of(work->team, cells); s.next < s.end; s.next += s.step) {
        const cg_group group = cg_group_at(s.next, cells);
        const cg_ring ring = cg_ring_of(&view->geometry.ring, &group);
        cg_ring plain;
        const uint32_t doubtful = group.live & (cg_takes_plain_copy(&ring, &plain)
                                                    ? cg_doubtful_cells(view, &plain, points)
                                                    : cg_doubtful_cells(view, &ring, points));
        cg_group_append(&group, doubtful, work->team, view->repair.suspects,
                        &view->collisions.state->cells);
    }
    /* The links of a rim vertex are never plain. */
    const int32_t vertices = cg_has(view, CG_RIM) ? cg_vertex_count(&view->mesh) : 0;
    for (cg_stripe s = cg_stripe_of(work->team, vertices); s.next < s.end; s.next += s.step) {
        const cg_group group = cg_group_at(s.next, vertices);
        const cg_int header = cg_group_ints(&group, view->geometry.links.header);
        const uint32_t unusual = group.live & cg_lanes_in(cg_exceeds(header & 1, 0));
        for (int lane = 0; lane < CG_LANES && unusual >> lane; lane++)
            if (unusual >> lane & 1)
                cg_list_if_on_rim(view, work->team, work->step, s.next + lane);
    }
}
