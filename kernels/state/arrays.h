/* The table of a tissue's arrays. Allocation, transfer to a device, sorting, division, compaction,
 * flips, checkpoints, frames and the memory estimate all loop over it. The parameters of [cells]
 * add a row each. */
#pragma once

#include "kernels/state/features.h"
#include "kernels/state/types.h"

typedef enum {
    CG_ON_CELLS,
    CG_ON_POINTS,    /* cells in SPV, vertices in AVM */
    CG_ON_VERTICES,  /* AVM only. A vertex and its triangle share an index */
    CG_ON_JUNCTIONS, /* AVM only, by corner. The two that face a junction hold the same value */
    CG_ON_CORNERS,
} cg_home;

/* What a daughter cell or a new vertex gets. A junction that is cut passes its values on to both
 * halves, and one that a T1 or a division makes gets the default. */
typedef enum { CG_INHERITED, CG_DEFAULTED } cg_birth;

typedef enum { CG_CHECKPOINTED, CG_NOT_CHECKPOINTED } cg_keeping;

/* The columns: name, type, home, the features with which it is present, default, at birth, in
 * checkpoints, its name in frames or NULL, and the output fields that those must have. */
/* clang-format off */
#define CG_STATE_ARRAYS(X) \
    /* It may stray from the box between two wraps. */ \
    X(position,     cg_xy,    CG_ON_POINTS,    CG_ALWAYS,  0,  CG_INHERITED, CG_CHECKPOINTED, NULL, 0) \
    /* Half a step behind the position. */ \
    X(momentum,     cg_xy,    CG_ON_POINTS,    CG_MOMENTA, 0,  CG_INHERITED, CG_CHECKPOINTED, NULL, 0) \
    X(cell_wraps,   cg_wraps, CG_ON_CELLS,     CG_ALWAYS,  0,  CG_INHERITED, CG_CHECKPOINTED, NULL, 0) \
    X(vertex_wraps, cg_wraps, CG_ON_VERTICES,  CG_ALWAYS,  0,  CG_INHERITED, CG_CHECKPOINTED, NULL, 0) \
    /* Its unwrapped centre in the first frame, if it was there. Checkpoints keep it by id. */ \
    X(origin,       cg_xy,    CG_ON_CELLS,     CG_ALWAYS,  NAN, CG_DEFAULTED, CG_NOT_CHECKPOINTED, NULL, 0) \
    X(director,     double,   CG_ON_CELLS,     CG_ALWAYS,  0,  CG_INHERITED, CG_CHECKPOINTED, "director", CG_IF(DIRECTOR)) \
    X(species,      int32_t,  CG_ON_CELLS,     CG_ALWAYS,  0,  CG_INHERITED, CG_CHECKPOINTED, "species", CG_IF(SPECIES)) \
    X(parent,       int32_t,  CG_ON_CELLS,     CG_LINEAGE, -1, CG_DEFAULTED, CG_CHECKPOINTED, "parent", 0) \
    X(vertex_id,    int32_t,  CG_ON_VERTICES,  CG_ALWAYS,  0,  CG_DEFAULTED, CG_CHECKPOINTED, "id", CG_IF(POPULATION) | CG_IF(VERTICES)) \
    /* Where its terms of a sum go, which follows from its id. */ \
    X(term_slot,    int32_t,  CG_ON_POINTS,    CG_RANKS,   0,  CG_DEFAULTED, CG_NOT_CHECKPOINTED, NULL, 0) \
    /* The step of the T1 that made it, as cg_step_mark() gives it. */ \
    X(made_at,      uint32_t, CG_ON_JUNCTIONS, CG_ALWAYS,  0,  CG_DEFAULTED, CG_NOT_CHECKPOINTED, NULL, 0)

/* The members of cg_mesh. They hold indices, so surgery and sorting also renumber them. */
#define CG_MESH_ARRAYS(X) \
    X(cell_id,      int32_t,  CG_ON_CELLS,     CG_ALWAYS,  0,  CG_DEFAULTED, CG_CHECKPOINTED, "id", CG_IF(POPULATION)) \
    X(first_corner, int32_t,  CG_ON_CELLS,     CG_ALWAYS,  0,  CG_DEFAULTED, CG_CHECKPOINTED, NULL, 0) \
    X(corner_cell,  int32_t,  CG_ON_CORNERS,   CG_ALWAYS,  0,  CG_DEFAULTED, CG_CHECKPOINTED, NULL, 0) \
    X(corner_image, cg_image, CG_ON_CORNERS,   CG_ALWAYS,  0,  CG_DEFAULTED, CG_CHECKPOINTED, NULL, 0) \
    X(opposite,     int32_t,  CG_ON_CORNERS,   CG_ALWAYS,  0,  CG_DEFAULTED, CG_CHECKPOINTED, NULL, 0)
/* clang-format on */

/* The host's tissue and the kernels' view have the same members, under the same names. */
#define CG_POINTER_TO_ARRAY(name, type, ...) type *name; /* NOLINT(bugprone-macro-parentheses) */
#define CG_STATE_MEMBERS                                                                           \
    cg_mesh mesh;                                                                                  \
    cg_cell_values parameter[CG_PARAMETER_COUNT];                                                  \
    CG_STATE_ARRAYS(CG_POINTER_TO_ARRAY)
