/* Adding a cell to the mesh and taking one out, for both models. Nothing here guards against
 * another thread; see passes/precedence.h. The rows are kept up to date. It is built with one lane
 * only. */
#pragma once

#include "kernels/mesh/flip.h"
#include "kernels/mesh/rings.h"
#include "kernels/state/copies.h"
#include "kernels/state/turns.h"

/* Those of a vertex, and of the three that it is linked to. */
CG_KERNEL void cg_refresh_links(const cg_view *view, cg_model model, int32_t triangle)
{
    if (model == CG_SPV)
        return;
    CG_NO_UNROLL
    for (int32_t corner = 3 * triangle; corner < 3 * triangle + 3; corner++)
        cg_build_links(view, cg_triangle_of(view->mesh.opposite[corner]));
    cg_build_links(view, triangle);
}

CG_KERNEL void cg_refresh_triangle(const cg_view *view, cg_model model, int32_t triangle)
{
    CG_NO_UNROLL
    for (int32_t corner = 3 * triangle; corner < 3 * triangle + 3; corner++)
        if (view->mesh.corner_cell[corner] != CG_NO_CELL)
            cg_build_ring(view, model, view->mesh.corner_cell[corner]);
    cg_refresh_links(view, model, triangle);
}

/* For a new cell, on whose index and id the rings of its neighbours depend too. */
CG_KERNEL void cg_refresh_cell(const cg_view *view, cg_model model, int32_t cell)
{
    const int32_t first = view->mesh.first_corner[cell];
    int32_t corner = first;
    do {
        if (view->mesh.corner_cell[cg_next(corner)] != CG_NO_CELL)
            cg_build_ring(view, model, view->mesh.corner_cell[cg_next(corner)]);
        corner = cg_swing(&view->mesh, corner);
    } while (corner != first);
    cg_build_ring(view, model, cell);
}

/* All that belongs to a cell or a vertex, but for its place in the mesh. */
CG_KERNEL void cg_copy_element(const cg_view *view, cg_model model, cg_home place, int32_t to,
                               int32_t from, bool at_birth)
{
    cg_copy_entries(view, model, place, to, from, at_birth);
    if (!cg_lives_on(CG_ON_POINTS, model, place))
        return;
    CG_UNROLL
    for (int parity = 0; parity < 2; parity++) {
        cg_scalar_bits *point = (cg_scalar_bits *)view->geometry.point[parity];
        point[2 * (size_t)to] = point[2 * (size_t)from];
        point[2 * (size_t)to + 1] = point[2 * (size_t)from + 1];
    }
}

/* Its turns are those that a fresh start would draw for this id. */
CG_KERNEL void cg_name_cell(const cg_view *view, int64_t step, int32_t cell, int32_t id)
{
    view->mesh.cell_id[cell] = id;
    const cg_group group = cg_group_at(cell, cell + 1);
    cg_draw_turns(view, &group, step);
}

/* Gives a cell the corners from `first` round to just before `end`. */
CG_KERNEL void cg_hand_over(const cg_mesh *mesh, int32_t first, int32_t end, int32_t cell)
{
    int32_t corner = mesh->first_corner[cell] = first;
    do {
        mesh->corner_cell[corner] = cell;
        corner = cg_swing(mesh, corner);
    } while (corner != end);
}

/* Opens the spoke from a corner to the next into a new triangle, in the frame of the corner's. */
CG_KERNEL void cg_open_spoke(const cg_mesh *mesh, int32_t corner, int32_t triangle, int32_t twin)
{
    const int32_t near = cg_previous(corner), far = mesh->opposite[near], tip = cg_next(corner);
    const cg_image image = mesh->corner_image[corner];
    cg_set_corner(mesh, 3 * triangle, mesh->corner_cell[tip], mesh->corner_image[tip], 3 * twin);
    cg_set_corner(mesh, 3 * triangle + 1, mesh->corner_cell[corner], image, far);
    cg_set_corner(mesh, 3 * triangle + 2, mesh->corner_cell[cg_previous(far)], image, near);
}

/* Splits a cell along the spokes of two of its corners. The new cell takes the triangles from the
 * second spoke round to the first, and the spokes become `triangle` and the next. */
CG_KERNEL void cg_split_cell(const cg_mesh *mesh, int32_t first, int32_t second, int32_t daughter,
                             int32_t triangle)
{
    cg_hand_over(mesh, second, first, daughter);
    cg_open_spoke(mesh, first, triangle, triangle + 1);
    cg_open_spoke(mesh, second, triangle + 1, triangle);
}

/* Takes a three-sided cell or hole out. The triangle of `first` takes its place, and the other two
 * are left over. */
CG_KERNEL void cg_remove_three_sided(const cg_mesh *mesh, int32_t first, int32_t left_over[2])
{
    const int32_t second = cg_swing(mesh, first), third = cg_swing(mesh, second);
    const int32_t next = cg_next(first), previous = cg_previous(first), far = cg_previous(second);
    CG_ASSERT(cg_swing(mesh, third) == first);
    cg_set_corner(mesh, first, mesh->corner_cell[far],
                  mesh->corner_image[far] + cg_image_across(mesh, next), mesh->opposite[first]);
    cg_set_corner(mesh, next, mesh->corner_cell[next], mesh->corner_image[next],
                  mesh->opposite[second]);
    cg_set_corner(mesh, previous, mesh->corner_cell[previous], mesh->corner_image[previous],
                  mesh->opposite[third]);
    left_over[0] = cg_triangle_of(second);
    left_over[1] = cg_triangle_of(third);
}

/* Gives cell a to cell b, by taking out the side between them and the vertices at its ends. Their
 * triangles go to the `freed` chain. */
CG_KERNEL void cg_merge_cells(const cg_view *view, const cg_quad *quad, int32_t *freed)
{
    const cg_mesh *mesh = &view->mesh;
    const int32_t first = cg_next(quad->near_edge);
    int32_t corner = first;
    do {
        mesh->corner_cell[corner] = quad->cell[CG_B];
        mesh->corner_image[corner] += quad->image[CG_B] - quad->image[CG_A];
        corner = cg_swing(mesh, corner);
    } while (corner != first);
    mesh->cell_id[quad->cell[CG_A]] = CG_NO_CELL;

    CG_NO_UNROLL
    for (int k = 0; k < 2; k++) {
        const int32_t edge = k == 0 ? quad->near_edge : quad->far_edge;
        const int32_t left = mesh->opposite[cg_next(edge)],
                      right = mesh->opposite[cg_previous(edge)];
        mesh->opposite[left] = right;
        mesh->opposite[right] = left;
        /* Of the two junctions that become one, that of cell b stays. */
        cg_adopt_junction(view, CG_AVM, k == 0 ? right : left);
        mesh->first_corner[mesh->corner_cell[cg_next(left)]] = cg_next(left);
        mesh->first_corner[mesh->corner_cell[cg_previous(left)]] = cg_previous(left);
        cg_free_triangle(mesh, cg_triangle_of(edge), freed);
    }
}

/* Lists a cell whose ring must be built again, once, unless the cell is itself still to move. */
CG_KERNEL void cg_outdate_ring(const cg_view *view, int32_t cell)
{
    if (cell == CG_NO_CELL || cell >= view->progress->of_events.cells || view->repair.claim[cell])
        return;
    view->repair.claim[cell] = 1;
    view->repair.suspects[view->progress->listed++] = cell;
}

/* Unlike the rest, this is for a whole team. */
CG_KERNEL void cg_build_outdated_rings(const cg_view *view, cg_model model, cg_team team)
{
    const cg_share mine = cg_share_of(team, (int32_t)view->progress->listed);
    for (int32_t k = mine.first; k < mine.end; k++) {
        cg_build_ring(view, model, view->repair.suspects[k]);
        view->repair.claim[view->repair.suspects[k]] = 0;
    }
}

/* These two fill a gap with the last live element before `end`, and return where that was. The
 * first lists the rings that it outdates, and the second leaves those at the gap to its caller. */

CG_KERNEL int32_t cg_fill_cell_gap(const cg_view *view, cg_model model, int64_t step, int32_t gap,
                                   int32_t end)
{
    const cg_mesh *mesh = &view->mesh;
    int32_t last = end - 1;
    while (mesh->cell_id[last] == CG_NO_CELL)
        last--;
    cg_copy_element(view, model, CG_ON_CELLS, gap, last, false);
    cg_name_cell(view, step, gap, mesh->cell_id[last]);
    cg_hand_over(mesh, mesh->first_corner[last], mesh->first_corner[last], gap);
    cg_outdate_ring(view, gap);
    int32_t corner = mesh->first_corner[gap];
    do {
        cg_outdate_ring(view, mesh->corner_cell[cg_next(corner)]);
        corner = cg_swing(mesh, corner);
    } while (corner != mesh->first_corner[gap]);
    return last;
}

CG_KERNEL int32_t cg_fill_triangle_gap(const cg_view *view, cg_model model, int32_t gap,
                                       int32_t end)
{
    const cg_mesh *mesh = &view->mesh;
    int32_t last = end - 1;
    while (cg_is_free(mesh, last))
        last--;
    for (int32_t k = 0, from = 3 * last; k < 3; k++, from++) {
        cg_set_corner(mesh, 3 * gap + k, mesh->corner_cell[from], mesh->corner_image[from],
                      mesh->opposite[from] == from ? 3 * gap + k : mesh->opposite[from]);
        cg_adopt_junction(view, model, 3 * gap + k);
    }
    cg_copy_element(view, model, CG_ON_VERTICES, gap, last, false);
    cg_refresh_links(view, model, gap);
    return last;
}
