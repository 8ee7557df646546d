/* Elementary functions from additions and multiplications alone. Library versions round differently
 * on each platform, and would break the promise of the same bits everywhere. */
#pragma once

#include "kernels/lanes/lanes.h"

#define CG_PI 3.14159265358979323846

/* One step of Horner's rule. */
CG_KERNEL cg_real cg_horner(cg_real sum, cg_real x, double coefficient)
{
    return cg_fma(sum, x, cg_all(coefficient));
}

/* Never quite zero, so that one may divide by its root. */
CG_KERNEL cg_real cg_squared_length(cg_vec vector)
{
    return cg_fma(vector.x, vector.x,
                  cg_horner(vector.y, vector.y, CG_BY_PRECISION(1e-200, 1e-30)));
}

CG_KERNEL cg_real cg_length(cg_vec vector)
{
    return cg_sqrt(cg_squared_length(vector));
}

/* Adding this rounds a small number to an integer, and leaves that in the low bits of the sum. */
CG_KERNEL cg_real cg_rounder(void)
{
    return cg_all(CG_BY_PRECISION(0x1.8p52, 0x1.8p23));
}

/* The natural logarithm of a number above 2^-63. */
CG_KERNEL cg_real cg_log(cg_real x)
{
    /* x = 2^k m, with m between sqrt(1/2) and sqrt(2). */
    const cg_bits shifted = cg_bits_of(x) - cg_bits_of(cg_all(0x1.6a09e667f3bcdp-64));
    const cg_bits k_plus_63 = shifted >> CG_MANTISSA_BITS;
    const cg_real m = cg_from_bits(cg_bits_of(x) - ((k_plus_63 - 63) << CG_MANTISSA_BITS));
    const cg_real k = cg_from_bits(cg_bits_of(cg_rounder()) + k_plus_63 - 63) - cg_rounder();

    /* log m = 2 atanh s. Noise is kept as a float, so nine digits are plenty. */
    const cg_real s = (m - 1) / (m + 1), s2 = s * s;
    cg_real sum = cg_all(2.0 / 9);
    for (int n = 7; n >= 1; n -= 2)
        sum = cg_horner(sum, s2, 2.0 / n);
    return cg_fma(k, cg_all(0.69314718055994530942), s * sum);
}

/* e^x for a modest x, to about 13 digits. It serves once a step, not once an element. */
CG_KERNEL double cg_exp(double x)
{
    const double y = x / 1024;
    double less_one = y * (1 + y / 2 * (1 + y / 3 * (1 + y / 4 * (1 + y / 5 * (1 + y / 6)))));
    for (int k = 0; k < 10; k++)
        less_one *= 2 + less_one;
    return 1 + less_one;
}

/* c0 + c1 x + c2 x^2 + c3 x^3, in two halves that need not wait for each other. */
CG_KERNEL cg_real cg_cubic(cg_real x, double c0, double c1, double c2, double c3)
{
    return cg_fma(cg_horner(cg_all(c3), x, c2), x * x, cg_horner(cg_all(c1), x, c0));
}

/* (cos, sin) of a modest angle. */
CG_KERNEL cg_vec cg_unit_vector(cg_real angle)
{
    /* angle = quadrant * pi/2 + r, with pi/2 in two parts so that r keeps its digits. */
    const cg_real rounded = cg_fma(angle, cg_all(2 / CG_PI), cg_rounder());
    const cg_real quadrant = rounded - cg_rounder();
    cg_real r = cg_fma(quadrant, cg_all(-CG_PI / 2), angle);
    r = cg_fma(quadrant, cg_all(CG_BY_PRECISION(-6.123233995736766e-17, 4.371139000186243e-8)), r);

    /* Taylor series of (cos r - 1) / r^2 and (sin r - r) / r^3. */
    const cg_real r2 = r * r;
    cg_real c = cg_cubic(r2, -1.0 / 2, 1.0 / 24, -1.0 / 720, 1.0 / 40320);
    cg_real s = cg_cubic(r2, -1.0 / 6, 1.0 / 120, -1.0 / 5040, 1.0 / 362880);
#ifndef CG_SINGLE
    const cg_real r8 = (r2 * r2) * (r2 * r2);
    c = cg_fma(
        cg_cubic(r2, -1.0 / 3628800, 1.0 / 479001600, -1.0 / 87178291200, 1.0 / 20922789888000), r8,
        c);
    s = cg_fma(cg_horner(cg_horner(cg_all(-1.0 / 1307674368000), r2, 1.0 / 6227020800), r2,
                         -1.0 / 39916800),
               r8, s);
#endif
    const cg_vec unit = cg_vec_of(cg_horner(c, r2, 1), cg_fma(s, r2 * r, r));

    /* Bit 0 of the quadrant turns it left, and bit 1 flips both signs. */
    const cg_vec turned =
        cg_select_vec(cg_has_bit(cg_bits_of(rounded), 1), cg_turn_left(unit), unit);
    const cg_bits sign = cg_bits_of(rounded) >> 1 << (8 * sizeof(cg_scalar) - 1);
    return cg_vec_of(cg_from_bits(cg_bits_of(turned.x) ^ sign),
                     cg_from_bits(cg_bits_of(turned.y) ^ sign));
}

/* The angle from the x axis to a vector other than zero, from -pi to pi. */
CG_KERNEL cg_real cg_angle_of(cg_vec vector)
{
    /* Mirror it into the first octant, and turn it back by pi/4 if that brings it nearer to 0. */
    const cg_real x = cg_magnitude(vector.x), y = cg_magnitude(vector.y);
    const cg_mask is_steep = cg_less(x, y);
    const cg_real run = cg_select(is_steep, y, x), rise = cg_select(is_steep, x, y);
    const cg_mask is_turned = cg_less(cg_all(0.41421356237309503) * run, rise);
    const cg_real t = (rise - cg_keep(is_turned, run)) / (run + cg_keep(is_turned, rise));

    /* The Taylor series of atan t, in two halves that need not wait for each other. */
    const cg_real t2 = t * t, t4 = t2 * t2;
    cg_real added = cg_all(0), taken = cg_all(0);
    CG_UNROLL
    for (int n = CG_BY_PRECISION(41, 17); n >= 1; n -= 4) {
        added = cg_horner(added, t4, 1.0 / n);
        taken = cg_horner(taken, t4, 1.0 / (n + 2));
    }
    cg_real angle = cg_fma(t, cg_fma(-t2, taken, added), cg_keep(is_turned, cg_all(CG_PI / 4)));
    angle = cg_select(is_steep, cg_all(CG_PI / 2) - angle, angle);
    angle = cg_select(cg_less(vector.x, cg_all(0)), cg_all(CG_PI) - angle, angle);
    return cg_select(cg_less(vector.y, cg_all(0)), -angle, angle);
}
