/* Sums whose bits owe nothing to the order of their terms, and so nothing to sorting, threads or
 * the back end. A first sweep finds the range of the terms. A second rounds each to 64 bits of the
 * largest, and adds whole numbers. It is built in double precision only. */
#pragma once

#include "kernels/lanes/lanes.h"
#include "kernels/state/sample.h"

/* One thread's part of each. */
typedef struct {
    cg_real lowest, highest;
} cg_own_range;

typedef struct {
    cg_bits whole, fraction;
} cg_own_sum;

CG_KERNEL cg_own_range cg_empty_range(void)
{
    const cg_own_range range = {cg_all(INFINITY), cg_all(-INFINITY)};
    return range;
}

CG_KERNEL void cg_widen_range(cg_own_range *range, cg_mask counts, cg_real term)
{
    const cg_real low = cg_select(counts, term, range->lowest);
    const cg_real high = cg_select(counts, term, range->highest);
    range->lowest = cg_select(cg_less(low, range->lowest), low, range->lowest);
    range->highest = cg_select(cg_less(range->highest, high), high, range->highest);
}

/* The upper half of a double, in the order of the numbers. */
CG_KERNEL uint32_t cg_key_of(double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return (uint32_t)((bits >> 63 ? ~bits : bits | UINT64_C(1) << 63) >> 32);
}

/* The highest double that has this key, or 0 if there was no term. */
CG_KERNEL double cg_top_of(uint32_t key)
{
    const uint64_t top = (uint64_t)key << 32 | UINT32_MAX;
    const uint64_t bits = key == 0 ? 0 : key >> 31 ? top & ~(UINT64_C(1) << 63) : ~top;
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

CG_KERNEL void cg_share_range(cg_team team, cg_range *shared, cg_own_range own)
{
    for (int lane = 0; lane < CG_LANES; lane++) {
        /* Adding zero gives both zeros one key. */
        const double lowest = CG_LANE(own.lowest, lane), highest = CG_LANE(own.highest, lane);
        if (lowest <= highest) {
            cg_atomic_max(team, &shared->minus_lowest, cg_key_of(0 - lowest));
            cg_atomic_max(team, &shared->highest, cg_key_of(0 + highest));
        }
    }
}

CG_KERNEL cg_range cg_join_ranges(cg_range a, cg_range b)
{
    const cg_range both = {a.minus_lowest > b.minus_lowest ? a.minus_lowest : b.minus_lowest,
                           a.highest > b.highest ? a.highest : b.highest};
    return both;
}

CG_KERNEL double cg_middle_of(cg_range range)
{
    return (cg_top_of(range.highest) - cg_top_of(range.minus_lowest)) / 2;
}

CG_KERNEL double cg_half_width_of(cg_range range)
{
    return (cg_top_of(range.highest) + cg_top_of(range.minus_lowest)) / 2;
}

CG_KERNEL double cg_largest_in(cg_range range)
{
    return cg_top_of(range.highest > range.minus_lowest ? range.highest : range.minus_lowest);
}

/* The power of two that brings `largest` just below 2^32. */
CG_KERNEL double cg_scale_for(double largest)
{
    const uint64_t exponent = cg_key_of(largest) >> 20 & 0x7FF;
    const uint64_t bits = (2 * 1023 + 31 - (exponent < 100 ? 100 : exponent)) << 52;
    double scale;
    memcpy(&scale, &bits, sizeof scale);
    return scale;
}

/* Adding 1.5 * 2^52 rounds to a whole number, and leaves it in the lowest bits. */
CG_KERNEL void cg_add_exactly(cg_own_sum *sum, double scale, cg_real term)
{
    const cg_real rounder = cg_all(0x1.8p52), scaled = scale * term, whole = scaled + rounder;
    const cg_real fraction = cg_fma(scaled - (whole - rounder), cg_all(0x1p32), rounder);
    sum->whole += cg_bits_of(whole) - cg_bits_of(rounder);
    sum->fraction += cg_bits_of(fraction) - cg_bits_of(rounder);
}

CG_KERNEL void cg_share_sum(cg_team team, cg_exact_sum *shared, cg_own_sum own)
{
    const int32_t copy = team.rank % CG_SUM_COPIES;
    for (int lane = 0; lane < CG_LANES; lane++) {
        cg_atomic_add_wide(&shared->whole[copy], CG_LANE(own.whole, lane));
        cg_atomic_add_wide(&shared->fraction[copy], CG_LANE(own.fraction, lane));
    }
}

/* Leaves the sum empty. */
CG_KERNEL double cg_take_sum(cg_exact_sum *shared, double scale)
{
    uint64_t whole = 0, fraction = 0;
    for (int copy = 0; copy < CG_SUM_COPIES; copy++) {
        whole += shared->whole[copy];
        fraction += shared->fraction[copy];
    }
    for (int copy = 0; copy < CG_SUM_COPIES; copy++)
        shared->whole[copy] = shared->fraction[copy] = 0;
    return ((double)(int64_t)whole + (double)(int64_t)fraction * 0x1p-32) / scale;
}
