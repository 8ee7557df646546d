/* One normal mode of a saved frame, for a picture. */
#pragma once

#include "cellgpu/recording.h"

/* Start it as {0}, and destroy it whatever the outcome. */
typedef struct {
    int64_t number; /* from 0, by rising eigenvalue */
    double eigenvalue;
    cg_xy *motion;     /* of each point; its mean square over the free ones is 1 */
    double largest;    /* length of those */
    double *amplitude; /* of each cell: in AVM, the root mean square over its vertices */
} cg_mode_shape;

/* Refuses a frame that is not at rest. */
bool cg_mode_shape_find(cg_mode_shape *shape, const cg_recording *recording, int64_t frame,
                        int64_t number, cg_notes notes, cg_error *error);
void cg_mode_shape_destroy(cg_mode_shape *shape);
