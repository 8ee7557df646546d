/* The periodic box on the host. */
#pragma once

#include <stddef.h>

#include "cellgpu/error.h"
#include "kernels/mesh/wrap.h"

/* Coordinates in units of the two box vectors. */
static inline cg_xy cg_box_fraction(cg_box box, cg_xy position)
{
    const double t = position.y / box.ly;
    return cg_xy_of((position.x - t * box.xy) / box.lx, t);
}

/* No edge of a Delaunay mesh reaches further along x or y. */
static inline double cg_longest_side(cg_box box)
{
    return fmax(box.lx + fabs(box.xy), box.ly);
}

typedef struct {
    cg_xy low, high;
} cg_bounds;

/* Of at least one point. */
cg_bounds cg_bounds_of(const cg_xy *points, size_t count);

static inline cg_xy cg_middle_of_bounds(cg_bounds bounds)
{
    return cg_xy_scale(0.5, cg_xy_add(bounds.low, bounds.high));
}

/* The distances between opposite sides. */
cg_xy cg_box_widths(cg_box box);

/* Takes Lx off the tilt as often as makes it least, and returns how often. */
int32_t cg_box_untilt(cg_box *box);

/* The box of least tilt that has the same periodic images. */
static inline cg_box cg_box_upright(cg_box box)
{
    return (cg_box){box.lx, box.ly, remainder(box.xy, box.lx)};
}

/* The image that brings a separation closest to zero, in fractions of the upright box. */
cg_image cg_box_nearest_image(cg_box box, cg_xy separation);

/* Reads "Lx Ly" or "Lx Ly xy". */
bool cg_box_parse(const char *text, cg_box *box, cg_error *error);

enum { CG_MOST_TILT = 10 }; /* in units of Lx */

/* Checks that the sides are positive and of a size that doubles handle. */
bool cg_box_check(cg_box box, cg_error *error);
