#include "pool.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    double x;
    int block;
    double values[CG_MOST_VALUES];
} held_sample;

cg_pool_row *cg_pool_row_at(cg_pool *pool, double x, cg_error *error)
{
    assert(!pool->holds_back);
    /* One time may be the product of different steps and dt in different files. */
    const double rounding = 1e-12 * fabs(x);
    size_t low = 0, high = pool->rows.count;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (cg_pool_row_of(pool, middle)->x < x - rounding)
            low = middle + 1;
        else
            high = middle;
    }
    if (low < pool->rows.count && cg_pool_row_of(pool, low)->x <= x + rounding)
        return (cg_pool_row *)pool->rows.items + low;

    const cg_pool_row added = {.x = x};
    if (!cg_list_append(&pool->rows, &added, sizeof added, error))
        return NULL;
    cg_pool_row *row = (cg_pool_row *)pool->rows.items + low;
    memmove(row + 1, row, (pool->rows.count - 1 - low) * sizeof *row);
    *row = added;
    return row;
}

bool cg_pool_add(cg_pool *pool, double x, int block, const double values[CG_MOST_VALUES],
                 cg_error *error)
{
    if (pool->holds_back) {
        held_sample sample = {x, block};
        memcpy(sample.values, values, sizeof sample.values);
        return cg_list_append(&pool->held, &sample, sizeof sample, error);
    }
    cg_pool_row *row = cg_pool_row_at(pool, x, error);
    if (!row)
        return false;
    row->block[block].count++;
    for (int k = 0; k < CG_MOST_VALUES; k++)
        row->block[block].sum[k] += values[k];
    return true;
}

bool cg_pool_take(cg_pool *pool, cg_pool *other, cg_error *error)
{
    const held_sample *samples = other->held.items;
    bool ok = true;
    for (size_t k = 0; ok && k < other->held.count; k++)
        ok = cg_pool_add(pool, samples[k].x, samples[k].block, samples[k].values, error);
    other->held.count = 0;
    return ok;
}

void cg_pool_destroy(cg_pool *pool)
{
    free(pool->rows.items);
    free(pool->held.items);
}

static void use_all_but(cg_pool_row *rows, size_t count, int left_out)
{
    for (cg_pool_row *row = rows; row < rows + count; row++) {
        row->used = (cg_sample_sums){0};
        for (int block = 0; block < CG_MOST_BLOCKS; block++) {
            if (block == left_out)
                continue;
            row->used.count += row->block[block].count;
            for (int k = 0; k < CG_MOST_VALUES; k++)
                row->used.sum[k] += row->block[block].sum[k];
        }
    }
}

/* The estimate rests on `count` rows from `first`. */
static cg_result_row jackknife(cg_pool *pool, const cg_quantity *quantity, size_t first,
                               size_t count)
{
    cg_pool_row *rows = (cg_pool_row *)pool->rows.items + first;
    cg_result_row result = {.x = rows->x};
    use_all_but(rows, count, -1);
    quantity->estimate(pool, first, result.value);
    result.samples = rows->used.count;

    double blocks = 0, sum[CG_MOST_VALUES] = {0}, squares[CG_MOST_VALUES] = {0};
    for (int block = 0; block < CG_MOST_BLOCKS && !rows->is_correlated; block++) {
        if (rows->block[block].count == 0)
            continue;
        double without[CG_MOST_VALUES] = {0};
        use_all_but(rows, count, block);
        quantity->estimate(pool, first, without);
        blocks++;
        for (int k = 0; k < CG_MOST_VALUES; k++) {
            sum[k] += without[k] - result.value[k];
            squares[k] += (without[k] - result.value[k]) * (without[k] - result.value[k]);
        }
    }
    for (int k = 0; k < CG_MOST_VALUES; k++)
        result.error[k] =
            blocks < 2 ? NAN
                       : sqrt(fabs(squares[k] - sum[k] * sum[k] / blocks) * (blocks - 1) / blocks);
    use_all_but(rows, count, -1);
    return result;
}

bool cg_pool_estimate(cg_pool *pool, const cg_quantity *quantity, cg_list *results, cg_error *error)
{
    const size_t together = quantity->x_name ? 1 : pool->rows.count;
    for (size_t first = 0; first < pool->rows.count; first += together) {
        const cg_result_row result = jackknife(pool, quantity, first, together);
        if (!cg_list_append(results, &result, sizeof result, error))
            return false;
    }
    return true;
}
