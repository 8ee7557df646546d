/* Sums of samples, by row and by independent block, and the jackknife that turns them into values
 * with errors. Any estimate, however it is made from the sums, gets its error the same way. */
#pragma once

#include "cellgpu/analysis.h"

enum { CG_MOST_BLOCKS = 64 };

typedef struct {
    double count, sum[CG_MOST_VALUES];
} cg_sample_sums;

typedef struct {
    double x;
    bool is_correlated; /* its blocks are not independent, so it gets no error */
    cg_sample_sums used, block[CG_MOST_BLOCKS];
} cg_pool_row;

struct cg_pool {
    cg_list rows; /* cg_pool_row, by rising x */
    /* One thread's pool has no rows. It holds its samples back until cg_pool_take(). */
    bool holds_back;
    cg_list held;
};

/* The row at x, which is added if need be. It moves when another is added. */
cg_pool_row *cg_pool_row_at(cg_pool *pool, double x, cg_error *error);

/* Adds one sample to a row. */
bool cg_pool_add(cg_pool *pool, double x, int block, const double values[CG_MOST_VALUES],
                 cg_error *error);

/* Adds the samples that `other` has held back, in their order, and empties it. */
bool cg_pool_take(cg_pool *pool, cg_pool *other, cg_error *error);
void cg_pool_destroy(cg_pool *pool);

/* For estimates. */
static inline const cg_pool_row *cg_pool_row_of(const cg_pool *pool, size_t row)
{
    return (const cg_pool_row *)pool->rows.items + row;
}

static inline double cg_pool_mean(const cg_pool *pool, size_t row, int which)
{
    return cg_pool_row_of(pool, row)->used.sum[which] / cg_pool_row_of(pool, row)->used.count;
}

/* Appends cg_result_row. */
bool cg_pool_estimate(cg_pool *pool, const cg_quantity *quantity, cg_list *results,
                      cg_error *error);
