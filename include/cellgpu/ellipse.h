/* How long a cell is, and which way it points. */
#pragma once

#include "cellgpu/tissue.h"

/* The ellipse with the cell's shape tensor, which is the mean of r (x) r over its area, with r
 * taken from its centroid. Both are NaN for a cell so folded that no ellipse has that tensor. */
typedef struct {
    double aspect_ratio; /* the long axis over the short one */
    double orientation;  /* of the long axis, from -pi/2 to pi/2; NaN if the cell is round */
} cg_ellipse;

cg_ellipse cg_ellipse_of(const cg_tissue *tissue, int32_t cell);
