/* A cell divides along a line through its middle, in a random direction. */
#pragma once

#include "kernels/mesh/surgery.h"
#include "kernels/mesh/t1.h"
#include "kernels/physics/life.h"

/* In the frame of the corner's cell: its vertex (AVM), or the centre at the next corner (SPV). */
CG_KERNEL cg_xy cg_ring_position(const cg_view *view, cg_model model, int64_t step, int32_t corner)
{
    return cg_xy_add(cg_positions_at(view, step)[cg_ring_index(&view->mesh, model, corner)],
                     cg_image_offset(view->now.box, cg_ring_image(&view->mesh, model, corner)));
}

/* The centre (SPV), or the mean of the vertices (AVM). */
CG_KERNEL cg_xy cg_middle_of(const cg_view *view, cg_model model, int64_t step, int32_t cell)
{
    if (model == CG_SPV)
        return cg_positions_at(view, step)[cell];
    cg_xy sum = {0, 0};
    int32_t corner = view->mesh.first_corner[cell];
    do {
        sum = cg_xy_add(sum, cg_ring_position(view, model, step, corner));
        corner = cg_swing(&view->mesh, corner);
    } while (corner != view->mesh.first_corner[cell]);
    return cg_xy_scale(1.0 / cg_cell_sides(view, cell), sum);
}

/* Where a cut may end: at a corner's neighbour (SPV), or on the side that it shares with it (AVM).
 */
typedef struct {
    int32_t corner;
    cg_xy reach;  /* from the middle */
    double merit; /* the cosine of its angle to the wanted direction, less any penalty */
} cg_cut_end;

/* An AVM cut keeps clear of the vertices and of short sides, or T1s would tangle the new edges. */
CG_KERNEL cg_cut_end cg_cut_end_at(const cg_view *view, cg_model model, int64_t step,
                                   int32_t corner, cg_xy middle, cg_xy direction)
{
    cg_cut_end end = {corner, cg_xy_sub(cg_ring_position(view, model, step, corner), middle), 0};
    if (model == CG_AVM) {
        const int32_t behind = cg_swing_back(&view->mesh, corner);
        const cg_xy side =
            cg_xy_sub(cg_xy_sub(cg_ring_position(view, model, step, behind), middle), end.reach);
        const double clearance = 1.5 * view->now.t1_length / sqrt(cg_xy_dot(side, side));
        const double margin = clearance < 0.2 ? 0.2 : clearance < 0.5 ? clearance : 0.5;
        const double crossing = cg_xy_cross(end.reach, direction) / cg_xy_cross(direction, side);
        const double share = crossing > 1 - margin ? 1 - margin
                             : crossing > margin   ? crossing
                                                   : margin;
        end.reach = cg_xy_add(end.reach, cg_xy_scale(share, side));
        end.merit = clearance < 0.5 ? 0 : -1;
    }
    const double length = sqrt(cg_xy_dot(end.reach, end.reach));
    end.merit += length > 0 ? cg_xy_dot(end.reach, direction) / length : 0;
    return end;
}

CG_KERNEL cg_cut_end cg_best_cut_end(const cg_view *view, cg_model model, int64_t step,
                                     int32_t cell, cg_xy middle, cg_xy direction, int32_t taken)
{
    cg_cut_end best = {-1, {0, 0}, 0};
    int32_t corner = view->mesh.first_corner[cell];
    do {
        const cg_cut_end end = cg_cut_end_at(view, model, step, corner, middle, direction);
        if (corner != taken && (best.corner < 0 || end.merit > best.merit))
            best = end;
        corner = cg_swing(&view->mesh, corner);
    } while (corner != view->mesh.first_corner[cell]);
    return best;
}

/* Whether a cut runs inside a concave AVM cell all the way. */
CG_KERNEL bool cg_cut_is_inside(const cg_view *view, int64_t step, cg_xy middle, cg_cut_end ahead,
                                cg_cut_end behind)
{
    const cg_segment cut = {-1, -1, -2, ahead.reach, behind.reach};
    const double gap = cg_least_gap(view), spacing = view->now.spacing;
    int32_t corner = ahead.corner;
    do {
        const int32_t start = cg_swing_back(&view->mesh, corner);
        const cg_segment side = cg_side_from(
            view, step, start, cg_xy_sub(cg_ring_position(view, CG_AVM, step, start), middle));
        if (corner == ahead.corner || corner == behind.corner
                ? cg_left_of(&side, corner == ahead.corner ? cut.to : cut.from) < gap * spacing
                : cg_sides_meet(&cut, &side, gap, spacing))
            return false;
        corner = start;
    } while (corner != ahead.corner);
    return true;
}

/* The best cut that does. There is one, since a simple polygon has a corner that can be cut off. */
CG_KERNEL void cg_find_cut_inside(const cg_view *view, int64_t step, int32_t cell, cg_xy middle,
                                  cg_xy direction, cg_cut_end *ahead, cg_cut_end *behind)
{
    const int32_t first = view->mesh.first_corner[cell];
    double best = -INFINITY;
    int32_t corner = first;
    do {
        const cg_cut_end front = cg_cut_end_at(view, CG_AVM, step, corner, middle, direction);
        for (int32_t other = cg_swing(&view->mesh, corner); other != corner;
             other = cg_swing(&view->mesh, other)) {
            const cg_cut_end back =
                cg_cut_end_at(view, CG_AVM, step, other, middle, cg_xy_scale(-1, direction));
            if (front.merit + back.merit > best &&
                cg_cut_is_inside(view, step, middle, front, back)) {
                best = front.merit + back.merit;
                *ahead = front;
                *behind = back;
            }
        }
        corner = cg_swing(&view->mesh, corner);
    } while (corner != first);
}

CG_KERNEL double cg_daughter_offset(const cg_view *view, int64_t step, int32_t cell, cg_xy middle)
{
    double nearest = INFINITY;
    int32_t corner = view->mesh.first_corner[cell];
    do {
        const cg_xy spoke = cg_xy_sub(cg_ring_position(view, CG_SPV, step, corner), middle);
        nearest = cg_xy_dot(spoke, spoke) < nearest ? cg_xy_dot(spoke, spoke) : nearest;
        corner = cg_swing(&view->mesh, corner);
    } while (corner != view->mesh.first_corner[cell]);
    return cg_offset_of_daughters(sqrt(nearest), view->cell_radius);
}

CG_KERNEL void cg_add_vertex(const cg_view *view, int64_t step, int32_t vertex, int32_t id,
                             cg_xy middle, cg_cut_end end)
{
    const cg_xy frame = cg_image_offset(view->now.box, view->mesh.corner_image[end.corner]);
    cg_copy_element(view, CG_AVM, CG_ON_VERTICES, vertex, cg_triangle_of(end.corner), true);
    view->vertex_id[vertex] = id;
    cg_put_vertex(view, step, vertex, cg_xy_add(cg_xy_add(middle, end.reach), frame));
}

/* In a very small box a cell can border its own image. */
CG_KERNEL bool cg_may_divide(const cg_mesh *mesh, int32_t cell)
{
    return !cg_cells_touch(mesh, mesh->first_corner[cell], cell);
}

/* The mother keeps her id and the left of the cut. `earlier` counts this step's divisions before
 * hers, from which her daughter's index and ids follow. */
CG_KERNEL void cg_divide(const cg_view *view, cg_model model, int64_t step, int32_t mother,
                         int32_t earlier)
{
    const cg_population *population = view->census.population;
    const int32_t id = view->mesh.cell_id[mother], daughter = view->mesh.cells + earlier;
    CG_ASSERT(daughter < view->capacity);
    const cg_xy middle = cg_middle_of(view, model, step, mother);
    const cg_xy along = cg_cut_direction(view->now.seed, step, id);
    cg_cut_end ahead = cg_best_cut_end(view, model, step, mother, middle, along, -1);
    cg_cut_end behind =
        cg_best_cut_end(view, model, step, mother, middle, cg_xy_scale(-1, along), ahead.corner);
    if (model == CG_AVM && cg_has(view, CG_COLLISIONS))
        cg_find_cut_inside(view, step, mother, middle, along, &ahead, &behind);

    const int32_t added = cg_vertex_count(&view->mesh) + 2 * earlier;
    cg_copy_element(view, model, CG_ON_CELLS, daughter, mother, true);
    cg_name_cell(view, step, daughter, (int32_t)population->next_cell_id + earlier);
    view->parent[daughter] = id;
    if (model == CG_SPV) {
        const cg_xy left = cg_xy_scale(cg_daughter_offset(view, step, mother, middle),
                                       cg_xy_of(-along.y, along.x));
        cg_put_point(view, step, mother, cg_xy_add(middle, left));
        cg_put_point(view, step, daughter, cg_xy_sub(middle, left));
    } else {
        const int32_t vertex_id = (int32_t)population->next_vertex_id + 2 * earlier;
        cg_add_vertex(view, step, added, vertex_id, middle, ahead);
        cg_add_vertex(view, step, added + 1, vertex_id + 1, middle, behind);
    }
    cg_split_cell(&view->mesh, ahead.corner, behind.corner, daughter, added);
    cg_refresh_cell(view, model, daughter);
    CG_NO_UNROLL
    for (int32_t triangle = added; triangle < added + 2; triangle++) {
        cg_open_junction(view, model, triangle);
        cg_refresh_triangle(view, model, triangle);
    }
}
