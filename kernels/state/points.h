/* Coordinates of whatever moves: cell centres in SPV, vertices in AVM.
 *
 * In double precision a point is the position itself. In single precision the position still
 * accumulates in double, and a point is its copy in 32-bit fixed point, modulo 2^32. The difference
 * of two nearby points is then as accurate as a float, however large the box. */
#pragma once

#include "kernels/lanes/elementary.h"
#include "kernels/state/corners.h"
#include "kernels/state/group.h"

/* A cg_vec whose bits are a point. Only cg_separation() makes sense of it. */
typedef cg_vec cg_point;

CG_KERNEL void *cg_points_at(const cg_view *view, int64_t step)
{
    return step & 1 ? view->geometry.point[1] : view->geometry.point[0];
}

CG_KERNEL cg_point cg_gather_points(const void *points, const int32_t *index)
{
    cg_real field[2];
    cg_gather_pairs(points, index, field);
    return cg_vec_of(field[0], field[1]);
}

#ifdef CG_SINGLE
CG_KERNEL uint32_t cg_fixed_point(const cg_view *view, double coordinate)
{
    const double rounded = coordinate * view->geometry.points_per_length + 0x1.8p52;
    uint64_t bits;
    memcpy(&bits, &rounded, sizeof bits);
    return (uint32_t)bits;
}

CG_KERNEL cg_vec cg_separation(const cg_view *view, cg_point from, cg_point to)
{
    const cg_int x = (cg_int)(cg_bits_of(to.x) - cg_bits_of(from.x));
    const cg_int y = (cg_int)(cg_bits_of(to.y) - cg_bits_of(from.y));
    return cg_scale(cg_all(view->geometry.point_unit), cg_vec_of(cg_from_int(x), cg_from_int(y)));
}

CG_KERNEL cg_vec cg_separation_across(const cg_view *view, cg_point from, cg_point to, cg_int image)
{
    const cg_int j = (image + 32768) >> 16, i = image - 65536 * j;
    const cg_bits x = cg_bits_of(to.x) + (cg_bits)i * cg_fixed_point(view, view->now.box.lx) +
                      (cg_bits)j * cg_fixed_point(view, view->now.box.xy);
    const cg_bits y = cg_bits_of(to.y) + (cg_bits)j * cg_fixed_point(view, view->now.box.ly);
    return cg_separation(view, from, cg_vec_of(cg_from_bits(x), cg_from_bits(y)));
}

CG_KERNEL cg_xy cg_separation_of(const cg_view *view, cg_box box, const void *points, int32_t from,
                                 int32_t to, cg_image image)
{
    const uint32_t *a = (const uint32_t *)points + 2 * (size_t)from;
    const uint32_t *b = (const uint32_t *)points + 2 * (size_t)to;
    uint32_t x = b[0] - a[0], y = b[1] - a[1];
    if (image != 0) {
        const uint32_t i = (uint32_t)cg_image_i(image), j = (uint32_t)cg_image_j(image);
        x += i * cg_fixed_point(view, box.lx) + j * cg_fixed_point(view, box.xy);
        y += j * cg_fixed_point(view, box.ly);
    }
    return cg_xy_scale(view->geometry.point_unit, cg_xy_of((int32_t)x, (int32_t)y));
}

CG_KERNEL cg_xy *cg_positions_at(const cg_view *view, int64_t step)
{
    (void)step;
    return view->position;
}

CG_KERNEL void cg_place_point(const cg_view *view, int64_t step, int32_t index, cg_xy position)
{
    uint32_t *point = (uint32_t *)cg_points_at(view, step) + 2 * (size_t)index;
    point[0] = cg_fixed_point(view, position.x);
    point[1] = cg_fixed_point(view, position.y);
}
#else
CG_KERNEL cg_vec cg_separation(const cg_view *view, cg_point from, cg_point to)
{
    (void)view;
    return cg_sub(to, from);
}

/* The vector from one point to a periodic image of another. */
CG_KERNEL cg_vec cg_separation_across(const cg_view *view, cg_point from, cg_point to, cg_int image)
{
    const cg_int j = (image + 32768) >> 16, i = image - (cg_int)(j * 65536);
    const cg_vec plain = cg_sub(to, from);
    const cg_real x = cg_fma(cg_from_int(j), cg_all(view->now.box.xy), plain.x);
    return cg_vec_of(cg_fma(cg_from_int(i), cg_all(view->now.box.lx), x),
                     cg_fma(cg_from_int(j), cg_all(view->now.box.ly), plain.y));
}

/* The same for a single pair, always in double, for the rare work of flips. */
CG_KERNEL cg_xy cg_separation_of(const cg_view *view, cg_box box, const void *points, int32_t from,
                                 int32_t to, cg_image image)
{
    (void)view;
    const cg_xy plain = cg_xy_sub(((const cg_xy *)points)[to], ((const cg_xy *)points)[from]);
    return image == 0 ? plain : cg_xy_add(plain, cg_image_offset(box, image));
}

CG_KERNEL cg_xy *cg_positions_at(const cg_view *view, int64_t step)
{
    return (cg_xy *)cg_points_at(view, step);
}

/* Makes a point of the given step from a position. */
CG_KERNEL void cg_place_point(const cg_view *view, int64_t step, int32_t index, cg_xy position)
{
    cg_positions_at(view, step)[index] = position;
}
#endif

/* Moves a point outside the move pass. */
CG_KERNEL void cg_put_point(const cg_view *view, int64_t step, int32_t index, cg_xy position)
{
    cg_positions_at(view, step)[index] = position;
    cg_place_point(view, step, index, position);
}

/* Makes the points of `step` from those of the step before. */
CG_KERNEL void cg_displace_points(const cg_view *view, const cg_group *group, int64_t step,
                                  cg_vec displacement)
{
    const cg_xy *before = cg_positions_at(view, step - 1) + group->member[0];
    cg_xy *after = cg_positions_at(view, step) + group->member[0];
#ifdef CG_SINGLE
    uint32_t *point = (uint32_t *)cg_points_at(view, step) + 2 * (size_t)group->member[0];
#endif
    CG_EVERY_LANE
    for (int lane = 0; lane < CG_LANES; lane++) {
        const double x = before[lane].x + (double)CG_LANE(displacement.x, lane);
        const double y = before[lane].y + (double)CG_LANE(displacement.y, lane);
        after[lane].x = x;
        after[lane].y = y;
#ifdef CG_SINGLE
        point[2 * lane] = cg_fixed_point(view, x);
        point[2 * lane + 1] = cg_fixed_point(view, y);
#endif
    }
}
