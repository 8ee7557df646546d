/* What is saved of a tissue at one step, and the observables that sum it up. */
#pragma once

#include "cellgpu/conditions.h"

typedef struct {
    double energy, shape_index, msd;
    double kinetic_energy, largest_force;
    cg_stress stress;
    int64_t rearrangements, crossed_cells;
} cg_observables;

/* The unwrapped centres in the first frame, by id. Later cells have ids beyond the count. */
typedef struct {
    cg_xy *centre;
    int64_t count;
} cg_origin;

/* Start it with its tissue, conditions and observation, and the rest zero. */
typedef struct {
    const cg_tissue *tissue;
    const cg_conditions *conditions;
    const cg_observation *observed;
    cg_observables observables;
    int32_t *cell_order, *vertex_order; /* indices, from the lowest id up */
    cg_xy *centroid;                    /* AVM, by index */
    cg_origin origin;
    bool has_origin; /* if not, each update takes the present as the origin */
    double time;
} cg_frame;

static inline const cg_xy *cg_frame_centres(const cg_frame *frame)
{
    return frame->centroid ? frame->centroid : frame->tissue->position;
}

static inline const int32_t *cg_frame_point_order(const cg_frame *frame)
{
    return frame->vertex_order ? frame->vertex_order : frame->cell_order;
}

void cg_frame_destroy(cg_frame *frame);

/* Brings the frame up to date with its tissue, conditions and observation. Sums run in order of id,
 * so the memory order changes no bit. It fails rather than let a value that is not finite be saved.
 */
bool cg_frame_update(cg_frame *frame, cg_error *error);
