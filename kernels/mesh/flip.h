/* Flipping an edge of the triangulation, which in the tissue is a T1 transition. */
#pragma once

#include "kernels/state/corners.h"

typedef enum { CG_EDGE_FINE, CG_EDGE_FLIP, CG_EDGE_STUCK } cg_verdict;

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
    const int32_t *cell = quad->cell;
    return (cg_id_of(mesh, cell[CG_C]) < cg_id_of(mesh, cell[CG_D])) ==
           (cg_id_of(mesh, cell[CG_A]) < cg_id_of(mesh, cell[CG_B]));
}

CG_KERNEL void cg_set_corner(const cg_mesh *mesh, int32_t corner, int32_t cell, cg_image image,
                             int32_t opposite)
{
    mesh->corner_cell[corner] = cell;
    mesh->corner_image[corner] = image;
    mesh->opposite[corner] = opposite;
    mesh->opposite[opposite] = corner;
    if (cell != CG_NO_CELL)
        mesh->first_corner[cell] = corner;
}

/* Replaces the quad's triangles with (a, d, c) and (b, c, d), whose first corners face the new
 * edge. It touches nothing that a flip of four other cells reads or writes. */
CG_KERNEL void cg_flip(const cg_mesh *mesh, const cg_quad *quad)
{
    CG_ASSERT(mesh->opposite[quad->far_edge] == quad->near_edge);
    CG_ASSERT(!cg_quad_repeats_a_cell(quad) || quad->cell[CG_D] == CG_NO_CELL);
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
