/* A vertex that has run into a side is pushed back out, and the side gives way. Nothing acts along
 * the side, so the two slide on each other. */
#pragma once

#include "kernels/mesh/trial.h"

/* Where a vertex would be had it only moved with the box in this step. */
CG_KERNEL cg_xy cg_position_before(const cg_view *view, int64_t step, int32_t vertex)
{
#ifdef CG_SINGLE
    const uint32_t *now = (const uint32_t *)cg_points_at(view, step) + 2 * (size_t)vertex;
    const uint32_t *then = (const uint32_t *)cg_points_at(view, step - 1) + 2 * (size_t)vertex;
    const cg_xy moved = cg_xy_of((int32_t)(now[0] - then[0]), (int32_t)(now[1] - then[1]));
    const cg_xy before =
        cg_xy_sub(view->position[vertex], cg_xy_scale(view->geometry.point_unit, moved));
#else
    const cg_xy before = cg_positions_at(view, step - 1)[vertex];
#endif
    return cg_deform(view->now.deformation, before);
}

CG_KERNEL cg_xy cg_travel_of(const cg_view *view, int64_t step, int32_t vertex)
{
    return cg_xy_sub(cg_positions_at(view, step)[vertex], cg_position_before(view, step, vertex));
}

CG_KERNEL bool cg_vertex_is_pinned(const cg_view *view, int32_t vertex)
{
    return cg_has(view, CG_PINS) &&
           cg_point_is_pinned(&view->mesh, CG_AVM, view->species, view->now.pinned_types, vertex);
}

/* One vertex's part in the deepest hit found so far. */
typedef struct {
    int32_t vertex;
    double depth;
    cg_xy push;
} cg_hit;

/* The least displacements of a point and a side's two ends that put the point just left of the
 * side. */
CG_KERNEL void cg_weigh_hit(const cg_view *view, int64_t step, int32_t vertex, cg_xy point,
                            const cg_segment *side, cg_hit *deepest)
{
    const cg_xy along = cg_along(side);
    const double foot = cg_foot_on(side, point), length = sqrt(cg_xy_dot(along, along));
    const double gap = 100 * cg_least_gap(view), depth = gap - cg_left_of(side, point) / length;
    if (vertex == side->start || vertex == side->end || !(foot >= 0 && foot <= 1 && depth > 0))
        return;
    const cg_xy travel = cg_travel_of(view, step, vertex);
    const cg_xy of_start = cg_travel_of(view, step, side->start);
    const cg_xy of_end = cg_travel_of(view, step, side->end);
    const cg_segment before = {side->corner, side->start, side->end,
                               cg_xy_sub(side->from, of_start), cg_xy_sub(side->to, of_end)};
    /* A short side that turns sweeps its line over points that are far from it. */
    const double all_travel =
        cg_xy_dot(travel, travel) + cg_xy_dot(of_start, of_start) + cg_xy_dot(of_end, of_end);
    if (cg_left_of(&before, cg_xy_sub(point, travel)) <= 0 || depth > gap + 2 * sqrt(all_travel))
        return;

    const double own = !cg_vertex_is_pinned(view, vertex);
    const double start = cg_vertex_is_pinned(view, side->start) ? 0 : foot - 1;
    const double end = cg_vertex_is_pinned(view, side->end) ? 0 : -foot;
    const double share = deepest->vertex == vertex        ? own
                         : deepest->vertex == side->start ? start
                                                          : end;
    if (share == 0)
        return;
    const double size = share * depth / (own + start * start + end * end);
    const cg_xy push = cg_xy_scale(size / length, cg_xy_of(-along.y, along.x));
    /* Rivals come in no fixed order, so ties need a rule. */
    if (depth != deepest->depth     ? depth > deepest->depth
        : push.x != deepest->push.x ? push.x > deepest->push.x
                                    : push.y > deepest->push.y) {
        deepest->depth = depth;
        deepest->push = push;
    }
}

/* The hits of a vertex on the rivals of a side of its own, and of their vertices on that side. */
CG_KERNEL void cg_weigh_rivals(const cg_view *view, int64_t step, int32_t corner, cg_hit *deepest)
{
    cg_rivals walk = cg_rivals_of(view, step, corner);
    const int ways = walk.own.start == deepest->vertex ? 2 : 1;
    while (cg_next_rival(view, step, &walk)) {
        CG_NO_UNROLL
        for (int way = 0; way < ways; way++) {
            const cg_segment hitter = way == 0 ? walk.rival : walk.own;
            const cg_segment struck = way == 0 ? walk.own : walk.rival;
            cg_weigh_hit(view, step, hitter.start, hitter.from, &struck, deepest);
        }
    }
}

CG_KERNEL cg_xy cg_push_on(const cg_view *view, int64_t step, int32_t vertex)
{
    cg_hit deepest = {vertex, 0, {0, 0}};
    CG_NO_UNROLL
    for (int32_t k = 0; k < 6; k++) {
        const int32_t corner = 3 * vertex + k / 2;
        if (cg_starts_a_side(&view->mesh, corner))
            cg_weigh_rivals(view, step, k % 2 == 0 ? corner : cg_side_before(&view->mesh, corner),
                            &deepest);
    }
    return deepest.push;
}
