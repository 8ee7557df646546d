/* Which edges of an SPV mesh must flip. */
#pragma once

#include "kernels/mesh/flip.h"
#include "kernels/mesh/rings.h"

/* An edge is Delaunay when the cotangents of the two angles that face it sum to at least 0. Sums
 * just below 0 pass, or four cells on one circle would flip for ever. */
#define CG_DELAUNAY_TOLERANCE CG_BY_PRECISION(1e-10, 1e-5)

/* For the edge from the origin to b, with c on its left and d on its right. */
CG_KERNEL bool cg_edge_is_delaunay(cg_xy b, cg_xy c, cg_xy d)
{
    /* cot c + cot d, times both areas. Half the tolerance, so that every edge which the measure
     * pass reports does flip, whatever the rounding. */
    const double near_area = cg_xy_cross(b, c), far_area = cg_xy_cross(d, b);
    const double cotangents =
        cg_xy_dot(c, cg_xy_sub(c, b)) * far_area + cg_xy_dot(d, cg_xy_sub(d, b)) * near_area;
    return near_area > 0 && far_area > 0 &&
           cotangents >= -CG_DELAUNAY_TOLERANCE / 2 * near_area * far_area;
}

/* Whether the circumcentre of the triangle (0, u, v) lies within the discs about its corners. */
CG_KERNEL bool cg_discs_meet(cg_xy u, cg_xy v, double radius)
{
    const cg_xy far_edge = cg_xy_sub(v, u);
    const double limit = 2 * radius * cg_xy_cross(u, v);
    return cg_xy_dot(u, u) * cg_xy_dot(v, v) * cg_xy_dot(far_edge, far_edge) < limit * limit;
}

/* Whether finite cells gain a side between two vertices with the new edge from the origin to b.
 * Only that is a T1; other flips happen out in the gaps. */
CG_KERNEL bool cg_edge_makes_a_t1(cg_xy b, cg_xy c, cg_xy d, double radius)
{
    return cg_discs_meet(b, c, radius) && cg_discs_meet(d, b, radius);
}

CG_KERNEL cg_xy cg_row_spoke(const cg_view *view, const void *points, int32_t cell, int32_t slot,
                             bool has_images)
{
    const int64_t at = slot * view->geometry.ring.pitch + cell;
    return cg_separation_of(view, view->now.box, points, cell, view->geometry.ring.index[at],
                            has_images ? view->geometry.ring.image[at] : 0);
}

/* How many of a ring's first spokes a search for a flip may skip; never all of them. Rows tell that
 * with far fewer dependent loads than the mesh. */
CG_KERNEL int32_t cg_sound_spokes(const cg_view *view, const void *points, int32_t cell)
{
    const int32_t length = cg_cell_sides(view, cell);
    const bool has_images = view->geometry.ring.header[cell] & 1;
    if (length >= CG_RING_SLOTS)
        return 0;
    cg_xy before = cg_row_spoke(view, points, cell, length - 1, has_images);
    cg_xy spoke = cg_row_spoke(view, points, cell, 0, has_images);
    int32_t k = 0;
    for (; k < length - 1; k++) {
        const cg_xy after = cg_row_spoke(view, points, cell, k + 1, has_images);
        if (!cg_edge_is_delaunay(spoke, after, before))
            break;
        before = spoke;
        spoke = after;
    }
    return k;
}

CG_KERNEL cg_verdict cg_delaunay_verdict(const cg_view *view, const void *points,
                                         const cg_quad *quad)
{
    cg_xy from_a[4];
    CG_UNROLL
    for (int k = CG_B; k <= CG_D; k++)
        from_a[k] = cg_separation_of(view, view->now.box, points, quad->cell[CG_A], quad->cell[k],
                                     quad->image[k] - quad->image[CG_A]);
    const cg_xy b = from_a[CG_B], c = from_a[CG_C], d = from_a[CG_D];
    if (cg_edge_is_delaunay(b, c, d))
        return CG_EDGE_FINE;

    /* A flip may also undo an inverted triangle, if it leaves two proper ones. */
    const bool possible =
        cg_xy_cross(d, c) > 0 && cg_xy_cross(cg_xy_sub(c, b), cg_xy_sub(d, b)) > 0 &&
        cg_cell_sides(view, quad->cell[CG_A]) > 3 && cg_cell_sides(view, quad->cell[CG_B]) > 3 &&
        !cg_quad_repeats_a_cell(quad);
    return possible ? CG_EDGE_FLIP : CG_EDGE_STUCK;
}

CG_KERNEL bool cg_flip_is_a_t1(const cg_view *view, const void *points, const cg_quad *quad)
{
    cg_xy from_d[3];
    CG_UNROLL
    for (int k = CG_A; k <= CG_C; k++)
        from_d[k] = cg_separation_of(view, view->now.box, points, quad->cell[CG_D], quad->cell[k],
                                     quad->image[k] - quad->image[CG_D]);
    return cg_edge_makes_a_t1(from_d[CG_C], from_d[CG_A], from_d[CG_B], view->cell_radius);
}
