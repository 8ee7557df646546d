/* Regions on the host. */
#pragma once

#include "cellgpu/box.h"
#include "kernels/state/region.h"

#define CG_REGION_FORMS                                                                            \
    "\"disc X Y RADIUS\", \"stripe x FROM TO\", \"stripe y FROM TO\" or \"rectangle X0 Y0 X1 Y1\""

bool cg_region_parse(const char *text, cg_region *region, cg_error *error);

bool cg_same_region(const cg_region *a, const cg_region *b);

/* A stripe has no ends, so it takes those of `along`. */
cg_bounds cg_bounds_of_region(const cg_region *region, cg_bounds along);

/* In the open plane. A stripe or a rectangle holds its lower edges, but not its upper ones. */
bool cg_region_contains(const cg_region *region, cg_xy point);

/* In a periodic box, with which the region repeats. */
bool cg_periodic_region_contains(const cg_region *region, cg_box box, cg_xy point);
