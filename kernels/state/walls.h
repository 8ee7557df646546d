/* Walls, which are fixed in space. */
#pragma once

#include <stdbool.h>

#include "region.h"

enum { CG_MOST_WALLS = 64 };

/* As a config describes it. */
typedef struct {
    cg_region region;
    double stiffness;
    bool confines; /* the cells stay inside the region, not outside it */
} cg_wall;

/* The line beyond which a tissue's points feel a wall. Every region is a rectangle with round
 * corners: a disc has no width or height, and a stripe has no end.
 *
 *       .-----------.
 *      /  +-------+  \
 *      |  |   c   |  |       the core reaches `half` from the centre c,
 *      \  +-------+  /       and the line is `radius` further out
 *       '-----------'
 */
typedef struct {
    cg_xy centre, half;
    cg_xy per_period; /* 1 / Lx and 1 / Ly, or 0 if it does not repeat */
    double radius;
    double side; /* 1 if the wall lies outside the line, and -1 if inside */
    double stiffness;
} cg_wall_line;
