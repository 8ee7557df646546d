/* With collisions, surgery is made on trial, and undone if it leaves an overlap. A trial changes
 * only the mesh and the positions; the other arrays and the rows follow once it has passed. */
#pragma once

#include "kernels/mesh/sides.h"
#include "kernels/physics/box.h"

/* Moves a vertex in this step and the last, so that the jump itself reverses no edge. */
CG_KERNEL void cg_put_vertex(const cg_view *view, int64_t step, int32_t vertex, cg_xy position)
{
    cg_put_point(view, step, vertex, position);
    cg_place_point(view, step - 1, vertex,
                   cg_is_identity(view->now.deformation)
                       ? position
                       : cg_undeform(view->now.deformation, position));
}

CG_KERNEL void cg_shift_vertex(const cg_view *view, int64_t step, int32_t vertex, cg_xy shift)
{
    cg_put_vertex(view, step, vertex, cg_xy_add(cg_positions_at(view, step)[vertex], shift));
}

typedef struct {
    int32_t vertex, cell[3], opposite[3];
    cg_image image[3];
    cg_xy position;
} cg_saved_vertex;

CG_KERNEL cg_saved_vertex cg_save_vertex(const cg_view *view, int64_t step, int32_t vertex)
{
    cg_saved_vertex saved;
    saved.vertex = vertex;
    saved.position = cg_positions_at(view, step)[vertex];
    CG_UNROLL
    for (int k = 0; k < 3; k++) {
        saved.cell[k] = view->mesh.corner_cell[3 * vertex + k];
        saved.opposite[k] = view->mesh.opposite[3 * vertex + k];
        saved.image[k] = view->mesh.corner_image[3 * vertex + k];
    }
    return saved;
}

/* This also links its neighbours back to it. */
CG_KERNEL void cg_restore_vertex(const cg_view *view, int64_t step, const cg_saved_vertex *saved)
{
    cg_put_vertex(view, step, saved->vertex, saved->position);
    CG_UNROLL
    for (int k = 0; k < 3; k++)
        cg_set_corner(&view->mesh, 3 * saved->vertex + k, saved->cell[k], saved->image[k],
                      saved->opposite[k]);
}

/* For a vertex that surgery has only bypassed. Its cells' rings may have been made to start at a
 * corner that is no longer theirs. */
CG_KERNEL void cg_relink_vertex(const cg_mesh *mesh, int32_t vertex)
{
    CG_UNROLL
    for (int32_t corner = 3 * vertex; corner < 3 * vertex + 3; corner++)
        cg_set_corner(mesh, corner, mesh->corner_cell[corner], mesh->corner_image[corner],
                      mesh->opposite[corner]);
}

/* A side of the rim must also fit the grid. */
CG_KERNEL bool cg_side_fits(const cg_view *view, int64_t step, int32_t corner)
{
    const cg_xy side = cg_edge_vector(view, step, cg_next(corner));
    const double length = sqrt(cg_xy_dot(side, side));
    if (view->mesh.corner_cell[corner] == CG_NO_CELL &&
        (length > view->collisions.state->grid.longest_side ||
         cg_fork_is_shut(view, step, cg_triangle_of(corner)) ||
         cg_fork_is_shut(view, step, cg_end_of_side(&view->mesh, corner))))
        return false;
    return length > cg_least_gap(view) &&
           !cg_side_is_crossed(view, step, corner, cg_least_gap(view));
}

/* Whether a vertex that surgery has moved or relinked leaves the tissue without overlap. It reads
 * only the vertex's own cells, and the rim if it is on that. */
CG_KERNEL_COLD bool cg_vertex_fits(const cg_view *view, int64_t step, int32_t vertex)
{
    const cg_mesh *mesh = &view->mesh;
    CG_NO_UNROLL
    for (int32_t corner = 3 * vertex; corner < 3 * vertex + 3; corner++) {
        if (!cg_starts_a_side(mesh, corner))
            continue;
        CG_NO_UNROLL
        for (int k = 0; k < 2; k++)
            if (!cg_side_fits(view, step, k == 0 ? corner : cg_side_before(mesh, corner)))
                return false;
        if (mesh->corner_cell[corner] != CG_NO_CELL && cg_is_inside_out(view, step, corner))
            return false;
        /* An inner edge can swing past the rim at its far end. */
        if (cg_has(view, CG_RIM) && cg_fork_is_shut(view, step, cg_end_of_side(mesh, corner)))
            return false;
    }
    return true;
}

/* The two ends of an edge that is to flip. */
typedef struct {
    cg_saved_vertex end[2];
} cg_saved_edge;

CG_KERNEL cg_saved_edge cg_save_edge(const cg_view *view, int64_t step, int32_t edge)
{
    const cg_saved_edge saved = {
        {cg_save_vertex(view, step, cg_triangle_of(edge)),
         cg_save_vertex(view, step, cg_triangle_of(view->mesh.opposite[edge]))}};
    return saved;
}

CG_KERNEL void cg_restore_edge(const cg_view *view, int64_t step, const cg_saved_edge *saved)
{
    cg_restore_vertex(view, step, &saved->end[0]);
    cg_restore_vertex(view, step, &saved->end[1]);
}

CG_KERNEL bool cg_edge_fits(const cg_view *view, int64_t step, const cg_saved_edge *saved)
{
    bool fits = true;
    CG_NO_UNROLL
    for (int k = 0; k < 2 && fits; k++)
        fits = cg_vertex_fits(view, step, k == 0 ? saved->end[0].vertex : saved->end[1].vertex);
    return fits;
}
