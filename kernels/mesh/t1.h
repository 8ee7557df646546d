/* T1 transitions: which edges of an AVM mesh must flip, and where their vertices go. */
#pragma once

#include "kernels/mesh/rings.h"
#include "kernels/mesh/trial.h"
#include "kernels/state/copies.h"

/* Never 0, which is the mark of a junction that no T1 made. */
CG_KERNEL uint32_t cg_step_mark(int64_t step)
{
    return (uint32_t)step | 0x80000000U;
}

/* The tissue edge that a corner faces, from the corner's own vertex to the one across. */
CG_KERNEL cg_xy cg_tissue_edge_in(const cg_view *view, cg_box box, int64_t step, int32_t edge)
{
    return cg_separation_of(view, box, cg_points_at(view, step), cg_triangle_of(edge),
                            cg_triangle_of(view->mesh.opposite[edge]),
                            cg_image_along(&view->mesh, edge));
}

CG_KERNEL cg_xy cg_tissue_edge(const cg_view *view, int64_t step, int32_t edge)
{
    return cg_tissue_edge_in(view, view->now.box, step, edge);
}

/* An edge flips if it is short, or if it passed through zero length in this step. It is stuck if it
 * did the latter and cannot flip. A flip may not join two cells that touch, which also keeps every
 * cell at three sides or more. Nor may it move a pinned vertex. Edges at the rim are left to
 * rim_plan.h. */
CG_KERNEL cg_verdict cg_t1_verdict(const cg_view *view, int64_t step, const cg_quad *quad)
{
    const cg_xy now = cg_tissue_edge(view, step, quad->near_edge);
    const bool reversed = cg_xy_dot(now, cg_tissue_edge_in(view, view->now.box_before, step - 1,
                                                           quad->near_edge)) < 0;
    if (!reversed && cg_xy_dot(now, now) >= view->now.t1_length * view->now.t1_length)
        return CG_EDGE_FINE;
    if (view->made_at[quad->near_edge] == cg_step_mark(step))
        return CG_EDGE_FINE;
    CG_UNROLL
    for (int k = 0; k < 4; k++)
        if (quad->cell[k] == CG_NO_CELL || cg_cell_is_pinned(view, quad->cell[k]))
            return CG_EDGE_FINE;
    if (cg_quad_repeats_a_cell(quad) ||
        cg_cells_touch(&view->mesh, quad->near_edge, quad->cell[CG_D]))
        return reversed ? CG_EDGE_STUCK : CG_EDGE_FINE;
    return CG_EDGE_FLIP;
}

/* The direction of the new edge, towards cell a. It is at right angles to the old edge, on the side
 * where a's other two edges lead, which also untangles an edge that had passed through zero. */
CG_KERNEL cg_xy cg_t1_direction(const cg_view *view, int64_t step, const cg_quad *quad, cg_xy edge)
{
    const cg_xy along_a = cg_xy_add(cg_tissue_edge(view, step, cg_previous(quad->near_edge)),
                                    cg_tissue_edge(view, step, cg_next(quad->far_edge)));
    const cg_xy along_b = cg_xy_add(cg_tissue_edge(view, step, cg_next(quad->near_edge)),
                                    cg_tissue_edge(view, step, cg_previous(quad->far_edge)));
    const cg_xy spread = cg_xy_sub(along_a, along_b);
    /* A four-fold vertex, as in a square lattice, has no direction of its own. */
    if (cg_xy_dot(edge, edge) <= 1e-10 * view->now.t1_length * view->now.t1_length)
        return cg_xy_dot(spread, spread) > 0 ? spread : cg_xy_of(1, 0);
    return cg_xy_cross(spread, edge) >= 0 ? cg_xy_of(edge.y, -edge.x) : cg_xy_of(-edge.y, edge.x);
}

/* Turns the edge by 90 degrees about its midpoint and doubles it, to at least t1_length. */
CG_KERNEL void cg_t1_move_vertices(const cg_view *view, int64_t step, const cg_quad *quad)
{
    const cg_xy edge = cg_tissue_edge(view, step, quad->near_edge);
    const cg_xy direction = cg_t1_direction(view, step, quad, edge);
    const double length = sqrt(cg_xy_dot(edge, edge));
    const double half_new = 2 * length > view->now.t1_length ? length : view->now.t1_length / 2;
    const cg_xy towards_a =
        cg_xy_scale(half_new / sqrt(cg_xy_dot(direction, direction)), direction);

    const double side = cg_quad_near_goes_to_a(&view->mesh, quad) ? 1 : -1;
    const cg_xy shift = cg_xy_add(cg_xy_scale(0.5, edge), cg_xy_scale(side, towards_a));
    const int32_t near = cg_triangle_of(quad->near_edge), far = cg_triangle_of(quad->far_edge);
    const cg_xy *position = cg_positions_at(view, step);
    cg_put_vertex(view, step, near, cg_xy_add(position[near], shift));
    cg_put_vertex(view, step, far, cg_xy_sub(position[far], shift));
}

/* Makes a T1 on trial, and undoes it in any case. */
CG_KERNEL_COLD bool cg_t1_would_fit(const cg_view *view, int64_t step, int32_t edge)
{
    const cg_quad quad = cg_quad_at(&view->mesh, edge);
    const cg_saved_edge saved = cg_save_edge(view, step, edge);
    cg_t1_move_vertices(view, step, &quad);
    cg_flip(&view->mesh, &quad);
    const bool fits = cg_edge_fits(view, step, &saved);
    cg_restore_edge(view, step, &saved);
    return fits;
}

/* It waits for a later step. The rounds count it as made, so it is taken off. */
CG_KERNEL void cg_put_off_t1(const cg_view *view, int64_t step, int32_t edge)
{
    view->made_at[edge] = view->made_at[view->mesh.opposite[edge]] = cg_step_mark(step);
    cg_atomic_add_wide((uint64_t *)&view->progress->rearrangements, UINT64_MAX);
}

CG_KERNEL void cg_t1(const cg_view *view, int64_t step, const cg_quad *quad)
{
    cg_t1_move_vertices(view, step, quad);
    cg_flip(&view->mesh, quad);
    CG_UNROLL
    for (int end = 0; end < 2; end++) {
        const int32_t vertex = cg_triangle_of(end == 0 ? quad->near_edge : quad->far_edge);
        const int32_t new_edge = 3 * vertex;
        cg_open_junction(view, CG_AVM, vertex);
        view->made_at[new_edge] = cg_step_mark(step);
        cg_build_links(view, vertex);
        for (int32_t edge = new_edge + 1; edge < new_edge + 3; edge++)
            cg_build_links(view, cg_triangle_of(view->mesh.opposite[edge]));
    }
}
