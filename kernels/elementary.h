/* Elementary functions from additions and multiplications alone. Library versions round differently
 * on each platform, and would break the promise of the same bits everywhere. */
#pragma once

#include "lanes.h"

#define CG_PI 3.14159265358979323846

/* One step of Horner's rule. */
CG_KERNEL cg_real cg_horner(cg_real sum, cg_real x, double coefficient)
{
    return cg_fma(sum, x, cg_all(coefficient));
}

/* Improves y, an estimate of 1/sqrt(x), with the series of (1 - e)^(-1/2) to e^3. */
CG_KERNEL cg_real cg_refine_inverse_root(cg_real x, cg_real y)
{
    const cg_real e = cg_horner(-(x * y), y, 1);
    const cg_real series = cg_horner(cg_horner(cg_all(5.0 / 16), e, 3.0 / 8), e, 0.5);
    return cg_fma(y * e, series, y);
}

/* 1/sqrt(x) to about one unit in the last place; large but finite at 0. It leaves the divider free,
 * and is cheaper than a square root and a division. */
CG_KERNEL cg_real cg_inverse_root(cg_real x)
{
    /* Halving and negating the exponent gives 3.5%; each refinement quadruples the digits. */
    const cg_scalar_bits bias = CG_BY_PRECISION(UINT64_C(0x5FE6EB50C7B537A9), 0x5F375A86U);
    const cg_real y = cg_refine_inverse_root(x, cg_from_bits(bias - (cg_bits_of(x) >> 1)));
#ifdef CG_SINGLE
    return cg_fma(y * cg_all(0.5), cg_horner(-(x * y), y, 1), y);
#else
    return cg_refine_inverse_root(x, y);
#endif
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

    /* log m = 2 atanh s */
    const cg_real s = (m - 1) / (m + 1), s2 = s * s;
    cg_real sum = cg_all(0);
    for (int n = CG_BY_PRECISION(19, 9); n >= 1; n -= 2)
        sum = cg_horner(sum, s2, 2.0 / n);
    return cg_fma(k, cg_all(0.69314718055994530942), s * sum);
}

/* (cos, sin) of a modest angle. */
CG_KERNEL cg_vec cg_unit_vector(cg_real angle)
{
    /* angle = quadrant * pi/2 + r, with pi/2 in two parts so that r keeps its digits. */
    const cg_real rounded = cg_fma(angle, cg_all(2 / CG_PI), cg_rounder());
    const cg_real quadrant = rounded - cg_rounder();
    cg_real r = cg_fma(quadrant, cg_all(-CG_PI / 2), angle);
    r = cg_fma(quadrant, cg_all(CG_BY_PRECISION(-6.123233995736766e-17, 4.371139000186243e-8)), r);

    const cg_real r2 = r * r;
#ifdef CG_SINGLE
    cg_real c = cg_all(1.0 / 40320), s = cg_all(1.0 / 362880);
#else
    cg_real c = cg_all(1.0 / 20922789888000), s = cg_all(-1.0 / 1307674368000);
    c = cg_horner(c, r2, -1.0 / 87178291200), s = cg_horner(s, r2, 1.0 / 6227020800);
    c = cg_horner(c, r2, 1.0 / 479001600), s = cg_horner(s, r2, -1.0 / 39916800);
    c = cg_horner(c, r2, -1.0 / 3628800), s = cg_horner(s, r2, 1.0 / 362880);
    c = cg_horner(c, r2, 1.0 / 40320);
#endif
    c = cg_horner(c, r2, -1.0 / 720), s = cg_horner(s, r2, -1.0 / 5040);
    c = cg_horner(c, r2, 1.0 / 24), s = cg_horner(s, r2, 1.0 / 120);
    c = cg_horner(c, r2, -1.0 / 2), s = cg_horner(s, r2, -1.0 / 6);
    cg_vec unit = cg_vec_of(cg_horner(c, r2, 1), cg_fma(s * r2, r, r));

    unit = cg_select_vec(cg_has_bit(cg_bits_of(rounded), 1), cg_turn_left(unit), unit);
    return cg_select_vec(cg_has_bit(cg_bits_of(rounded), 2), cg_vec_of(-unit.x, -unit.y), unit);
}
