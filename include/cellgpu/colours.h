/* Colours for plots and pictures, as 0xRRGGBB. */
#pragma once

#include <stdint.h>

/* The perceptually uniform map viridis, by van der Walt and Smith, from 0 to 1. */
uint32_t cg_ramp_colour(double share);

/* Okabe and Ito's colours, which colour-blind readers can tell apart. They repeat after the last.
 */
enum { CG_DISTINCT_COLOURS = 7 };
uint32_t cg_distinct_colour(int index);

/* A circle of hues for angles, which has the same colour at 0 and at 1. */
uint32_t cg_cyclic_colour(double share);
