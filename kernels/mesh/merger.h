/* An AVM cell with a pinned vertex cannot shrink away, so at its death a neighbour takes its place.
 */
#pragma once

#include "kernels/mesh/division.h"

CG_KERNEL bool cg_borders_a_pinned_cell(const cg_view *view, int32_t cell)
{
    const cg_mesh *mesh = &view->mesh;
    bool borders = false;
    int32_t corner = mesh->first_corner[cell];
    do {
        borders |= cg_cell_is_pinned(view, mesh->corner_cell[cg_next(corner)]);
        corner = cg_swing(mesh, corner);
    } while (corner != mesh->first_corner[cell]);
    return borders;
}

/* Whether a corner's cell can spare its vertex. A pinned one can only in the middle of a straight
 * side, where a neighbour's division has put it. */
CG_KERNEL bool cg_can_spare_vertex(const cg_view *view, int64_t step, int32_t corner)
{
    const int32_t cell = view->mesh.corner_cell[corner];
    const cg_xy here = cg_ring_position(view, CG_AVM, step, corner);
    const int32_t behind = cg_swing_back(&view->mesh, corner);
    const cg_xy u = cg_xy_sub(here, cg_ring_position(view, CG_AVM, step, behind));
    const cg_xy v =
        cg_xy_sub(cg_ring_position(view, CG_AVM, step, cg_swing(&view->mesh, corner)), here);
    return cg_cell_sides(view, cell) > 3 &&
           (!cg_cell_is_pinned(view, cell) || fabs(cg_xy_cross(u, v)) <= 1e-6 * cg_xy_dot(u, v));
}

CG_KERNEL int32_t cg_common_neighbours(const cg_mesh *mesh, int32_t cell, int32_t other)
{
    int32_t corner = mesh->first_corner[cell], count = 0;
    do {
        count +=
            cg_cells_touch(mesh, mesh->first_corner[other], mesh->corner_cell[cg_next(corner)]);
        corner = cg_swing(mesh, corner);
    } while (corner != mesh->first_corner[cell]);
    return count;
}

/* The side across which a cell can be merged, or -1. One that ends on a pinned cell goes first, or
 * divisions would cut that cell's sides ever finer; and then the longest. */
CG_KERNEL int32_t cg_side_to_merge(const cg_view *view, int64_t step, int32_t cell)
{
    const cg_mesh *mesh = &view->mesh;
    int32_t corner = mesh->first_corner[cell], best = -1;
    double best_merit = 0;
    do {
        const cg_quad quad = cg_quad_at(mesh, cg_previous(corner));
        const cg_xy side = cg_tissue_edge(view, step, quad.near_edge);
        const double squared = cg_xy_dot(side, side) / (view->now.spacing * view->now.spacing);
        const double merit = cg_cell_is_pinned(view, quad.cell[CG_C]) +
                             cg_cell_is_pinned(view, quad.cell[CG_D]) + squared / (1 + squared);
        if (merit > best_merit && !cg_cell_is_pinned(view, quad.cell[CG_B]) &&
            !cg_quad_repeats_a_cell(&quad) && cg_can_spare_vertex(view, step, quad.near_edge) &&
            cg_can_spare_vertex(view, step, quad.far_edge) &&
            cg_common_neighbours(mesh, cell, quad.cell[CG_B]) == 2) {
            best = quad.near_edge;
            best_merit = merit;
        }
        corner = cg_swing(mesh, corner);
    } while (corner != mesh->first_corner[cell]);
    return best;
}

/* A merger straightens the sides at both ends of the edge. This tries the ends on those lines. */
CG_KERNEL bool cg_merger_would_fit(const cg_view *view, int64_t step, int32_t edge)
{
    const cg_saved_edge saved = cg_save_edge(view, step, edge);
    CG_NO_UNROLL
    for (int k = 0; k < 2; k++) {
        const int32_t corner = k == 0 ? edge : view->mesh.opposite[edge],
                      vertex = cg_triangle_of(corner);
        const cg_xy to_both = cg_xy_add(cg_edge_vector(view, step, cg_next(corner)),
                                        cg_edge_vector(view, step, cg_previous(corner)));
        cg_shift_vertex(view, step, vertex, cg_xy_scale(0.5, to_both));
    }
    const bool fits = cg_edge_fits(view, step, &saved);
    cg_restore_edge(view, step, &saved);
    return fits;
}

CG_KERNEL bool cg_merge_into_neighbour(const cg_view *view, int64_t step, int32_t cell,
                                       int32_t *freed)
{
    const cg_mesh *mesh = &view->mesh;
    const int32_t edge = cg_side_to_merge(view, step, cell);
    if (edge < 0)
        return false;
    if (cg_has(view, CG_COLLISIONS) && !cg_merger_would_fit(view, step, edge)) {
        cg_refresh_cell(view, CG_AVM, cell);
        return false;
    }
    const cg_quad quad = cg_quad_at(mesh, edge);
    const int32_t first = cg_swing(mesh, cg_next(edge)),
                  end = cg_swing(mesh, cg_next(quad.far_edge));
    cg_merge_cells(view, &quad, freed);
    /* Only the triangles that the cell had, so that the work stays among its neighbours. */
    for (int32_t corner = first; corner != end; corner = cg_swing(mesh, corner))
        cg_refresh_triangle(view, CG_AVM, cg_triangle_of(corner));
    return true;
}
