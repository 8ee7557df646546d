/* Wrapping and sorting on a GPU. Each thread has a cell and about two triangles. The positions end
 * up in view->position, from which the index pass starts. */
#pragma once

#include "kernels/mesh/wrap.h"
#include "kernels/passes/work.h"
#include "kernels/state/copies.h"

CG_KERNEL cg_wrapping cg_wrapping_of(const cg_view *view, cg_model model)
{
    const cg_wrapping wrapping = {model,
                                  view->now.box,
                                  &view->mesh,
                                  view->position,
                                  view->cell_wraps,
                                  view->vertex_wraps,
                                  cg_has(view, CG_OPEN)};
    return wrapping;
}

CG_KERNEL void cg_untilt_pass(const cg_view *view, cg_work *work)
{
    const cg_wrapping wrapping = cg_wrapping_of(view, work->model);
    const int32_t cell = work->group.member[0];
    cg_relabel_cell(&wrapping, cell, view->tidy.laps);
    for (int32_t triangle = cell; triangle < cg_vertex_count(&view->mesh);
         triangle += view->mesh.cells)
        cg_relabel_triangle(&wrapping, triangle, view->tidy.laps);
}

CG_KERNEL void cg_wrap_points_pass(const cg_view *view, cg_work *work)
{
    const cg_wrapping wrapping = cg_wrapping_of(view, work->model);
    const int32_t point = work->group.member[0];
    view->position[point] = cg_positions_at(view, work->step)[point];
    if (work->model == CG_SPV)
        cg_wrap_cell(&wrapping, point, view->mesh.first_corner[point]);
    else
        cg_wrap_triangle(&wrapping, point);
}

CG_KERNEL void cg_wrap_rest_pass(const cg_view *view, cg_work *work)
{
    const cg_wrapping wrapping = cg_wrapping_of(view, work->model);
    const int32_t cell = work->group.member[0];
    if (work->model == CG_AVM)
        cg_wrap_cell(&wrapping, cell, view->mesh.first_corner[cell]);
    for (int k = 0; work->model == CG_SPV && k < 2; k++)
        cg_wrap_triangle(&wrapping, 2 * cell + k);
}

/* The permutation was made for `planned` elements, and there are now `count`. New ones stay where
 * they are. Following a cycle past those that are gone leaves a permutation of the rest. */
CG_KERNEL int32_t cg_follow(const int32_t *permutation, int32_t planned, int32_t count,
                            int32_t index)
{
    if (index >= planned)
        return index;
    do
        index = permutation[index];
    while (index >= count);
    return index;
}

CG_KERNEL int32_t cg_follow_cell(const cg_view *view, const int32_t *permutation, int32_t cell)
{
    return cg_follow(permutation, view->tidy.planned_cells, view->mesh.cells, cell);
}

CG_KERNEL int32_t cg_follow_triangle(const cg_view *view, const int32_t *permutation,
                                     int32_t triangle)
{
    return cg_follow(permutation + view->tidy.planned_cells, view->tidy.planned_triangles,
                     cg_vertex_count(&view->mesh), triangle);
}

CG_KERNEL int32_t cg_new_corner(const cg_view *view, int32_t corner)
{
    return 3 * cg_follow_triangle(view, view->tidy.rank, cg_triangle_of(corner)) + corner % 3;
}

/* Reads the spare copy, which follows each array. */
CG_KERNEL void cg_permute_pass(const cg_view *view, cg_work *work)
{
    const cg_mesh *mesh = &view->mesh;
    const int32_t cell = work->group.member[0];
    const int32_t old_cell = view->capacity + cg_follow_cell(view, view->tidy.order, cell);
    cg_copy_entries(view, work->model, CG_ON_CELLS, cell, old_cell, false);
    mesh->cell_id[cell] = mesh->cell_id[old_cell];
    mesh->first_corner[cell] = cg_new_corner(view, mesh->first_corner[old_cell]);
    for (int32_t triangle = cell; triangle < cg_vertex_count(mesh); triangle += mesh->cells) {
        const int32_t old =
            2 * view->capacity + cg_follow_triangle(view, view->tidy.order, triangle);
        cg_copy_entries(view, work->model, CG_ON_VERTICES, triangle, old, false);
        for (int k = 0; k < 3; k++) {
            const int32_t to = 3 * triangle + k, from = 3 * old + k;
            cg_copy_entries(view, work->model, CG_ON_JUNCTIONS, to, from, false);
            const int32_t owner = mesh->corner_cell[from];
            mesh->corner_cell[to] =
                owner == CG_NO_CELL ? owner : cg_follow_cell(view, view->tidy.rank, owner);
            mesh->corner_image[to] = mesh->corner_image[from];
            mesh->opposite[to] = cg_new_corner(view, mesh->opposite[from]);
        }
    }
}
