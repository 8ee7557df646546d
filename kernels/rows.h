/* Building the neighbour rows of view.h. */
#pragma once

#include "points.h"

/* What a cell's ring holds at one of its corners. */
CG_KERNEL int32_t cg_ring_index(const cg_mesh *mesh, cg_model model, int32_t corner)
{
    return model == CG_SPV ? mesh->corner_cell[cg_next(corner)] : cg_triangle_of(corner);
}

CG_KERNEL cg_image cg_ring_image(const cg_mesh *mesh, cg_model model, int32_t corner)
{
    return model == CG_SPV ? cg_image_between(mesh, corner, cg_next(corner))
                           : -mesh->corner_image[corner];
}

/* Slot 0 is repeated after the last, to close the ring. Later slots keep stale but valid indices,
 * which the kernels mask. Images are zero already, except near the seam. */
CG_KERNEL void cg_build_ring(const cg_view *view, cg_model model, int32_t cell)
{
    const cg_mesh *mesh = &view->mesh;
    const cg_rows *rows = &view->ring;
    if (rows->header[cell] & 1)
        for (int slot = 0; slot < CG_RING_SLOTS; slot++)
            rows->image[slot * rows->stride + cell] = 0;

    const int32_t start = mesh->first_corner[cell] = cg_ring_start(mesh, cell);
    int32_t length = 0, crosses_seam = 0;
    for (int32_t corner = start;; corner = cg_swing(mesh, corner), length++) {
        const cg_image image = cg_ring_image(mesh, model, corner);
        crosses_seam |= image != 0;
        if (length < CG_RING_SLOTS) {
            rows->index[length * rows->stride + cell] = cg_ring_index(mesh, model, corner);
            if (image != 0)
                rows->image[length * rows->stride + cell] = image;
        }
        if (length > 0 && corner == start)
            break;
    }
    rows->header[cell] = 2 * length + (crosses_seam || length >= CG_RING_SLOTS);
}

CG_KERNEL void cg_build_links(const cg_view *view, int32_t vertex)
{
    const cg_rows *rows = &view->links;
    int32_t crosses_seam = 0;
    for (int slot = 0; slot < 3; slot++) {
        const int32_t edge = 3 * vertex + slot;
        const cg_image image = cg_image_across(&view->mesh, edge);
        rows->index[slot * rows->stride + vertex] = cg_triangle_of(view->mesh.opposite[edge]);
        rows->image[slot * rows->stride + vertex] = image;
        crosses_seam |= image != 0;
    }
    rows->header[vertex] = 2 * 3 + crosses_seam;
}

CG_KERNEL int32_t cg_cell_sides(const cg_view *view, int32_t cell)
{
    return view->ring.header[cell] >> 1;
}
