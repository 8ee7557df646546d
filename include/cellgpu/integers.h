/* What <math.h> has only for reals. */
#pragma once

#include <stdint.h>

static inline int64_t cg_smaller(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

static inline int64_t cg_larger(int64_t a, int64_t b)
{
    return a > b ? a : b;
}

static inline int64_t cg_clamp(int64_t value, int64_t low, int64_t high)
{
    return value < low ? low : value > high ? high : value;
}
