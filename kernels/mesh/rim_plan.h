/* Which change the rim needs at a vertex; see "Changes at the rim" in docs/edges.md. Nothing here
 * writes. */
#pragma once

#include "kernels/mesh/hits.h"
#include "kernels/mesh/rings.h"

typedef enum {
    CG_KEEP_RIM,
    CG_FLIP_EDGE,  /* a T1, or the parting of two cells */
    CG_MERGE_ENDS, /* of a side with a bend */
    CG_CLOSE_HOLE,
    CG_JOIN_RIMS, /* a T3 */
    CG_SPLIT_SIDE,
} cg_rim_change_kind;

typedef struct {
    cg_rim_change_kind kind;
    int32_t edge; /* that goes or is split. Of a T3, the rim side that gets a bend first, or -1 */
    /* A vertex that slides along the edge before that goes, or -1. */
    int32_t slider;
    cg_xy slide;
    /* Of a T3: the side that is hit, and where along it; both as seen from the vertex. */
    cg_segment struck;
    cg_xy point;
} cg_rim_change;

/* The reasons for a change at a vertex, in the order in which they are tried. */
typedef enum { CG_SHORT_SIDE, CG_SHORT_JUNCTION, CG_NEAR_SIDE, CG_LONG_SIDE, CG_REASONS } cg_reason;

/* A vertex changes at most once in a step, so no change is undone at once. */
CG_KERNEL bool cg_may_move(const cg_view *view, int32_t vertex)
{
    return view->collisions.mark[vertex] == 0 && !cg_vertex_is_pinned(view, vertex);
}

/* One that is opening is left to open, unless it is so short that its ends are held. */
CG_KERNEL bool cg_is_closing(const cg_view *view, int64_t step, int32_t edge)
{
    const cg_xy now = cg_edge_vector(view, step, edge);
    if (cg_xy_dot(now, now) >= view->now.t1_length * view->now.t1_length)
        return false;
    const cg_xy change =
        cg_xy_sub(cg_travel_of(view, step, cg_triangle_of(view->mesh.opposite[edge])),
                  cg_travel_of(view, step, cg_triangle_of(edge)));
    const cg_xy before = cg_xy_sub(now, change);
    const double least = 2 * cg_least_gap(view);
    return cg_xy_dot(now, now) < least * least || cg_xy_dot(now, now) < cg_xy_dot(before, before) ||
           cg_xy_dot(now, before) < 0;
}

CG_KERNEL bool cg_can_spare_a_side(const cg_view *view, int32_t cell)
{
    return cell == CG_NO_CELL || cg_cell_sides(view, cell) > 3;
}

CG_KERNEL bool cg_hole_can_close(const cg_view *view, int32_t corner)
{
    bool can = true;
    CG_NO_UNROLL
    for (int k = 0; k < 3; k++, corner = cg_next_on_rim(&view->mesh, corner))
        can &= cg_bend_corner(&view->mesh, cg_triangle_of(corner)) < 0 &&
               cg_may_move(view, cg_triangle_of(corner)) &&
               cg_can_spare_a_side(view, cg_cell_across(&view->mesh, corner));
    return can;
}

/* How an edge at the rim can go. The corner after `edge` is a cell's. */
CG_KERNEL cg_rim_change_kind cg_way_to_collapse(const cg_view *view, int32_t edge)
{
    const cg_mesh *mesh = &view->mesh;
    const cg_quad quad = cg_quad_at(mesh, edge);
    const int32_t *cell = quad.cell;
    if (!cg_may_move(view, cg_triangle_of(edge)) ||
        !cg_may_move(view, cg_triangle_of(quad.far_edge)) || cell[CG_A] == cell[CG_B] ||
        !cg_can_spare_a_side(view, cell[CG_A]) || !cg_can_spare_a_side(view, cell[CG_B]))
        return CG_KEEP_RIM;
    if (cell[CG_B] != CG_NO_CELL)
        return CG_FLIP_EDGE;
    const int32_t corner = cg_previous(edge);
    if (cg_next_on_rim(mesh, cg_next_on_rim(mesh, cg_next_on_rim(mesh, corner))) == corner)
        return cg_hole_can_close(view, corner) ? CG_CLOSE_HOLE : CG_KEEP_RIM;
    if (cell[CG_C] == CG_NO_CELL || cell[CG_D] == CG_NO_CELL)
        return CG_MERGE_ENDS;
    return cell[CG_C] == cell[CG_D] || cg_cells_touch(mesh, edge, cell[CG_D]) ? CG_KEEP_RIM
                                                                              : CG_FLIP_EDGE;
}

/* Of the rim's sides that a vertex faces from close by, the nearest. Returns whether there is one.
 */
CG_KERNEL bool cg_find_struck_side(const cg_view *view, int64_t step, int32_t corner,
                                   cg_segment *struck)
{
    const cg_xy vertex = {0, 0};
    double nearest = view->now.t1_length / 4 + 200 * cg_least_gap(view);
    bool found = false;
    cg_rivals walk = cg_rivals_of(view, step, corner);
    while (cg_next_rival(view, step, &walk)) {
        const cg_xy along = cg_along(&walk.rival);
        const double foot = cg_foot_on(&walk.rival, vertex);
        if (walk.rival.end == walk.own.start || !(foot > 0 && foot < 1))
            continue;
        const double distance = cg_left_of(&walk.rival, vertex) / sqrt(cg_xy_dot(along, along));
        const bool wins_tie = found && distance == nearest &&
                              view->vertex_id[walk.rival.start] < view->vertex_id[struck->start];
        if (distance > 0 && (distance < nearest || wins_tie)) {
            nearest = distance;
            *struck = walk.rival;
            found = true;
        }
    }
    return found;
}

/* A vertex has hit the far side of a wedge of the outside. The wedge's tip slides up to it. */
CG_KERNEL void cg_plan_zip(const cg_view *view, int32_t corner, bool is_ahead,
                           cg_rim_change *change)
{
    const cg_segment *struck = &change->struck;
    const cg_xy along = cg_along(struck);
    const double foot = cg_foot_on(struck, cg_xy_of(0, 0));
    const double share =
        (is_ahead ? foot : 1 - foot) - view->now.t1_length / 2 / sqrt(cg_xy_dot(along, along));
    change->edge = cg_next(is_ahead ? corner : cg_side_before(&view->mesh, corner));
    change->slider = is_ahead ? struck->start : struck->end;
    change->slide = cg_xy_scale(share < 0 ? 0 : is_ahead ? share : -share, along);
}

/* Two cells share at most one side, and a pinned cell takes no new neighbour. */
CG_KERNEL bool cg_may_join(const cg_view *view, int32_t cell, int32_t other)
{
    return cell != other && !cg_cell_is_pinned(view, other) &&
           !cg_cells_touch(&view->mesh, view->mesh.first_corner[cell], other);
}

/* A fork cannot join. It gets a bend close by for that, in whichever of its sides lies flatter. */
CG_KERNEL void cg_plan_join(const cg_view *view, int64_t step, int32_t corner,
                            cg_rim_change *change)
{
    const cg_mesh *mesh = &view->mesh;
    const int32_t vertex = cg_triangle_of(corner),
                  other = cg_cell_across(mesh, change->struck.corner);
    if (!cg_may_move(view, vertex))
        return;
    if (cg_bend_corner(mesh, vertex) >= 0) {
        change->kind =
            cg_may_join(view, cg_cell_across(mesh, corner), other) ? CG_JOIN_RIMS : CG_KEEP_RIM;
        return;
    }
    double lowest = INFINITY;
    CG_NO_UNROLL
    for (int k = 0; k < 2; k++) {
        const int32_t side = k == 0 ? corner : cg_side_before(mesh, corner);
        const cg_xy edge =
            cg_edge_vector(view, step, k == 0 ? cg_next(corner) : cg_previous(corner));
        const double share = 1.5 * view->now.t1_length / sqrt(cg_xy_dot(edge, edge));
        const cg_xy point = cg_xy_scale(share < 0.5 ? share : 0.5, edge);
        const double height = cg_left_of(&change->struck, point);
        if (height < lowest && cg_may_join(view, cg_cell_across(mesh, side), other)) {
            lowest = height;
            change->kind = CG_JOIN_RIMS;
            change->edge = cg_next(side);
            change->point = point;
        }
    }
}

CG_KERNEL bool cg_is_too_long(const cg_view *view, int64_t step, int32_t corner)
{
    const int32_t cell = cg_cell_across(&view->mesh, corner);
    const double *per_cell = view->parameter[CG_A0].per_cell;
    const double a0 = per_cell ? per_cell[cell] : view->parameter[CG_A0].uniform;
    const double longest = view->conditions->split_length, t1_length = view->now.t1_length;
    const cg_xy side = cg_edge_vector(view, step, cg_next(corner));
    return cg_xy_dot(side, side) > longest * longest * a0 &&
           cg_xy_dot(side, side) > 16 * t1_length * t1_length && !cg_cell_is_pinned(view, cell);
}

/* Whether a rim vertex has an edge that may be too short or too long. */
CG_KERNEL bool cg_has_odd_length(const cg_view *view, int64_t step, int32_t corner)
{
    const double short2 = view->now.t1_length * view->now.t1_length;
    const cg_xy side = cg_edge_vector(view, step, cg_next(corner)),
                junction = cg_edge_vector(view, step, corner);
    const bool is_fork = view->mesh.corner_cell[cg_next(corner)] != CG_NO_CELL;
    return cg_xy_dot(side, side) < short2 || (is_fork && cg_xy_dot(junction, junction) < short2) ||
           cg_is_too_long(view, step, corner);
}

CG_KERNEL cg_rim_change cg_plan_rim_change(const cg_view *view, int64_t step, int32_t corner,
                                           cg_reason reason)
{
    const cg_mesh *mesh = &view->mesh;
    cg_rim_change change = {CG_KEEP_RIM, -1, -1, {0, 0}, {0, 0, 0, {0, 0}, {0, 0}}, {0, 0}};
    if (reason == CG_LONG_SIDE) {
        change.edge = cg_next(corner);
        change.kind = cg_is_too_long(view, step, corner) ? CG_SPLIT_SIDE : CG_KEEP_RIM;
        return change;
    }
    if (reason == CG_NEAR_SIDE) {
        if (!cg_find_struck_side(view, step, corner, &change.struck))
            return change;
        const bool is_ahead = change.struck.start == cg_end_of_side(mesh, corner);
        if (!is_ahead && change.struck.end != cg_triangle_of(cg_side_before(mesh, corner))) {
            cg_plan_join(view, step, corner, &change);
            return change;
        }
        cg_plan_zip(view, corner, is_ahead, &change);
    } else {
        change.edge = reason == CG_SHORT_SIDE ? cg_next(corner) : corner;
        if ((reason == CG_SHORT_JUNCTION && cg_bend_corner(mesh, cg_triangle_of(corner)) >= 0) ||
            !cg_is_closing(view, step, change.edge))
            return change;
    }
    change.kind = cg_way_to_collapse(view, change.edge);
    return change;
}
