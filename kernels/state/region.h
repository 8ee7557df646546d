/* A part of the plane, as a config writes it. */
#pragma once

#include "types.h"

typedef enum { CG_NO_REGION, CG_DISC, CG_X_STRIPE, CG_Y_STRIPE, CG_RECTANGLE } cg_region_shape;

typedef struct {
    cg_xy centre; /* of a disc */
    double radius;
    int64_t shape;   /* a cg_region_shape; with no padding after it, regions compare as bytes */
    cg_xy low, high; /* of a rectangle; a stripe has only their x, or only their y */
} cg_region;
