/* Relaxation times, from the pooled self-intermediate scattering function. */
#include <cminpack.h>
#include <string.h>

#include "measurement.h"

/* A fit takes at most this many lags: those of 30 decades, if they are 2% apart. */
enum { MOST_LAGS = 4096, FEWEST_LAGS = 5 };
enum { LOG_TIME, LOG_PLATEAU, LOG_BETA, PARAMETERS };

static const double noise_floor = 0.02; /* of Fs */

static double time_of(const cg_pool *pool, size_t row)
{
    return cg_pool_row_of(pool, row)->x;
}

static double fs_of(const cg_pool *pool, size_t row)
{
    return cg_pool_mean(pool, row, 0);
}

/* The first row at or below 1/e, or else the count of rows. */
static size_t find_crossing(const cg_pool *pool)
{
    size_t row = 0;
    while (row < pool->rows.count && !(fs_of(pool, row) <= exp(-1)))
        row++;
    return row;
}

/* Between the two lags about it, log fs is taken to be linear in time, as in plain diffusion. */
static double crossing_time(const cg_pool *pool)
{
    const size_t row = find_crossing(pool);
    if (row == 0 || row == pool->rows.count)
        return NAN;
    const double before = log(fs_of(pool, row - 1)), after = log(fmax(fs_of(pool, row), 1e-3));
    const double start = time_of(pool, row - 1);
    return start + (time_of(pool, row) - start) * (before + 1) / (before - after);
}

/* The power of time with which -log Fs grows, as the MSD does: 2 in free flight, 1 in diffusion,
 * and 0 on a plateau. */
static double exponent_between(const cg_pool *pool, size_t early, size_t late)
{
    return log(log(fmax(fs_of(pool, late), 1e-3)) / log(fs_of(pool, early))) /
           log(time_of(pool, late) / time_of(pool, early));
}

/* Over a tenth of the lag or more, against noise. NaN where the curve has ended. */
static double exponent_at(const cg_pool *pool, size_t row)
{
    size_t late = row + 1;
    while (late < pool->rows.count && time_of(pool, late) < 1.1 * time_of(pool, row))
        late++;
    const bool is_clear = late < pool->rows.count && fs_of(pool, late) > 5 * noise_floor &&
                          !cg_pool_row_of(pool, late)->is_correlated;
    return is_clear ? exponent_between(pool, row, late) : NAN;
}

typedef struct {
    size_t row;
    double exponent;
} plateau;

/* The slow decay begins where the exponent first comes near its least value. With inertia Fs rings,
 * and that is its first minimum. */
static plateau find_plateau(const cg_pool *pool)
{
    plateau flattest = {1, INFINITY};
    for (size_t row = 1; row < pool->rows.count && !(fs_of(pool, row) < noise_floor); row++)
        flattest.exponent = fmin(flattest.exponent, exponent_at(pool, row));
    const double near = flattest.exponent < 0 ? 0 : 1.2 * flattest.exponent + 0.02;
    while (flattest.row < pool->rows.count && !(exponent_at(pool, flattest.row) <= near))
        flattest.row++;
    return flattest;
}

typedef struct {
    int count;
    double time[MOST_LAGS], fs[MOST_LAGS], weight[MOST_LAGS];
    bool is_free[PARAMETERS]; /* the others are 0, so the plateau or beta is 1 */
} decay;

/* The weights make the sum of squares an integral over time, however the frames are spaced. */
static void gather_decay(const cg_pool *pool, size_t first, decay *d)
{
    d->count = 0;
    for (size_t row = first; row < pool->rows.count && d->count < MOST_LAGS; row++) {
        if (isnan(fs_of(pool, row)))
            continue;
        d->time[d->count] = time_of(pool, row);
        d->fs[d->count++] = fs_of(pool, row);
        if (fs_of(pool, row) < noise_floor)
            break;
    }
    for (int k = 0; k < d->count; k++)
        d->weight[k] = sqrt(d->time[k + (k + 1 < d->count)] - d->time[k - (k > 0)]);
}

static void spread(const decay *d, const double *free_values, double all[PARAMETERS])
{
    for (int p = 0; p < PARAMETERS; p++)
        all[p] = d->is_free[p] ? *free_values++ : 0;
}

static int residuals(void *context, int count, int unknowns, const double *free_values,
                     double *residual, int flag)
{
    (void)unknowns;
    (void)flag;
    const decay *d = context;
    double p[PARAMETERS];
    spread(d, free_values, p);
    for (int k = 0; k < count; k++) {
        const double stretched = exp(exp(p[LOG_BETA]) * (log(d->time[k]) - p[LOG_TIME]));
        residual[k] = d->weight[k] * (exp(p[LOG_PLATEAU] - stretched) - d->fs[k]);
    }
    return 0;
}

/* Returns the norm of the residuals, or NaN if the fit fails or leaves its bounds. */
static double fit_free_parameters(decay *d, double p[PARAMETERS])
{
    const double guess[PARAMETERS] = {log(d->time[d->count / 2]), log(d->fs[0]), -0.2};
    double values[PARAMETERS], residual[MOST_LAGS], work[(PARAMETERS + 1) * (MOST_LAGS + 5)];
    int unknowns = 0, pivots[PARAMETERS];
    for (int k = 0; k < PARAMETERS; k++)
        if (d->is_free[k])
            values[unknowns++] = guess[k];
    const int outcome = lmdif1(residuals, d, d->count, unknowns, values, residual, 1e-12, pivots,
                               work, (int)CG_COUNT(work));
    spread(d, values, p);
    const bool has_converged = outcome > 0 && outcome != 5; /* 5: it ran out of evaluations */
    return has_converged && p[LOG_PLATEAU] <= 0 && p[LOG_BETA] <= 0 ? enorm(d->count, residual)
                                                                    : NAN;
}

/* A exp(-(t / tau)^beta), with A and beta at most 1. MINPACK has no bounds, so the best of the fits
 * with none, one or both of them at 1 is taken. */
static void fit_slow_decay(const cg_pool *pool, double *tau, double *height, double *beta)
{
    const plateau start = find_plateau(pool);
    decay d;
    gather_decay(pool, start.row, &d);
    *tau = *height = *beta = NAN;
    if (d.count < FEWEST_LAGS)
        return;
    double least = INFINITY, best[PARAMETERS] = {NAN};
    for (int held = 0; held < 4; held++) {
        double p[PARAMETERS];
        d.is_free[LOG_TIME] = true;
        d.is_free[LOG_PLATEAU] = !(held & 1);
        d.is_free[LOG_BETA] = !(held & 2);
        const double norm = fit_free_parameters(&d, p);
        if (norm < least) {
            least = norm;
            memcpy(best, p, sizeof best);
        }
    }
    /* Outside the fitted lags, the time would be a guess. And the exponent of the fitted curve
     * never exceeds beta, so a start that is steeper than that belongs to the fast decay. */
    const double time = exp(best[LOG_TIME]);
    if (time >= d.time[0] && time <= d.time[d.count - 1] && d.fs[d.count - 1] < d.fs[0] / 2 &&
        start.exponent < exp(best[LOG_BETA]) + 0.15) {
        *tau = time;
        *height = exp(best[LOG_PLATEAU]);
        *beta = exp(best[LOG_BETA]);
    }
}

void cg_estimate_relaxation(const cg_pool *pool, size_t row, double *values)
{
    (void)row;
    values[0] = crossing_time(pool);
    fit_slow_decay(pool, &values[1], &values[2], &values[3]);
}

const char *cg_doubt_relaxation(const cg_pool *pool)
{
    const size_t crossing = find_crossing(pool);
    if (crossing == 0 || crossing == pool->rows.count)
        return NULL;
    if (crossing == 1)
        return "fs is below 1/e at the first lag, so tau is a guess, and may be ballistic; save "
               "frames more often, or set output.log_frames";
    size_t early = crossing - 1;
    while (early > 1 && time_of(pool, early) > time_of(pool, crossing) / 3)
        early--;
    const plateau start = find_plateau(pool);
    const bool was_caged = start.row < early && start.exponent < 1;
    if (!was_caged && exponent_between(pool, early, crossing) > 1.3)
        return "tau is ballistic: fs falls through 1/e in free flight. The slow decay has tau_fit";
    double tau, height, beta;
    fit_slow_decay(pool, &tau, &height, &beta);
    if (crossing <= start.row && tau > 2 * crossing_time(pool))
        return "tau belongs to the fast decay of fs, which with inertia is ballistic. The slow "
               "decay has tau_fit";
    return NULL;
}
