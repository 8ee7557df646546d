/* A cell dies by losing sides, one flip at a time, until it can leave in a T2 transition. One on
 * the rim just leaves its place to the outside. */
#pragma once

#include "kernels/mesh/merger.h"

/* SPV sheds the neighbour that leaves the fattest triangles, and AVM its shortest side. */
CG_KERNEL double cg_shedding_merit(const cg_view *view, cg_model model, int64_t step,
                                   int32_t corner, cg_xy middle)
{
    const cg_mesh *mesh = &view->mesh;
    const int32_t earlier = cg_swing_back(mesh, corner);
    const cg_xy here = cg_ring_position(view, model, step, corner);
    const cg_xy behind = cg_ring_position(view, model, step, earlier);
    const cg_xy back = cg_xy_sub(behind, here);
    if (model == CG_AVM)
        return -cg_xy_dot(back, back);
    const cg_xy ahead = cg_ring_position(view, model, step, cg_swing(mesh, corner));
    const double outer = cg_xy_cross(cg_xy_sub(ahead, here), back);
    const double inner = cg_xy_cross(cg_xy_sub(behind, middle), cg_xy_sub(ahead, middle));
    return outer < inner ? outer : inner;
}

/* The edge to flip next, or -1 if each would join two cells that already touch. */
CG_KERNEL int32_t cg_edge_to_shed(const cg_view *view, cg_model model, int64_t step, int32_t cell,
                                  cg_xy middle)
{
    const cg_mesh *mesh = &view->mesh;
    int32_t corner = mesh->first_corner[cell], best = -1;
    double best_merit = 0;
    do {
        const int32_t edge = cg_previous(corner);
        const double merit = cg_shedding_merit(view, model, step, corner, middle);
        if ((best < 0 || merit > best_merit) &&
            !cg_cells_touch(mesh, edge, mesh->corner_cell[mesh->opposite[edge]])) {
            best = edge;
            best_merit = merit;
        }
        corner = cg_swing(mesh, corner);
    } while (corner != mesh->first_corner[cell]);
    return best;
}

/* The side becomes an edge that points at the middle. The dying cell keeps its inner end. */
CG_KERNEL void cg_shed_vertices(const cg_view *view, int64_t step, const cg_quad *quad,
                                cg_xy middle)
{
    const cg_xy near = cg_ring_position(view, CG_AVM, step, cg_next(quad->near_edge));
    const cg_xy far = cg_ring_position(view, CG_AVM, step, cg_previous(quad->far_edge));
    const cg_xy outwards = cg_xy_sub(cg_xy_scale(0.5, cg_xy_add(near, far)), middle);
    const bool near_is_inner = cg_quad_near_goes_to_a(&view->mesh, quad);
    CG_UNROLL
    for (int end = 0; end < 2; end++) {
        const cg_xy frame = cg_image_offset(view->now.box, quad->image[CG_A] - end * quad->across);
        const cg_xy reach = cg_xy_scale(near_is_inner == (end == 0) ? 0.4 : 0.8, outwards);
        cg_put_vertex(view, step, cg_triangle_of(end == 0 ? quad->near_edge : quad->far_edge),
                      cg_xy_add(cg_xy_add(middle, reach), frame));
    }
}

/* Not in a tiny tissue, where its neighbours repeat. */
CG_KERNEL bool cg_may_shrink(const cg_view *view, int32_t cell)
{
    const cg_mesh *mesh = &view->mesh;
    bool may = true;
    int32_t corner = mesh->first_corner[cell];
    do {
        const cg_quad quad = cg_quad_at(mesh, cg_previous(corner));
        may &= !cg_quad_repeats_a_cell(&quad);
        may &= cg_cell_sides(view, cell) > 3 || cg_cell_sides(view, quad.cell[CG_B]) > 3;
        corner = cg_swing(mesh, corner);
    } while (corner != mesh->first_corner[cell]);
    return may;
}

/* Returns false if that would make sides cross. */
CG_KERNEL bool cg_shed_side(const cg_view *view, cg_model model, int64_t step, int32_t edge,
                            cg_xy middle)
{
    const cg_quad quad = cg_quad_at(&view->mesh, edge);
    const bool on_trial = model == CG_AVM && cg_has(view, CG_COLLISIONS);
    cg_saved_edge saved;
    if (model == CG_AVM) {
        saved = cg_save_edge(view, step, edge);
        cg_shed_vertices(view, step, &quad, middle);
    }
    cg_flip(&view->mesh, &quad);
    const bool fits = !on_trial || cg_edge_fits(view, step, &saved);
    if (!fits)
        cg_restore_edge(view, step, &saved);
    CG_NO_UNROLL
    for (int end = 0; end < 2; end++) {
        const int32_t triangle = cg_triangle_of(end == 0 ? edge : quad.far_edge);
        if (fits)
            cg_open_junction(view, model, triangle);
        cg_refresh_triangle(view, model, triangle);
    }
    return fits;
}

/* The T2 itself. Returns false if it would make sides cross. */
CG_KERNEL bool cg_t2(const cg_view *view, cg_model model, int64_t step, int32_t cell, cg_xy middle,
                     int32_t *freed)
{
    const cg_mesh *mesh = &view->mesh;
    const int32_t first = mesh->first_corner[cell], vertex = cg_triangle_of(first);
    cg_saved_vertex saved;
    if (model == CG_AVM) {
        saved = cg_save_vertex(view, step, vertex);
        cg_put_vertex(view, step, vertex,
                      cg_xy_add(middle, cg_image_offset(view->now.box, mesh->corner_image[first])));
    }
    int32_t left_over[2];
    cg_remove_three_sided(mesh, first, left_over);
    const bool fits =
        model == CG_SPV || !cg_has(view, CG_COLLISIONS) || cg_vertex_fits(view, step, vertex);
    if (fits) {
        mesh->cell_id[cell] = CG_NO_CELL;
        cg_adopt_junction(view, model, cg_next(first));
        cg_adopt_junction(view, model, cg_previous(first));
    } else {
        cg_restore_vertex(view, step, &saved);
    }
    CG_NO_UNROLL
    for (int k = 0; k < 2; k++) {
        if (fits)
            cg_free_triangle(mesh, left_over[k], freed);
        else
            cg_relink_vertex(mesh, left_over[k]);
    }
    if (fits)
        cg_refresh_triangle(view, model, vertex);
    else
        cg_refresh_cell(view, model, cell);
    return fits;
}

CG_KERNEL bool cg_shrink_away(const cg_view *view, cg_model model, int64_t step, int32_t cell,
                              int32_t *freed)
{
    const cg_xy middle = cg_middle_of(view, model, step, cell);
    for (;;) {
        if (!cg_may_shrink(view, cell))
            return false;
        if (cg_cell_sides(view, cell) == 3)
            return cg_t2(view, model, step, cell, middle, freed);
        const int32_t edge = cg_edge_to_shed(view, model, step, cell, middle);
        if (edge < 0 || !cg_shed_side(view, model, step, edge, middle))
            return false;
    }
}

/* The neighbours' rings stay as they are. */
CG_KERNEL void cg_leave_gap(const cg_view *view, int32_t cell, int32_t *freed)
{
    const int32_t first = view->mesh.first_corner[cell];
    int32_t corner = first;
    do {
        const int32_t vertex = cg_triangle_of(corner);
        corner = cg_vacate_corner(&view->mesh, corner, freed);
        if (!cg_is_free(&view->mesh, vertex))
            cg_build_links(view, vertex);
    } while (corner != first);
    view->mesh.cell_id[cell] = CG_NO_CELL;
}

/* Returns false, with a valid mesh, if the cell cannot be taken out. In an AVM tissue with a rim it
 * always can, if only by leaving a hole. */
CG_KERNEL bool cg_remove_cell(const cg_view *view, cg_model model, int64_t step, int32_t cell,
                              int32_t *freed)
{
    const bool has_outside = cg_has_outside(view, model);
    if (!(has_outside && cg_is_on_rim(&view->mesh, cell)) &&
        (model == CG_AVM && cg_borders_a_pinned_cell(view, cell)
             ? cg_merge_into_neighbour(view, step, cell, freed)
             : cg_shrink_away(view, model, step, cell, freed)))
        return true;
    if (has_outside)
        cg_leave_gap(view, cell, freed);
    return has_outside;
}
