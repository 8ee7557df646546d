/* Copying each cell's ring, and each vertex's links, out of the mesh into the rows of view.h. */
#pragma once

#include "kernels/state/points.h"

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

/* The ring starts at the lowest; see cg_ring_start(). */
CG_KERNEL int64_t cg_ring_rank(const cg_mesh *mesh, int32_t corner)
{
    return (int64_t)mesh->cell_id[mesh->corner_cell[cg_next(corner)]] * 0x100000000 +
           cg_image_between(mesh, corner, cg_next(corner));
}

/* The corner that lies `slot` swings on from a cell's first, reached the shorter way round. */
CG_KERNEL int32_t cg_corner_at_slot(const cg_mesh *mesh, int32_t cell, int32_t slot, int32_t sides)
{
    const bool forwards = 2 * slot <= sides;
    int32_t corner = mesh->first_corner[cell];
    CG_NO_UNROLL
    for (int32_t k = forwards ? slot : sides - slot; k > 0; k--) {
        const int32_t across = mesh->opposite[forwards ? cg_next(corner) : cg_previous(corner)];
        corner = forwards ? cg_next(across) : cg_previous(across);
    }
    return corner;
}

/* The kernels read the slots beyond a ring, and mask what they find. In SPV those hold 0, which is
 * always a live index. In AVM a T1 may be moving any vertex but the cell's own, so they hold one of
 * those. Images are zero already, except near the seam. */
CG_KERNEL void cg_resize_row(const cg_rows *rows, cg_model model, int32_t cell, int32_t length,
                             int32_t corner)
{
    const int32_t old_header = rows->header[cell];
    if (old_header & 1)
        for (int slot = 0; slot < CG_RING_SLOTS; slot++)
            rows->image[slot * rows->pitch + cell] = 0;
    const int32_t last = model == CG_SPV ? old_header >> 1 : (int32_t)CG_RING_SLOTS;
    for (int32_t slot = length + 1; slot <= last && slot < CG_RING_SLOTS; slot++)
        rows->index[slot * rows->pitch + cell] = model == CG_SPV ? 0 : cg_triangle_of(corner);
}

CG_KERNEL void cg_fill_slot(const cg_rows *rows, int32_t cell, int32_t slot, int32_t index,
                            cg_image image)
{
    rows->index[slot * rows->pitch + cell] = index;
    if (image != 0)
        rows->image[slot * rows->pitch + cell] = image;
}

/* Slot 0 is repeated after the last, to close the ring. */
CG_KERNEL void cg_build_ring(const cg_view *view, cg_model model, int32_t cell)
{
    const cg_mesh *mesh = &view->mesh;
    cg_resize_row(&view->geometry.ring, model, cell, 2, mesh->first_corner[cell]);
    const int32_t start = mesh->first_corner[cell] =
        cg_has_outside(view, model) ? cg_lowest_vertex(mesh, view->vertex_id, cell)
                                    : cg_ring_start(mesh, cell);
    int32_t length = 0, crosses_seam = 0;
    for (int32_t corner = start;; corner = cg_swing(mesh, corner), length++) {
        const cg_image image = cg_ring_image(mesh, model, corner);
        crosses_seam |= image != 0;
        if (length < CG_RING_SLOTS)
            cg_fill_slot(&view->geometry.ring, cell, length, cg_ring_index(mesh, model, corner),
                         image);
        if (length > 0 && corner == start)
            break;
    }
    CG_ASSERT(length >= 3 && mesh->corner_cell[start] == cell);
    view->geometry.ring.header[cell] = 2 * length + (crosses_seam || length >= CG_RING_SLOTS);
}

/* The same, for the rounds of flips, in which a GPU waits on every load. It follows the ring once
 * and only then reads what lies on it, so that those loads overlap. */
CG_KERNEL void cg_build_ring_quickly(const cg_view *view, cg_model model, int32_t cell)
{
    enum { MOST = CG_RING_SLOTS - 1 };
    const cg_mesh *mesh = &view->mesh;
    int32_t corner[MOST + 1], index[MOST], length = 0;
    corner[0] = mesh->first_corner[cell];
    CG_UNROLL
    for (int k = 1; k <= MOST; k++) {
        corner[k] = length ? corner[0] : cg_swing(mesh, corner[k - 1]);
        length = !length && corner[k] == corner[0] ? k : length;
    }
    if (length == 0 || cg_has_outside(view, model)) {
        cg_build_ring(view, model, cell);
        return;
    }

    int32_t neighbour[MOST], id[MOST], start = 0, start_corner = 0, crosses_seam = 0;
    cg_image own[MOST], other[MOST];
    CG_UNROLL
    for (int k = 0; k < MOST; k++) {
        neighbour[k] = mesh->corner_cell[cg_next(corner[k])];
        own[k] = mesh->corner_image[corner[k]];
        other[k] = mesh->corner_image[cg_next(corner[k])];
    }
    CG_UNROLL
    for (int k = 0; k < MOST; k++)
        id[k] = mesh->cell_id[neighbour[k]];
    cg_resize_row(&view->geometry.ring, model, cell, length, corner[0]);
    int64_t lowest = INT64_MAX;
    CG_UNROLL
    for (int k = 0; k < MOST; k++) {
        const int64_t rank = (int64_t)id[k] * 0x100000000 + other[k] - own[k];
        start = rank < lowest ? k : start;
        start_corner = rank < lowest ? corner[k] : start_corner;
        lowest = rank < lowest ? rank : lowest;
        index[k] = model == CG_SPV ? neighbour[k] : cg_triangle_of(corner[k]);
    }
    CG_UNROLL
    for (int k = 0; k < MOST; k++) {
        const cg_image image = (model == CG_SPV ? other[k] : 0) - own[k];
        crosses_seam |= image != 0;
        if (k < length)
            cg_fill_slot(&view->geometry.ring, cell, k < start ? k - start + length : k - start,
                         index[k], image);
        if (k == start)
            cg_fill_slot(&view->geometry.ring, cell, length, index[k], image);
    }
    mesh->first_corner[cell] = start_corner;
    view->geometry.ring.header[cell] = 2 * length + crosses_seam;
}

/* Those of a vertex on the rim are never plain. */
CG_KERNEL void cg_build_links(const cg_view *view, int32_t vertex)
{
    const cg_rows *rows = &view->geometry.links;
    int32_t is_unusual = 0;
    for (int slot = 0; slot < 3; slot++) {
        const int32_t edge = 3 * vertex + slot;
        const cg_image image = cg_image_along(&view->mesh, edge);
        rows->index[slot * rows->pitch + vertex] = cg_triangle_of(view->mesh.opposite[edge]);
        rows->image[slot * rows->pitch + vertex] = image;
        is_unusual |= image != 0 || view->mesh.corner_cell[edge] == CG_NO_CELL;
    }
    rows->header[vertex] = 2 * 3 + is_unusual;
}

CG_KERNEL int32_t cg_cell_sides(const cg_view *view, int32_t cell)
{
    return view->geometry.ring.header[cell] >> 1;
}
