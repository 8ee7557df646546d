/* Which edges of an SPV mesh must flip. */
#pragma once

#include "spv.h"

typedef enum { CG_EDGE_FINE, CG_EDGE_FLIP, CG_EDGE_STUCK } cg_verdict;

CG_KERNEL cg_verdict cg_delaunay_verdict(const cg_view *view, const void *points,
                                         const cg_quad *quad)
{
    cg_xy from_a[4];
    CG_UNROLL
    for (int k = CG_B; k <= CG_D; k++)
        from_a[k] = cg_separation_of(view, view->box, points, quad->cell[CG_A], quad->cell[k],
                                     quad->image[k] - quad->image[CG_A]);
    const cg_xy b = from_a[CG_B], c = from_a[CG_C], d = from_a[CG_D];
    const cg_xy bc = cg_xy_sub(c, b), bd = cg_xy_sub(d, b);

    /* cot c + cot d, times both areas. Half the tolerance, so that every edge which the measure
     * stage reports does flip, whatever the rounding. */
    const double near_area = cg_xy_cross(b, c), far_area = cg_xy_cross(d, b);
    const double cotangents = cg_xy_dot(c, bc) * far_area + cg_xy_dot(d, bd) * near_area;
    if (near_area > 0 && far_area > 0 &&
        cotangents >= -CG_DELAUNAY_TOLERANCE / 2 * near_area * far_area)
        return CG_EDGE_FINE;

    /* A flip may also undo an inverted triangle, if it leaves two proper ones. */
    const bool possible = cg_xy_cross(d, c) > 0 && cg_xy_cross(bc, bd) > 0 &&
                          cg_cell_sides(view, quad->cell[CG_A]) > 3 &&
                          cg_cell_sides(view, quad->cell[CG_B]) > 3 &&
                          !cg_quad_repeats_a_cell(quad);
    return possible ? CG_EDGE_FLIP : CG_EDGE_STUCK;
}
