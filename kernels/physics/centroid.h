/* A polygon's centroid, from the fan of triangles about its first vertex. */
#pragma once

#include "kernels/lanes/lanes.h"

/* The vectors are from the first vertex. */
typedef struct {
    cg_vec first, second, last;
    cg_vec moment, sum, low, high;
    cg_real twice_area, sides;
    cg_mask overlaps; /* if not, the polygon cannot cross itself */
} cg_fan;

CG_KERNEL cg_fan cg_fan_from(cg_vec first)
{
    const cg_vec zero = cg_vec_of(cg_all(0), cg_all(0));
    const cg_fan fan = {first, zero, zero,      zero,      zero,
                        zero,  zero, cg_all(0), cg_all(1), cg_less(zero.x, zero.x)};
    return fan;
}

/* Not fused, since saved positions keep their bits. */
CG_KERNEL cg_real cg_plain_cross(cg_vec a, cg_vec b)
{
    return a.x * b.y - a.y * b.x;
}

CG_KERNEL cg_vec cg_lower(cg_vec a, cg_vec b)
{
    return cg_vec_of(cg_select(cg_less(a.x, b.x), a.x, b.x),
                     cg_select(cg_less(a.y, b.y), a.y, b.y));
}

CG_KERNEL cg_vec cg_higher(cg_vec a, cg_vec b)
{
    return cg_vec_of(cg_select(cg_less(b.x, a.x), a.x, b.x),
                     cg_select(cg_less(b.y, a.y), a.y, b.y));
}

/* Adds the next vertex, counter-clockwise, where it is `live`. */
CG_KERNEL void cg_fan_add(cg_fan *fan, cg_vec vertex, cg_mask live)
{
    const cg_vec u = fan->last, v = cg_sub(cg_select_vec(live, vertex, fan->first), fan->first);
    const cg_real cross = cg_plain_cross(u, v), zero = cg_all(0);
    const cg_mask has_triangle = cg_less(cg_all(1), fan->sides);
    fan->second = cg_select_vec(has_triangle, fan->second, v);
    const cg_mask turns_on =
        cg_both(cg_less(zero, cross), cg_less(zero, cg_plain_cross(fan->second, v)));
    fan->overlaps = cg_either(fan->overlaps, cg_unless(cg_both(live, has_triangle), turns_on));
    fan->twice_area += cross;
    fan->moment = cg_add(fan->moment, cg_scale(cross, cg_add(u, v)));
    fan->sum = cg_add(fan->sum, v);
    fan->low = cg_lower(v, fan->low);
    fan->high = cg_higher(v, fan->high);
    fan->sides += cg_keep(live, cg_all(1));
    fan->last = v;
}

CG_KERNEL cg_mask cg_is_between(cg_real value, cg_real low, cg_real high)
{
    const cg_mask is_number = cg_less(value, cg_all(INFINITY));
    return cg_unless(is_number, cg_either(cg_less(value, low), cg_less(high, value)));
}

/* The centroid of a folded cell can lie anywhere; its vertices' mean then serves. */
CG_KERNEL cg_vec cg_fan_centroid(const cg_fan *fan)
{
    const cg_vec offset = cg_scale(1 / (3 * fan->twice_area), fan->moment);
    const cg_mask is_near = cg_both(cg_is_between(offset.x, fan->low.x, fan->high.x),
                                    cg_is_between(offset.y, fan->low.y, fan->high.y));
    return cg_add(fan->first, cg_select_vec(is_near, offset, cg_scale(1 / fan->sides, fan->sum)));
}
