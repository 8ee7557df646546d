/* Reading the neighbour rows of a group, slot by slot. */
#pragma once

#include "kernels/mesh/rings.h"
#include "kernels/state/records.h"

/* Whether the cells are cut by discs. The passes of every step know that as they are compiled. */
typedef enum { CG_PERHAPS_CUT, CG_CUT, CG_UNCUT } cg_cutting;

/* The rows of a group. Most groups are plain: they have no images to read, and no slots beyond the
 * stored ones. */
typedef struct {
    const cg_group *group;
    cg_int length;
    bool plain;
    bool general; /* known at compile time: whether to look for more than a plain active run */
    cg_cutting cut;
} cg_ring;

CG_KERNEL cg_ring cg_ring_of(const cg_rows *rows, const cg_group *group)
{
    const cg_int header = cg_group_ints(group, rows->header);
    const cg_ring ring = {group, header >> 1, cg_lanes_in(cg_exceeds(header & 1, 0)) == 0, false,
                          CG_PERHAPS_CUT};
    return ring;
}

CG_KERNEL bool cg_has_side_terms(const cg_view *view, const cg_ring *ring)
{
    return ring->general && cg_has(view, CG_SIDE_TERMS);
}

/* One slot of a group's rows. A vector build reads it in place. */
typedef struct {
#ifdef CG_VECTOR_BYTES
    const int32_t *index;
#else
    int32_t index[1];
#endif
    cg_int image;
} cg_slot;

/* Room for a slot that cannot be read in place. */
typedef struct {
    int32_t index[CG_LANES];
    cg_image image[CG_LANES];
} cg_slot_scratch;

CG_KERNEL cg_slot cg_slot_of(const int32_t *index, cg_int image)
{
#ifdef CG_VECTOR_BYTES
    const cg_slot slot = {index, image};
#else
    const cg_slot slot = {{*index}, image};
#endif
    return slot;
}

CG_KERNEL cg_slot cg_row_slot(const cg_rows *rows, const cg_ring *ring, int32_t k,
                              cg_slot_scratch *scratch)
{
    const int64_t offset = k * rows->pitch;
    cg_int image = {0};
    if (!ring->plain)
        image = cg_group_ints(ring->group, rows->image + offset);
    return cg_slot_of(cg_group_entries(ring->group, rows->index + offset, scratch->index), image);
}

/* A slot beyond the stored ones, found by walking the mesh. Any beyond the ring repeats slot 0. */
CG_KERNEL_COLD void cg_walk_to_slot(const cg_view *view, cg_model model, int32_t cell, int32_t slot,
                                    int32_t *index, cg_image *image)
{
    int32_t corner = view->mesh.first_corner[cell];
    CG_NO_UNROLL
    for (int32_t k = slot > cg_cell_sides(view, cell) ? 0 : slot; k > 0; k--)
        corner = cg_swing(&view->mesh, corner);
    *index = cg_ring_index(&view->mesh, model, corner);
    *image = cg_ring_image(&view->mesh, model, corner);
}

CG_KERNEL cg_slot cg_ring_slot(const cg_view *view, cg_model model, const cg_ring *ring, int32_t k,
                               cg_slot_scratch *scratch)
{
    if (k < CG_RING_SLOTS || (CG_LANES > 1 && ring->plain))
        return cg_row_slot(&view->geometry.ring, ring, k, scratch);
    for (int lane = 0; lane < CG_LANES; lane++)
        cg_walk_to_slot(view, model, ring->group->member[lane], k, &scratch->index[lane],
                        &scratch->image[lane]);
    return cg_slot_of(scratch->index, cg_load_int(scratch->image));
}

/* The vector from `origin` to an image of a point. */
CG_KERNEL cg_vec cg_reach(const cg_view *view, const cg_ring *ring, cg_point origin, cg_point point,
                          cg_int image)
{
    return ring->plain ? cg_separation(view, origin, point)
                       : cg_separation_across(view, origin, point, image);
}

/* What a slot points to: a point, or a record that starts with one. */
typedef struct {
    cg_record record;
    cg_int image, type;
} cg_neighbour;

/* A walk round a ring. A GPU thread stalls at the first use of a load, so a single lane reads each
 * neighbour one turn early, and each slot two. */
typedef struct {
    const cg_ring *ring;
    cg_model model;
    const void *points; /* unless it fetches records */
    bool fetches_records;
    int32_t k;
    cg_neighbour early_neighbour;
    cg_slot early_slot;
} cg_walk;

CG_KERNEL cg_neighbour cg_walk_fetch(const cg_view *view, const cg_walk *walk, cg_slot slot)
{
    cg_neighbour neighbour = {
        {{cg_all(0), cg_all(0)}, cg_all(0), cg_all(0)}, slot.image, slot.image};
    if (cg_has_side_terms(view, walk->ring))
        neighbour.type = cg_gather_ints(view->species, slot.index);
    if (walk->fetches_records)
        neighbour.record = cg_fetch_records(view, slot.index);
    else
        neighbour.record.vector = cg_gather_points(walk->points, slot.index);
    return neighbour;
}

CG_KERNEL void cg_walk_begin(const cg_view *view, cg_model model, const cg_ring *ring,
                             const void *points, bool fetches_records, cg_walk *walk)
{
    walk->ring = ring;
    walk->model = model;
    walk->points = points;
    walk->fetches_records = fetches_records;
    walk->k = 0;
    if (CG_LANES == 1) {
        cg_slot_scratch scratch;
        const cg_slot first = cg_row_slot(&view->geometry.ring, ring, 0, &scratch);
        walk->early_slot = cg_row_slot(&view->geometry.ring, ring, 1, &scratch);
        walk->early_neighbour = cg_walk_fetch(view, walk, first);
    }
}

CG_KERNEL cg_neighbour cg_walk_next(const cg_view *view, cg_walk *walk)
{
    cg_slot_scratch scratch;
    const int32_t k = walk->k++;
    if (CG_LANES > 1)
        return cg_walk_fetch(view, walk, cg_ring_slot(view, walk->model, walk->ring, k, &scratch));
    const cg_neighbour neighbour = walk->early_neighbour;
    walk->early_neighbour = cg_walk_fetch(view, walk, walk->early_slot);
    walk->early_slot = cg_ring_slot(view, walk->model, walk->ring, k + 2, &scratch);
    return neighbour;
}

/* The lanes whose ring has a slot k. */
CG_KERNEL cg_mask cg_ring_reaches(const cg_ring *ring, int32_t k)
{
    return cg_exceeds(ring->length, k);
}
