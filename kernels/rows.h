/* Building and reading the neighbour rows of view.h. */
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
    rows->header[cell] = 2 * length + crosses_seam;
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

/* The rows of a group. */
typedef struct {
    cg_int length;
    bool crosses_seam; /* if not, as in most groups, the images are never read */
} cg_row_shape;

CG_KERNEL cg_row_shape cg_row_shape_of(const cg_rows *rows, const cg_group *group)
{
    const cg_int header = cg_group_ints(group, rows->header);
    const cg_row_shape shape = {header >> 1, cg_lanes_in(cg_exceeds(header & 1, 0)) != 0};
    return shape;
}

/* Room for one slot of a group's rows, where it cannot be read in place. */
typedef struct {
    int32_t index[CG_LANES];
    cg_image image[CG_LANES];
} cg_slot_scratch;

typedef struct {
    const int32_t *index;
    const cg_image *image; /* NULL if all are zero */
} cg_slot;

CG_KERNEL cg_slot cg_row_slot(const cg_rows *rows, const cg_group *group, bool crosses_seam,
                              int32_t slot, cg_slot_scratch *scratch)
{
    const int64_t offset = slot * rows->stride;
    cg_slot result = {cg_group_entries(group, rows->index + offset, scratch->index), NULL};
    if (crosses_seam)
        result.image = cg_group_entries(group, rows->image + offset, scratch->image);
    return result;
}

/* A slot beyond the stored ones, found by walking the mesh. */
CG_KERNEL_COLD void cg_walk_to_slot(const cg_view *view, cg_model model, int32_t cell, int32_t slot,
                                    int32_t *index, cg_image *image)
{
    *index = *image = 0;
    if (slot > cg_cell_sides(view, cell))
        return;
    int32_t corner = view->mesh.first_corner[cell];
    for (int32_t k = 0; k < slot; k++)
        corner = cg_swing(&view->mesh, corner);
    *index = cg_ring_index(&view->mesh, model, corner);
    *image = cg_ring_image(&view->mesh, model, corner);
}

CG_KERNEL cg_slot cg_ring_slot(const cg_view *view, cg_model model, const cg_group *group,
                               bool crosses_seam, int32_t slot, cg_slot_scratch *scratch)
{
    if (slot < CG_RING_SLOTS)
        return cg_row_slot(&view->ring, group, crosses_seam, slot, scratch);
    for (int lane = 0; lane < CG_LANES; lane++)
        cg_walk_to_slot(view, model, group->member[lane], slot, &scratch->index[lane],
                        &scratch->image[lane]);
    const cg_slot result = {scratch->index, scratch->image};
    return result;
}

/* The vector from `origin` to the slot's points, which were gathered as `point`. */
CG_KERNEL cg_vec cg_reach_slot(const cg_view *view, cg_point origin, cg_point point, cg_slot slot)
{
    return slot.image ? cg_separation_across(view, origin, point, cg_load_int(slot.image))
                      : cg_separation(view, origin, point);
}
