/* A sample is the sums over a tissue at one step. The passes make them and keep the latest, and the
 * host collects those whenever it waits. */
#pragma once

#include "kernels/state/types.h"

typedef struct {
    int64_t step;
    double strain, energy, shape_index, msd, kinetic_energy;
    cg_stress stress;
} cg_sample;

enum { CG_SAMPLES_KEPT = 256 };

/* A ring, of one row in a stage that takes samples only on request. */
typedef struct {
    uint32_t count;
    cg_sample row[CG_SAMPLES_KEPT];
} cg_samples;

/* Of the cells that have an origin, the free and the pinned are summed apart. */
typedef enum {
    CG_TERM_ENERGY,
    CG_TERM_SHAPE_INDEX,
    CG_TERM_VIRIAL_XX,
    CG_TERM_VIRIAL_XY,
    CG_TERM_VIRIAL_YY,
    CG_TERM_SPEED2,
    CG_TERM_AREA, /* of an open tissue */
    CG_TERM_FREE,
    CG_TERM_FREE_X,
    CG_TERM_FREE_Y,
    CG_TERM_FREE_SQUARED,
    CG_TERM_PINNED,
    CG_TERM_PINNED_X,
    CG_TERM_PINNED_Y,
    CG_TERM_COUNT,
} cg_sample_term;

/* See exact_sum.h. Each thread of a warp adds to its own copy. */
enum { CG_SUM_COPIES = 32 };
typedef struct {
    uint32_t minus_lowest, highest;
} cg_range;
typedef struct {
    uint64_t whole[CG_SUM_COPIES], fraction[CG_SUM_COPIES];
} cg_exact_sum;

/* Empty between two samples. */
typedef struct {
    cg_exact_sum sum[CG_TERM_COUNT];
    cg_range range[CG_TERM_COUNT];
    double total[CG_TERM_COUNT];
    uint32_t not_finite;
} cg_sample_totals;
