/* What the passes that keep an AVM tissue from overlapping work in. None of it outlasts a step. */
#pragma once

#include "kernels/state/corners.h"

enum {
    /* One thread tries the changes at the rim, and a desktop GPU ends a kernel that takes seconds.
     */
    CG_MOST_RIM_CHANGES = 512,
    CG_ENTRIES_PER_CHANGE = 4, /* that it may add to the grid */
};

typedef struct {
    int32_t vertex;
    uint32_t next; /* 1 more than the next entry in its bucket, or 0 */
    int32_t end;   /* of its side */
    int32_t is_crowded;
    cg_xy side; /* as it was filed */
} cg_rim_entry;

typedef struct {
    double columns_per_length, rows_per_length, tilt;
    double longest_side;
    double near; /* sides that are further apart than this neither join nor have crossed */
    int32_t columns, rows; /* after which it repeats; 0 in an open tissue */
    int32_t shift;         /* from a hash to a bucket */
} cg_rim_grid;

typedef struct {
    uint32_t cells;                  /* listed in repair.suspects */
    uint32_t rim, marked, changes;   /* the lengths of those lists */
    uint32_t longest_side;           /* of the rim, squared, as the bits of a float */
    uint32_t last_fault, last_moved; /* the last round with one */
    uint32_t culprit;                /* 1 more than the id of a cell at fault */
    int32_t freed;                   /* see cg_free_triangle() */
    cg_rim_grid grid;
} cg_collision_state;

typedef struct {
    cg_collision_state *state;
    cg_rim_entry *rim;
    uint32_t *buckets;
    uint32_t *mark;              /* per vertex; zero between steps */
    int32_t *marked;             /* those whose mark is not */
    cg_xy *shift;                /* for each of those, in this round; infinite if it stays */
    struct cg_event *candidates; /* the vertices at which the rim may change */
} cg_collision_arrays;

/* The most vertices that the changes of one step can add, and the padding after them. */
CG_KERNEL int32_t cg_vertex_reserve(const cg_mesh *mesh)
{
    const int32_t vertices = cg_vertex_count(mesh);
    return 2 * (vertices < CG_MOST_RIM_CHANGES ? vertices : (int32_t)CG_MOST_RIM_CHANGES) +
           CG_PADDING;
}
