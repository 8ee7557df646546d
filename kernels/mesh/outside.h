/* The outside of an AVM tissue in the mesh, and the relinking that happens only at the rim.
 *
 * The outside is no cell: it has no ring, and its corners hold CG_NO_CELL. A vertex on the rim is
 * a *fork* (a, b, outside), or a *bend* (a, outside, outside) in the rim of one cell. A bend has
 * two edges, and its cell's corner faces itself.
 *
 *            outside
 *      .----B---------F-------.        F: a fork     B: a bend
 *     /               |        \
 *            a        |     b
 */
#pragma once

#include "kernels/mesh/flip.h"

/* Each side starts at a corner, and has that corner's cell on its left. This is the corner whose
 * side has the outside on its left, or -1 if the vertex is not on the rim. */
CG_KERNEL int32_t cg_rim_corner(const cg_mesh *mesh, int32_t vertex)
{
    int32_t found = -1;
    CG_UNROLL
    for (int32_t corner = 3 * vertex; corner < 3 * vertex + 3; corner++)
        if (mesh->corner_cell[corner] == CG_NO_CELL && cg_cell_across(mesh, corner) != CG_NO_CELL)
            found = corner;
    return found;
}

/* All corners do, but for one of the outside's two at a bend. */
CG_KERNEL bool cg_starts_a_side(const cg_mesh *mesh, int32_t corner)
{
    return mesh->opposite[cg_next(corner)] != cg_next(corner);
}

/* The vertex at which a corner's side ends. */
CG_KERNEL int32_t cg_end_of_side(const cg_mesh *mesh, int32_t corner)
{
    return cg_triangle_of(mesh->opposite[cg_next(corner)]);
}

/* The rim is followed clockwise round a piece of tissue, and counter-clockwise round a hole. */
CG_KERNEL int32_t cg_next_on_rim(const cg_mesh *mesh, int32_t rim_corner)
{
    return cg_rim_corner(mesh, cg_end_of_side(mesh, rim_corner));
}

/* The corner of a bend's cell, or -1 for any other vertex. */
CG_KERNEL int32_t cg_bend_corner(const cg_mesh *mesh, int32_t vertex)
{
    int32_t found = -1;
    CG_UNROLL
    for (int32_t corner = 3 * vertex; corner < 3 * vertex + 3; corner++)
        found = mesh->opposite[corner] == corner ? corner : found;
    return found;
}

CG_KERNEL bool cg_is_on_rim(const cg_mesh *mesh, int32_t cell)
{
    return cg_cells_touch(mesh, mesh->first_corner[cell], CG_NO_CELL);
}

/* Makes a new vertex a bend in the rim side that starts at a cell's corner, in that corner's frame.
 */
CG_KERNEL void cg_insert_bend(const cg_mesh *mesh, int32_t corner, int32_t bend)
{
    const int32_t far = mesh->opposite[cg_next(corner)];
    cg_set_corner(mesh, 3 * bend, mesh->corner_cell[corner], mesh->corner_image[corner], 3 * bend);
    cg_set_corner(mesh, 3 * bend + 1, CG_NO_CELL, 0, far);
    cg_set_corner(mesh, 3 * bend + 2, CG_NO_CELL, 0, cg_next(corner));
}

/* Links the two neighbours of a bend to each other. The bend itself is left as it is. */
CG_KERNEL void cg_bypass_bend(const cg_mesh *mesh, int32_t bend_corner)
{
    const int32_t behind = mesh->opposite[cg_previous(bend_corner)];
    const int32_t ahead = mesh->opposite[cg_next(bend_corner)];
    mesh->opposite[behind] = ahead;
    mesh->opposite[ahead] = behind;
    mesh->first_corner[mesh->corner_cell[bend_corner]] = cg_next(ahead);
}

/* Turns two bends into the ends of a new junction between their cells, which their first corners
 * face. It runs counter-clockwise round the first cell from the first vertex to the second.
 * `across` is the image of the second vertex as seen from the first. */
CG_KERNEL void cg_join_bends(const cg_mesh *mesh, int32_t first, int32_t second, cg_image across)
{
    const int32_t corner[2] = {cg_bend_corner(mesh, first), cg_bend_corner(mesh, second)};
    int32_t cell[2], behind[2], ahead[2];
    cg_image image[2];
    CG_UNROLL
    for (int k = 0; k < 2; k++) {
        cell[k] = mesh->corner_cell[corner[k]];
        image[k] = mesh->corner_image[corner[k]];
        behind[k] = mesh->opposite[cg_previous(corner[k])];
        ahead[k] = mesh->opposite[cg_next(corner[k])];
    }
    CG_UNROLL
    for (int k = 0; k < 2; k++) {
        const int32_t at = 3 * (k == 0 ? first : second), other = 1 - k;
        cg_set_corner(mesh, at, CG_NO_CELL, 0, 3 * (k == 0 ? second : first));
        cg_set_corner(mesh, at + 1, cell[other], image[other] + (k == 0 ? across : -across),
                      behind[k]);
        cg_set_corner(mesh, at + 2, cell[k], image[k], ahead[other]);
    }
}

/* A cell leaves a gap by giving each of its corners to the outside in turn; this returns the next.
 * A bend goes to the `freed` chain, and a fork becomes a neighbour's bend. No vertex moves. */
CG_KERNEL int32_t cg_vacate_corner(const cg_mesh *mesh, int32_t corner, int32_t *freed)
{
    const int32_t following = cg_swing(mesh, corner);
    mesh->corner_cell[corner] = CG_NO_CELL;
    if (mesh->opposite[corner] == corner)
        cg_free_triangle(mesh, cg_triangle_of(corner), freed);
    else if (cg_cell_across(mesh, corner) == CG_NO_CELL)
        mesh->opposite[cg_next(corner)] = cg_next(corner);
    else if (mesh->corner_cell[cg_next(corner)] == CG_NO_CELL)
        mesh->opposite[cg_previous(corner)] = cg_previous(corner);
    return following;
}
