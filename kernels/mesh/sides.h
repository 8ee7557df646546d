/* The sides of an AVM mesh as segments, and which of them can meet.
 *
 * A tissue has no overlap if each cell is a simple polygon, counter-clockwise, and the rim does not
 * cross itself. So a side has as *rivals* only the other sides of what lies on its left: a cell, or
 * the outside. Those of the outside are found through a grid. All of it is in double precision. */
#pragma once

#include "kernels/mesh/outside.h"
#include "kernels/state/points.h"

typedef struct {
    int32_t corner; /* at its start */
    int32_t start, end;
    cg_xy from, to;
} cg_segment;

CG_KERNEL cg_xy cg_vertex_separation(const cg_view *view, int64_t step, int32_t from, int32_t to,
                                     cg_image image)
{
    const cg_xy *position = cg_positions_at(view, step);
    const cg_xy plain = cg_xy_sub(position[to], position[from]);
    return image == 0 ? plain : cg_xy_add(plain, cg_image_offset(view->now.box, image));
}

/* From a corner's vertex along the edge that it faces. */
CG_KERNEL cg_xy cg_edge_vector(const cg_view *view, int64_t step, int32_t edge)
{
    return cg_vertex_separation(view, step, cg_triangle_of(edge),
                                cg_triangle_of(view->mesh.opposite[edge]),
                                cg_image_along(&view->mesh, edge));
}

CG_KERNEL cg_segment cg_side_from(const cg_view *view, int64_t step, int32_t corner, cg_xy from)
{
    const cg_segment side = {corner, cg_triangle_of(corner), cg_end_of_side(&view->mesh, corner),
                             from, cg_xy_add(from, cg_edge_vector(view, step, cg_next(corner)))};
    return side;
}

CG_KERNEL cg_segment cg_side_at(const cg_view *view, int64_t step, int32_t corner)
{
    return cg_side_from(view, step, corner, cg_xy_of(0, 0));
}

CG_KERNEL cg_xy cg_along(const cg_segment *side)
{
    return cg_xy_sub(side->to, side->from);
}

/* Where the point of a side's line that is nearest to a point lies: 0 at its start, 1 at its end.
 */
CG_KERNEL double cg_foot_on(const cg_segment *side, cg_xy point)
{
    const cg_xy along = cg_along(side);
    return cg_xy_dot(cg_xy_sub(point, side->from), along) / cg_xy_dot(along, along);
}

/* How far a point is to the left of a side's line, times the side's length. */
CG_KERNEL double cg_left_of(const cg_segment *side, cg_xy point)
{
    return cg_xy_cross(cg_along(side), cg_xy_sub(point, side->from));
}

CG_KERNEL bool cg_is_within(const cg_segment *side, cg_xy point, double distance)
{
    const double foot = cg_foot_on(side, point), share = foot > 1 ? 1 : foot > 0 ? foot : 0;
    const cg_xy gap = cg_xy_sub(cg_xy_add(side->from, cg_xy_scale(share, cg_along(side))), point);
    return cg_xy_dot(gap, gap) < distance * distance;
}

/* What rounding can make of a cross product that should be 0, as at a four-fold vertex. */
CG_KERNEL double cg_negligible_area(double spacing)
{
    return CG_BY_PRECISION(1e-11, 1e-6) * spacing * spacing;
}

CG_KERNEL bool cg_straddles(const cg_segment *side, const cg_segment *line, double negligible)
{
    const double first = cg_left_of(line, side->from), second = cg_left_of(line, side->to);
    return (first > negligible && second < -negligible) ||
           (first < -negligible && second > negligible);
}

CG_KERNEL bool cg_ranges_are_apart(double a0, double a1, double b0, double b1, double margin)
{
    return (a0 < a1 ? a1 : a0) + margin < (b0 < b1 ? b0 : b1) ||
           (b0 < b1 ? b1 : b0) + margin < (a0 < a1 ? a0 : a1);
}

/* Whether two sides with no common vertex cross, or come within `margin`. With no margin, a
 * crossing must be more than rounding. */
CG_KERNEL bool cg_sides_meet(const cg_segment *a, const cg_segment *b, double margin,
                             double spacing)
{
    if (a->start == b->start || a->start == b->end || a->end == b->start ||
        cg_ranges_are_apart(a->from.x, a->to.x, b->from.x, b->to.x, margin) ||
        cg_ranges_are_apart(a->from.y, a->to.y, b->from.y, b->to.y, margin))
        return false;
    const double negligible = margin > 0 ? 0 : cg_negligible_area(spacing);
    return (cg_straddles(a, b, negligible) && cg_straddles(b, a, negligible)) ||
           cg_is_within(a, b->from, margin) || cg_is_within(a, b->to, margin) ||
           cg_is_within(b, a->from, margin) || cg_is_within(b, a->to, margin);
}

/* The grid sorts the sides of the rim by their middles into squares, and those into buckets. No
 * side is longer than a square is wide, so only those in adjacent squares can meet. */
typedef struct {
    int32_t i, j;
} cg_square;

CG_KERNEL int32_t cg_modulo(int32_t value, int32_t period)
{
    return period == 0 || (value >= 0 && value < period) ? value
                                                         : (value % period + period) % period;
}

CG_KERNEL cg_square cg_square_of(const cg_view *view, cg_xy point)
{
    const cg_rim_grid *grid = &view->collisions.state->grid;
    const double y = floor(point.y * grid->rows_per_length);
    const double x = floor((point.x - grid->tilt * point.y) * grid->columns_per_length);
    const cg_square square = {cg_modulo((int32_t)x, grid->columns),
                              cg_modulo((int32_t)y, grid->rows)};
    return square;
}

CG_KERNEL uint32_t *cg_bucket_of(const cg_view *view, int32_t i, int32_t j)
{
    const cg_rim_grid *grid = &view->collisions.state->grid;
    const uint32_t hash = (uint32_t)cg_modulo(i, grid->columns) * 0x9E3779B1U +
                          (uint32_t)cg_modulo(j, grid->rows) * 0x85EBCA77U;
    return &view->collisions.buckets[hash >> grid->shift];
}

CG_KERNEL cg_square cg_square_of_side(const cg_view *view, int64_t step, const cg_segment *side)
{
    return cg_square_of(view, cg_xy_add(cg_positions_at(view, step)[side->start],
                                        cg_xy_scale(0.5, cg_along(side))));
}

/* Puts an entry of the list of rim vertices into the bucket of its side. */
CG_KERNEL void cg_file_rim_side(const cg_view *view, cg_team team, int64_t step, int32_t entry)
{
    cg_rim_entry *filed = &view->collisions.rim[entry];
    const cg_segment side = cg_side_at(view, step, cg_rim_corner(&view->mesh, filed->vertex));
    const cg_square square = cg_square_of_side(view, step, &side);
    filed->end = side.end;
    filed->side = side.to;
    filed->next =
        cg_atomic_exchange(team, cg_bucket_of(view, square.i, square.j), (uint32_t)entry + 1);
}

/* The image of a vertex that is nearest to another. */
CG_KERNEL cg_image cg_nearest_image(const cg_view *view, int64_t step, int32_t from, int32_t to)
{
    if (cg_has(view, CG_OPEN))
        return 0;
    const cg_box box = view->now.box;
    const cg_xy apart = cg_vertex_separation(view, step, from, to, 0);
    if (fabs(apart.x) < box.lx / 2 && fabs(apart.y) < box.ly / 2)
        return 0;
    const double j = floor(0.5 - apart.y / box.ly);
    return cg_image_pack((int32_t)floor(0.5 - (apart.x + j * box.xy) / box.lx), (int32_t)j);
}

/* Whether another side of the rim is near an entry's. Most have none, and this tells so quickly,
 * from the sides as they were filed. */
CG_KERNEL bool cg_is_crowded(const cg_view *view, int64_t step, const cg_rim_entry *entry)
{
    const double near = view->collisions.state->grid.near;
    const cg_segment own = {-1, entry->vertex, entry->end, {0, 0}, entry->side};
    const cg_square square = cg_square_of_side(view, step, &own);
    CG_NO_UNROLL
    for (int32_t k = 0; k < 9; k++) {
        for (uint32_t next = *cg_bucket_of(view, square.i + k % 3 - 1, square.j + k / 3 - 1);
             next != 0;) {
            const cg_rim_entry *other = &view->collisions.rim[next - 1];
            next = other->next;
            if (other->vertex == own.start || (other->end == own.start && other->vertex != own.end))
                continue;
            const cg_xy from =
                cg_vertex_separation(view, step, own.start, other->vertex,
                                     cg_nearest_image(view, step, own.start, other->vertex));
            const cg_segment rival = {-1, other->vertex, other->end, from,
                                      cg_xy_add(from, other->side)};
            if (rival.start == own.end ? cg_is_within(&rival, own.from, near)
                                       : cg_sides_meet(&own, &rival, near, 0))
                return true;
        }
    }
    return false;
}

/* A walk over the rivals of a side. Those of the outside come in no fixed order, and some twice. */
typedef struct {
    cg_segment own, rival;
    bool on_rim;
    cg_square square;
    int32_t visited;
    uint32_t entry; /* 1 more than the next in its bucket, or 0 */
} cg_rivals;

CG_KERNEL cg_rivals cg_rivals_of(const cg_view *view, int64_t step, int32_t corner)
{
    const cg_segment own = cg_side_at(view, step, corner);
    cg_rivals walk = {own, own, view->mesh.corner_cell[corner] == CG_NO_CELL, {0, 0}, 0, 0};
    if (walk.on_rim)
        walk.square = cg_square_of_side(view, step, &own);
    return walk;
}

CG_KERNEL bool cg_next_rival_on_rim(const cg_view *view, int64_t step, cg_rivals *walk)
{
    for (;;) {
        for (; walk->entry == 0; walk->visited++) {
            if (walk->visited == 9)
                return false;
            walk->entry = *cg_bucket_of(view, walk->square.i + walk->visited % 3 - 1,
                                        walk->square.j + walk->visited / 3 - 1);
        }
        const cg_rim_entry entry = view->collisions.rim[walk->entry - 1];
        walk->entry = entry.next;
        /* Surgery may have taken it off the rim since it was filed. */
        if (entry.vertex == walk->own.start || cg_is_free(&view->mesh, entry.vertex))
            continue;
        const int32_t corner = cg_rim_corner(&view->mesh, entry.vertex);
        if (corner < 0)
            continue;
        const cg_image image = cg_nearest_image(view, step, walk->own.start, entry.vertex);
        walk->rival =
            cg_side_from(view, step, corner,
                         cg_vertex_separation(view, step, walk->own.start, entry.vertex, image));
        return true;
    }
}

/* Returns false after the last. Positions are from the start of the walk's own side. */
CG_KERNEL bool cg_next_rival(const cg_view *view, int64_t step, cg_rivals *walk)
{
    if (walk->on_rim)
        return cg_next_rival_on_rim(view, step, walk);
    const int32_t corner = cg_swing(&view->mesh, walk->rival.corner);
    walk->rival = cg_side_from(view, step, corner, walk->rival.to);
    return corner != walk->own.corner;
}

CG_KERNEL bool cg_side_is_crossed(const cg_view *view, int64_t step, int32_t corner, double margin)
{
    cg_rivals walk = cg_rivals_of(view, step, corner);
    while (cg_next_rival(view, step, &walk))
        if (cg_sides_meet(&walk.own, &walk.rival, margin, view->now.spacing))
            return true;
    return false;
}

/* The corner of the side that ends where a corner's starts, with the same on its left. */
CG_KERNEL int32_t cg_side_before(const cg_mesh *mesh, int32_t corner)
{
    const int32_t edge = cg_previous(corner);
    return cg_swing_back(mesh, mesh->opposite[edge] == edge ? cg_next(corner) : corner);
}

CG_KERNEL bool cg_is_inside_out(const cg_view *view, int64_t step, int32_t corner)
{
    double twice_area = 0;
    cg_rivals walk = cg_rivals_of(view, step, corner);
    while (cg_next_rival(view, step, &walk))
        twice_area += cg_xy_cross(walk.rival.from, walk.rival.to);
    return !(twice_area > 0);
}

/* Whether the two cells of a fork have closed the wedge of the outside between them, and overlap.
 */
CG_KERNEL bool cg_fork_is_shut(const cg_view *view, int64_t step, int32_t vertex)
{
    if (cg_rim_corner(&view->mesh, vertex) < 0 || cg_bend_corner(&view->mesh, vertex) >= 0)
        return false;
    int clockwise = 0;
    cg_xy edge = cg_edge_vector(view, step, 3 * vertex + 2);
    CG_NO_UNROLL
    for (int32_t corner = 3 * vertex; corner < 3 * vertex + 3; corner++) {
        const cg_xy following = cg_edge_vector(view, step, corner);
        clockwise += cg_xy_cross(edge, following) < -cg_negligible_area(view->now.spacing);
        edge = following;
    }
    return clockwise > 1;
}

/* Sides are kept this far apart, which is well above the rounding of single precision. */
CG_KERNEL double cg_least_gap(const cg_view *view)
{
    return 1e-5 * view->now.spacing;
}
