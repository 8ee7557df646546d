/* Walking the triangulation. Both models share all of it. */
#pragma once

#include "kernels/state/plane.h"

CG_KERNEL int32_t cg_vertex_count(const cg_mesh *mesh)
{
    return 2 * mesh->cells + mesh->extra_vertices;
}

CG_KERNEL int32_t cg_corner_count(const cg_mesh *mesh)
{
    return 3 * cg_vertex_count(mesh);
}

/* The points are what moves: the centres in SPV, and the vertices in AVM. */
CG_KERNEL int32_t cg_point_count(const cg_mesh *mesh, cg_model model)
{
    return model == CG_SPV ? mesh->cells : cg_vertex_count(mesh);
}

CG_KERNEL int32_t cg_triangle_of(int32_t corner)
{
    return (int32_t)((uint32_t)corner / 3);
}

CG_KERNEL int32_t cg_next(int32_t corner)
{
    return (uint32_t)corner % 3 == 2 ? corner - 2 : corner + 1;
}

CG_KERNEL int32_t cg_previous(int32_t corner)
{
    return (uint32_t)corner % 3 == 0 ? corner + 2 : corner - 1;
}

/* The same cell's corner in the next triangle, counter-clockwise about the cell. */
CG_KERNEL int32_t cg_swing(const cg_mesh *mesh, int32_t corner)
{
    return cg_next(mesh->opposite[cg_next(corner)]);
}

/* The same, clockwise. */
CG_KERNEL int32_t cg_swing_back(const cg_mesh *mesh, int32_t corner)
{
    return cg_previous(mesh->opposite[cg_previous(corner)]);
}

/* A corner's side runs from its vertex to that of cg_swing(). This is the cell beyond it. */
CG_KERNEL int32_t cg_cell_across(const cg_mesh *mesh, int32_t corner)
{
    return mesh->corner_cell[cg_previous(corner)];
}

CG_KERNEL int32_t cg_id_of(const cg_mesh *mesh, int32_t cell)
{
    return cell == CG_NO_CELL ? cell : mesh->cell_id[cell];
}

/* Whether the cell at a corner borders another. */
CG_KERNEL bool cg_cells_touch(const cg_mesh *mesh, int32_t corner, int32_t other_cell)
{
    const int32_t first = corner;
    do {
        if (mesh->corner_cell[cg_next(corner)] == other_cell)
            return true;
        corner = cg_swing(mesh, corner);
    } while (corner != first);
    return false;
}

/* The image of the cell at corner `to` as seen from the cell at `from`, in one triangle. */
CG_KERNEL cg_image cg_image_between(const cg_mesh *mesh, int32_t from, int32_t to)
{
    return mesh->corner_image[to] - mesh->corner_image[from];
}

/* Every ring starts at the neighbour with the lowest id. Sums over a ring then depend neither on
 * the memory order nor on how the mesh came about, so sorting and the repair mode change no bit. */
CG_KERNEL int32_t cg_ring_start(const cg_mesh *mesh, int32_t cell)
{
    const int32_t first = mesh->first_corner[cell];
    int32_t start = first, corner = first;
    int64_t lowest = INT64_MAX;
    do {
        const int32_t neighbour = cg_next(corner);
        const int64_t rank = (int64_t)cg_id_of(mesh, mesh->corner_cell[neighbour]) * 0x100000000 +
                             cg_image_between(mesh, corner, neighbour);
        start = rank < lowest ? corner : start;
        lowest = rank < lowest ? rank : lowest;
        corner = cg_next(mesh->opposite[neighbour]);
    } while (corner != first);
    return start;
}

/* A cell may border the outside many times. So with a rim, an AVM ring starts at the vertex with
 * the lowest id instead. */
CG_KERNEL int32_t cg_lowest_vertex(const cg_mesh *mesh, const int32_t *vertex_id, int32_t cell)
{
    const int32_t first = mesh->first_corner[cell];
    int32_t start = first;
    for (int32_t corner = cg_swing(mesh, first); corner != first; corner = cg_swing(mesh, corner))
        if (vertex_id[cg_triangle_of(corner)] < vertex_id[cg_triangle_of(start)])
            start = corner;
    return start;
}

/* A triangle's corner with the lowest id, the outside aside. In a tiny box, images break the tie.
 */
CG_KERNEL int32_t cg_leading_corner(const cg_mesh *mesh, int32_t triangle)
{
    int64_t rank[3];
    for (int k = 0; k < 3; k++)
        rank[k] = (int64_t)(cg_id_of(mesh, mesh->corner_cell[3 * triangle + k]) & INT32_MAX) *
                      0x80000000 +
                  mesh->corner_image[3 * triangle + k];
    const int lower = rank[1] < rank[0];
    return 3 * triangle + (rank[2] < rank[lower] ? 2 : lower);
}

/* A vertex is pinned if any of its cells is. */
CG_KERNEL bool cg_point_is_pinned(const cg_mesh *mesh, cg_model model, const int32_t *species,
                                  uint32_t pinned_types, int32_t point)
{
    if (model == CG_SPV)
        return pinned_types >> species[point] & 1;
    const int32_t *cell = mesh->corner_cell + 3 * (size_t)point;
    uint32_t pinned = 0;
    CG_UNROLL
    for (int k = 0; k < 3; k++)
        pinned |= cell[k] == CG_NO_CELL ? 0 : pinned_types >> species[cell[k]];
    return pinned & 1;
}

/* The image of the triangle across an edge, as seen from the triangle that holds `edge`. */
CG_KERNEL cg_image cg_image_across(const cg_mesh *mesh, int32_t edge)
{
    return mesh->corner_image[cg_next(edge)] -
           mesh->corner_image[cg_previous(mesh->opposite[edge])];
}

/* The same for an edge that may have the outside on either side, which has no images. */
CG_KERNEL cg_image cg_image_along(const cg_mesh *mesh, int32_t edge)
{
    if (mesh->corner_cell[cg_next(edge)] != CG_NO_CELL)
        return cg_image_across(mesh, edge);
    return mesh->opposite[edge] == edge ? 0 : -cg_image_across(mesh, mesh->opposite[edge]);
}

/* Surgery chains up the triangles that it leaves over, until their places are filled. A chain is
 * its first triangle, or -1. */
CG_KERNEL void cg_free_triangle(const cg_mesh *mesh, int32_t triangle, int32_t *chain)
{
    mesh->opposite[3 * triangle] = -1;
    mesh->opposite[3 * triangle + 1] = *chain;
    *chain = triangle;
}

CG_KERNEL bool cg_is_free(const cg_mesh *mesh, int32_t triangle)
{
    return mesh->opposite[3 * triangle] < 0;
}

CG_KERNEL int32_t cg_next_free(const cg_mesh *mesh, int32_t triangle)
{
    return mesh->opposite[3 * triangle + 1];
}

CG_KERNEL int32_t cg_count_free(const cg_mesh *mesh, int32_t chain)
{
    int32_t count = 0;
    for (; chain >= 0; chain = cg_next_free(mesh, chain))
        count++;
    return count;
}
