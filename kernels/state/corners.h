/* Walking and flipping the triangulation. Both models share all of it. */
#pragma once

#include "kernels/lanes/portable.h"
#include "kernels/state/types.h"

CG_KERNEL cg_image cg_image_pack(int32_t i, int32_t j)
{
    return i + 65536 * j;
}

CG_KERNEL int32_t cg_image_j(cg_image image)
{
    return (image + 32768) >> 16;
}

CG_KERNEL int32_t cg_image_i(cg_image image)
{
    return image - 65536 * cg_image_j(image);
}

CG_KERNEL cg_xy cg_xy_of(double x, double y)
{
    const cg_xy result = {x, y};
    return result;
}

CG_KERNEL cg_xy cg_xy_add(cg_xy a, cg_xy b)
{
    return cg_xy_of(a.x + b.x, a.y + b.y);
}

CG_KERNEL cg_xy cg_xy_sub(cg_xy a, cg_xy b)
{
    return cg_xy_of(a.x - b.x, a.y - b.y);
}

CG_KERNEL cg_xy cg_xy_scale(double factor, cg_xy a)
{
    return cg_xy_of(factor * a.x, factor * a.y);
}

CG_KERNEL double cg_xy_dot(cg_xy a, cg_xy b)
{
    return a.x * b.x + a.y * b.y;
}

CG_KERNEL double cg_xy_cross(cg_xy a, cg_xy b)
{
    return a.x * b.y - a.y * b.x;
}

/* i times the first box vector plus j times the second. */
CG_KERNEL cg_xy cg_box_vector(cg_box box, double i, double j)
{
    return cg_xy_of(i * box.lx + j * box.xy, j * box.ly);
}

CG_KERNEL cg_xy cg_deform(cg_deformation map, cg_xy a)
{
    return cg_xy_of(map.along_x * a.x + map.shear * a.y, map.along_y * a.y);
}

CG_KERNEL cg_xy cg_undeform(cg_deformation map, cg_xy a)
{
    const double y = a.y / map.along_y;
    return cg_xy_of((a.x - map.shear * y) / map.along_x, y);
}

CG_KERNEL cg_xy cg_image_offset(cg_box box, cg_image image)
{
    return cg_box_vector(box, cg_image_i(image), cg_image_j(image));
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
        const int64_t rank = (int64_t)mesh->cell_id[mesh->corner_cell[neighbour]] * 0x100000000 +
                             cg_image_between(mesh, corner, neighbour);
        start = rank < lowest ? corner : start;
        lowest = rank < lowest ? rank : lowest;
        corner = cg_next(mesh->opposite[neighbour]);
    } while (corner != first);
    return start;
}

/* A vertex is pinned if any of its cells is. */
CG_KERNEL bool cg_point_is_pinned(const cg_mesh *mesh, cg_model model, const int32_t *species,
                                  uint32_t pinned_types, int32_t point)
{
    if (model == CG_SPV)
        return pinned_types >> species[point] & 1;
    const int32_t *cell = mesh->corner_cell + 3 * (size_t)point;
    return (pinned_types >> species[cell[0]] | pinned_types >> species[cell[1]] |
            pinned_types >> species[cell[2]]) &
           1;
}

/* The image of the triangle across an edge, as seen from the triangle that holds `edge`. */
CG_KERNEL cg_image cg_image_across(const cg_mesh *mesh, int32_t edge)
{
    return mesh->corner_image[cg_next(edge)] -
           mesh->corner_image[cg_previous(mesh->opposite[edge])];
}

/* The two triangles on the edge a-b: (c, a, b) and (d, b, a). A flip joins c to d instead. */
enum { CG_A, CG_B, CG_C, CG_D };
typedef struct {
    int32_t near_edge, far_edge; /* the corners at c and at d */
    int32_t cell[4];
    cg_image image[4]; /* as seen from (c, a, b) */
    cg_image across;
} cg_quad;

CG_KERNEL cg_quad cg_quad_at(const cg_mesh *mesh, int32_t edge)
{
    cg_quad quad;
    quad.near_edge = edge;
    quad.far_edge = mesh->opposite[edge];
    quad.across = cg_image_across(mesh, edge);
    const int32_t corner[4] = {cg_next(edge), cg_previous(edge), edge, quad.far_edge};
    for (int k = 0; k < 4; k++) {
        quad.cell[k] = mesh->corner_cell[corner[k]];
        quad.image[k] = mesh->corner_image[corner[k]];
    }
    quad.image[CG_D] += quad.across;
    return quad;
}

/* In a very small box a cell can border its own image. */
CG_KERNEL bool cg_quad_repeats_a_cell(const cg_quad *quad)
{
    const int32_t a = quad->cell[CG_A], b = quad->cell[CG_B];
    const int32_t c = quad->cell[CG_C], d = quad->cell[CG_D];
    return a == b || a == c || a == d || b == c || b == d || c == d;
}

/* Whether a keeps the near triangle after a flip. The triangle whose unshared cell has the lower
 * id keeps that role, so a flip and its reverse restore both vertex ids. */
CG_KERNEL bool cg_quad_near_goes_to_a(const cg_mesh *mesh, const cg_quad *quad)
{
    const int32_t *id = mesh->cell_id;
    return (id[quad->cell[CG_C]] < id[quad->cell[CG_D]]) ==
           (id[quad->cell[CG_A]] < id[quad->cell[CG_B]]);
}

CG_KERNEL void cg_set_corner(const cg_mesh *mesh, int32_t corner, int32_t cell, cg_image image,
                             int32_t opposite)
{
    mesh->corner_cell[corner] = cell;
    mesh->corner_image[corner] = image;
    mesh->opposite[corner] = opposite;
    mesh->opposite[opposite] = corner;
    mesh->first_corner[cell] = corner;
}

/* Replaces the quad's triangles with (a, d, c) and (b, c, d), whose first corners face the new
 * edge. It touches nothing that a flip of four other cells reads or writes. */
CG_KERNEL void cg_flip(const cg_mesh *mesh, const cg_quad *quad)
{
    const int32_t beyond_bc = mesh->opposite[cg_next(quad->near_edge)];
    const int32_t beyond_ca = mesh->opposite[cg_previous(quad->near_edge)];
    const int32_t beyond_ad = mesh->opposite[cg_next(quad->far_edge)];
    const int32_t beyond_db = mesh->opposite[cg_previous(quad->far_edge)];

    /* Each triangle keeps its own frame of images, so that vertices unwrap smoothly. */
    const bool near_to_a = cg_quad_near_goes_to_a(mesh, quad);
    const int32_t at_a = 3 * cg_triangle_of(near_to_a ? quad->near_edge : quad->far_edge);
    const int32_t at_b = 3 * cg_triangle_of(near_to_a ? quad->far_edge : quad->near_edge);
    const cg_image frame_a = near_to_a ? 0 : quad->across;
    const cg_image frame_b = near_to_a ? quad->across : 0;

    const int32_t *cell = quad->cell;
    const cg_image *image = quad->image;
    cg_set_corner(mesh, at_a, cell[CG_A], image[CG_A] - frame_a, at_b);
    cg_set_corner(mesh, at_a + 1, cell[CG_D], image[CG_D] - frame_a, beyond_ca);
    cg_set_corner(mesh, at_a + 2, cell[CG_C], image[CG_C] - frame_a, beyond_ad);
    cg_set_corner(mesh, at_b, cell[CG_B], image[CG_B] - frame_b, at_a);
    cg_set_corner(mesh, at_b + 1, cell[CG_C], image[CG_C] - frame_b, beyond_db);
    cg_set_corner(mesh, at_b + 2, cell[CG_D], image[CG_D] - frame_b, beyond_bc);
}
