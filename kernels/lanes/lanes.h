/* The number types of the kernels. A cg_real holds one value for each of CG_LANES elements: one on
 * a GPU thread or in the scalar build, 4 to 16 in the vector builds. Operators work lane by lane
 * and round as IEEE 754 says, so the width never changes a result.
 *
 * A build defines CG_SINGLE for single precision, and CG_VECTOR_BYTES for vectors. */
#pragma once

#include "kernels/lanes/portable.h"

#ifdef CG_SINGLE
typedef float cg_scalar;
typedef uint32_t cg_scalar_bits;
enum { CG_MANTISSA_BITS = 23 };
#define CG_BY_PRECISION(in_double, in_single) (in_single)
#else
typedef double cg_scalar;
typedef uint64_t cg_scalar_bits;
enum { CG_MANTISSA_BITS = 52 };
#define CG_BY_PRECISION(in_double, in_single) (in_double)
#endif

#ifdef CG_VECTOR_BYTES
#include "kernels/lanes/x86.h"
#else
#include "kernels/lanes/one.h"
#endif

CG_KERNEL cg_mask cg_both(cg_mask a, cg_mask b)
{
    return a & b;
}

CG_KERNEL cg_mask cg_either(cg_mask a, cg_mask b)
{
    return a | b;
}

CG_KERNEL cg_mask cg_unless(cg_mask a, cg_mask b)
{
    return a & (b ^ cg_every_lane());
}

/* The second, if either is NaN. */
CG_KERNEL cg_real cg_larger_of(cg_real a, cg_real b)
{
    return cg_select(cg_less(b, a), a, b);
}

CG_KERNEL cg_real cg_magnitude(cg_real a)
{
    return cg_from_bits(cg_bits_of(a) << 1 >> 1);
}

typedef struct {
    cg_real x, y;
} cg_vec;

CG_KERNEL cg_vec cg_vec_of(cg_real x, cg_real y)
{
    const cg_vec result = {x, y};
    return result;
}

CG_KERNEL cg_vec cg_add(cg_vec a, cg_vec b)
{
    return cg_vec_of(a.x + b.x, a.y + b.y);
}

CG_KERNEL cg_vec cg_sub(cg_vec a, cg_vec b)
{
    return cg_vec_of(a.x - b.x, a.y - b.y);
}

CG_KERNEL cg_vec cg_scale(cg_real factor, cg_vec a)
{
    return cg_vec_of(factor * a.x, factor * a.y);
}

/* factor * a + b */
CG_KERNEL cg_vec cg_scale_add(cg_real factor, cg_vec a, cg_vec b)
{
    return cg_vec_of(cg_fma(factor, a.x, b.x), cg_fma(factor, a.y, b.y));
}

CG_KERNEL cg_vec cg_turn_left(cg_vec a)
{
    return cg_vec_of(-a.y, a.x);
}

CG_KERNEL cg_real cg_dot(cg_vec a, cg_vec b)
{
    return cg_fma(a.x, b.x, a.y * b.y);
}

CG_KERNEL cg_real cg_minus_dot(cg_vec a, cg_vec b)
{
    return cg_fma(-a.x, b.x, -(a.y * b.y));
}

CG_KERNEL cg_real cg_cross(cg_vec a, cg_vec b)
{
    return cg_fma(a.x, b.y, -(a.y * b.x));
}

CG_KERNEL cg_vec cg_select_vec(cg_mask mask, cg_vec if_set, cg_vec otherwise)
{
    return cg_vec_of(cg_select(mask, if_set.x, otherwise.x),
                     cg_select(mask, if_set.y, otherwise.y));
}

/* A symmetric tensor. */
typedef struct {
    cg_real xx, xy, yy;
} cg_tensor;

CG_KERNEL cg_tensor cg_isotropic(cg_real value)
{
    const cg_tensor tensor = {value, cg_all(0), value};
    return tensor;
}

/* sum + weight * (a outer a) */
CG_KERNEL cg_tensor cg_add_dyad(cg_tensor sum, cg_real weight, cg_vec a)
{
    const cg_vec weighted = cg_scale(weight, a);
    const cg_tensor tensor = {cg_fma(weighted.x, a.x, sum.xx), cg_fma(weighted.x, a.y, sum.xy),
                              cg_fma(weighted.y, a.y, sum.yy)};
    return tensor;
}

/* sum + weight * a */
CG_KERNEL cg_tensor cg_add_tensor(cg_tensor sum, cg_real weight, cg_tensor a)
{
    const cg_tensor tensor = {cg_fma(weight, a.xx, sum.xx), cg_fma(weight, a.xy, sum.xy),
                              cg_fma(weight, a.yy, sum.yy)};
    return tensor;
}
