/* What is saved of a tissue at one step, and the observables that sum it up. */
#pragma once

#include "cellgpu/tissue.h"

/* Positive under tension. */
typedef struct {
    double xx, xy, yy;
} cg_stress;

/* What the kernels find for the tissue's present positions, in memory order. */
typedef struct {
    double *area, *perimeter, *energy;
    cg_xy *force, *velocity; /* per moving point; NULL unless asked for */
    cg_xy *load;             /* pressure and tension; NULL unless the stress is asked for */
    cg_stress *stress;
    bool has_inertia;
    uint32_t pinned_types;
} cg_survey;

typedef struct {
    double energy, shape_index, msd;
    double kinetic_energy, largest_force;
    cg_stress stress;
    int64_t rearrangements, crossed_cells;
} cg_observables;

typedef struct {
    const cg_tissue *tissue;
    const cg_survey *survey;
    cg_observables observables;
    int32_t *index_of_id, *point_of_id;
    cg_xy *centre;   /* by index; the tissue's positions in SPV, the centroids in AVM */
    cg_xy *origin;   /* by id: unwrapped centres in the first frame */
    bool has_origin; /* if not, each update takes the present as the origin */
    double time;
} cg_frame;

bool cg_frame_create(cg_frame *frame, const cg_tissue *tissue, const cg_survey *survey,
                     cg_error *error);
void cg_frame_destroy(cg_frame *frame);

/* Brings the frame up to date with its tissue and survey. Sums run in order of id, so the memory
 * order changes no bit. It fails rather than let a value that is not finite be saved. */
bool cg_frame_update(cg_frame *frame, cg_error *error);
