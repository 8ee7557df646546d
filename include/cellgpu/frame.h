/* What is saved of a tissue at one step, and the observables that sum it up. */
#pragma once

#include "cellgpu/conditions.h"
#include "cellgpu/outline.h"

/* Start it with its tissue, conditions and observation, and the rest zero. */
typedef struct {
    const cg_tissue *tissue;
    const cg_conditions *conditions;
    const cg_observation *observed;
    cg_sample sample;
    double time, largest_force;
    int64_t crossed_cells;
    int32_t *cell_order, *vertex_order; /* indices, from the lowest id up */
    cg_contacts contacts;               /* of finite cells */
    cg_outline outline;                 /* with CG_RIM */
} cg_frame;

static inline const cg_xy *cg_frame_centres(const cg_frame *frame)
{
    return frame->tissue->model == CG_AVM ? frame->observed->centroid : frame->tissue->position;
}

static inline const int32_t *cg_frame_point_order(const cg_frame *frame)
{
    return frame->vertex_order ? frame->vertex_order : frame->cell_order;
}

void cg_frame_destroy(cg_frame *frame);

/* Each fails rather than let a value that is not finite be saved. The first brings the frame up to
 * date with its tissue and observation. */
bool cg_frame_update(cg_frame *frame, cg_sample sample, cg_error *error);
bool cg_check_sample(const cg_sample *sample, cg_error *error);
