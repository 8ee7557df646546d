/* A non-uniform fast Fourier transform. Each point is spread over a fine grid as a smooth bump, the
 * grid is transformed, and the bump's own transform is divided out. The bump is the "exponential of
 * a semicircle" of Barnett, Magland and af Klinteberg. */
#include "waves.h"

#include <complex.h>
#include <fftw3.h>
#include <pthread.h>
#include <stdlib.h>

#include "cellgpu/integers.h"
#include "cellgpu/memory.h"

/* On a grid twice as fine as the shortest wave needs, each node of width gives about a digit. */
enum { BUMP_WIDTH = 16, NODES_PER_WAVE = 4 };

typedef struct {
    const cg_xy *points;
    int32_t point_count;
    const cg_wave *waves;
    size_t wave_count;
    int32_t most_h, most_l;
    double complex *sum; /* for each wave */
} problem;

/* To bound its memory, the grid is taken in slices. Row r belongs to slice r % slices. */
typedef struct {
    int32_t columns, slices, slice_rows;
    int32_t pitch; /* bumps run over the end of a row, and its transform takes two more numbers */
    double *node;  /* of one slice */
} grid;

static pthread_mutex_t planner = PTHREAD_MUTEX_INITIALIZER;

static double bump(double nodes_from_middle)
{
    const double z = nodes_from_middle / (BUMP_WIDTH / 2.0), steepness = 2.3 * BUMP_WIDTH;
    return z * z < 1 ? exp(steepness * (sqrt(1 - z * z) - 1)) : 0;
}

/* At each order up to `most`, on an axis of this many nodes. To be released with free(). */
static double *transform_bump(int32_t most, int32_t nodes, cg_error *error)
{
    double *transform;
    if (!CG_NEW(transform, most + 1, error))
        return NULL;
    for (int node = 0; node < BUMP_WIDTH / 2; node++) {
        const double weight = (node ? 2 : 1) * bump(node);
        for (int32_t order = 0; order <= most; order++)
            transform[order] += weight * cos(2 * M_PI * order * node / nodes);
    }
    return transform;
}

/* The next even length with only small prime factors, which transforms fast. */
static int32_t smooth_length(int32_t least)
{
    for (int32_t length = least + least % 2;; length += 2) {
        int32_t rest = length;
        for (int32_t factor = 2; factor <= 5; factor++)
            while (rest % factor == 0)
                rest /= factor;
        if (rest == 1)
            return length;
    }
}

static grid plan_grid(const problem *p)
{
    const double most_nodes = fmax(2e6, 32.0 * p->point_count);
    const int32_t rows = NODES_PER_WAVE * p->most_l + BUMP_WIDTH;
    grid g = {.columns = smooth_length(NODES_PER_WAVE * p->most_h + BUMP_WIDTH)};
    g.pitch = g.columns + BUMP_WIDTH;
    g.slices = (int32_t)ceil((double)g.pitch * rows / most_nodes);
    g.slice_rows = smooth_length((rows + g.slices - 1) / g.slices);
    return g;
}

static int32_t wrapped(int32_t index, int32_t length)
{
    return (index % length + length) % length;
}

static void spread_point(const grid *g, int32_t slice, cg_xy point)
{
    const double x = (point.x - floor(point.x)) * g->columns,
                 y = (point.y - floor(point.y)) * g->slices * g->slice_rows;
    const int32_t left = (int32_t)x + 1 - BUMP_WIDTH / 2, bottom = (int32_t)y + 1 - BUMP_WIDTH / 2;
    const int32_t first_row = bottom + wrapped(slice - bottom, g->slices);
    if (first_row >= bottom + BUMP_WIDTH)
        return;
    double along[BUMP_WIDTH];
    for (int k = 0; k < BUMP_WIDTH; k++)
        along[k] = bump(left + k - x);
    double *column = g->node + wrapped(left, g->columns);
    int32_t place = wrapped((first_row - slice) / g->slices, g->slice_rows);
    for (int32_t row = first_row; row < bottom + BUMP_WIDTH; row += g->slices) {
        const double across = bump(row - y);
        double *node = column + (size_t)place * g->pitch;
        for (int k = 0; k < BUMP_WIDTH; k++)
            node[k] += across * along[k];
        place = place + 1 < g->slice_rows ? place + 1 : 0;
    }
}

static void spread(const problem *p, const grid *g, int32_t slice)
{
    const size_t nodes = (size_t)g->slice_rows * g->pitch;
    memset(g->node, 0, nodes * sizeof *g->node);
    for (int32_t k = 0; k < p->point_count; k++)
        spread_point(g, slice, p->points[k]);
    for (double *row = g->node; row < g->node + nodes; row += g->pitch)
        for (int k = 0; k < BUMP_WIDTH; k++)
            row[k] += row[g->columns + k];
}

/* A slice lies `slice` rows above the first, which turns its phases. */
static void add_slice(const problem *p, const grid *g, int32_t slice)
{
    const double complex *transform = (const double complex *)g->node;
    const double turn = -2 * M_PI * slice / g->slices / g->slice_rows;
    for (size_t k = 0; k < p->wave_count; k++) {
        const cg_wave wave = p->waves[k];
        const size_t row = (size_t)wrapped(wave.l, g->slice_rows);
        p->sum[k] +=
            transform[row * (g->pitch / 2) + wave.h] * (slice ? cexp(I * turn * wave.l) : 1);
    }
}

static bool sum_slices(const problem *p, const grid *g, cg_error *error)
{
    const int size[] = {g->slice_rows, g->columns}, reals[] = {g->slice_rows, g->pitch},
              complexes[] = {g->slice_rows, g->pitch / 2};
    /* A plan that came from timings could round differently in each run. */
    pthread_mutex_lock(&planner);
    fftw_plan plan = fftw_plan_many_dft_r2c(
        2, size, 1, g->node, reals, 1, 0, (fftw_complex *)g->node, complexes, 1, 0, FFTW_ESTIMATE);
    pthread_mutex_unlock(&planner);
    if (!plan)
        return cg_fail(error, "FFTW cannot transform %d by %d numbers", size[0], size[1]);
    for (int32_t slice = 0; slice < g->slices; slice++) {
        spread(p, g, slice);
        fftw_execute(plan);
        add_slice(p, g, slice);
    }
    pthread_mutex_lock(&planner);
    fftw_destroy_plan(plan);
    pthread_mutex_unlock(&planner);
    return true;
}

static bool sum_on_grid(const problem *p, grid g, cg_error *error)
{
    const size_t bytes = (size_t)g.slice_rows * g.pitch * sizeof *g.node;
    g.node = fftw_malloc(bytes);
    if (!g.node)
        return cg_out_of_memory(bytes, error);
    double *along = transform_bump(p->most_h, g.columns, error);
    double *across = along ? transform_bump(p->most_l, g.slices * g.slice_rows, error) : NULL;
    const bool ok = across && sum_slices(p, &g, error);
    for (size_t k = 0; ok && k < p->wave_count; k++)
        p->sum[k] /= along[p->waves[k].h] * across[abs(p->waves[k].l)];
    fftw_free(g.node);
    free(along);
    free(across);
    return ok;
}

static void fill_powers(double complex *power, int32_t highest, double turns)
{
    const double complex first = cexp(2 * M_PI * I * turns);
    power[0] = 1;
    for (int32_t n = 1; n <= highest; n++)
        power[n] = power[n - 1] * first;
}

static bool sum_directly(const problem *p, cg_error *error)
{
    double complex *along = NULL, *across = NULL;
    const bool ok = CG_NEW(along, p->most_h + 1, error) && CG_NEW(across, 2 * p->most_l + 1, error);
    for (int32_t point = 0; ok && point < p->point_count; point++) {
        /* Entry 0 of `across` is for the lowest l, and `along` takes the phase that this leaves. */
        fill_powers(across, 2 * p->most_l, p->points[point].y);
        const double complex phase = conj(across[p->most_l]);
        fill_powers(along, p->most_h, p->points[point].x);
        for (int32_t h = 0; h <= p->most_h; h++)
            along[h] *= phase;
        for (size_t k = 0; k < p->wave_count; k++)
            p->sum[k] += along[p->waves[k].h] * across[p->waves[k].l + p->most_l];
    }
    free(along);
    free(across);
    return ok;
}

/* It is not for a few waves of high order. Costs are in terms of the direct sum. */
static bool is_grid_faster(const problem *p, const grid *g)
{
    const double per_node = 4, per_point = 200;
    return per_node * g->columns * g->slices * g->slice_rows + per_point * p->point_count <
           (double)p->wave_count * p->point_count;
}

bool cg_find_wave_powers(const cg_xy *points, int32_t point_count, const cg_wave *waves,
                         size_t wave_count, double *power, cg_error *error)
{
    problem p = {points, point_count, waves, wave_count};
    for (size_t k = 0; k < wave_count; k++) {
        p.most_h = (int32_t)cg_larger(p.most_h, waves[k].h);
        p.most_l = (int32_t)cg_larger(p.most_l, abs(waves[k].l));
    }
    const grid g = plan_grid(&p);
    const bool ok = CG_NEW(p.sum, wave_count, error) &&
                    (is_grid_faster(&p, &g) ? sum_on_grid(&p, g, error) : sum_directly(&p, error));
    for (size_t k = 0; ok && k < wave_count; k++)
        power[k] = creal(p.sum[k] * conj(p.sum[k]));
    free(p.sum);
    return ok;
}
