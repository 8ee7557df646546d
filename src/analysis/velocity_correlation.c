/* How alike the velocities of two cells are, against their distance. */
#include <stdlib.h>

#include "cellgpu/cell_fields.h"
#include "measurement.h"
#include "pairs.h"
#include "tracks.h"

/* The sums of a bin. */
enum { PRODUCTS, CONNECTED_PRODUCTS, PAIRS, CONNECTED_PAIRS };

/* The cells that count. */
typedef struct {
    int32_t cells;
    cg_xy *centre, *velocity, mean;
    double (*sums)[CG_MOST_VALUES]; /* by bin */
    cg_pair_search search;
} flock;

static inline void add_pair(void *context, int32_t other, cg_image image)
{
    const flock *f = context;
    const int64_t bin = cg_bin_of_pair(&f->search, other, image);
    if (bin < 0)
        return;
    const cg_xy u = f->velocity[f->search.cell], v = f->velocity[other];
    f->sums[bin][PRODUCTS] += cg_xy_dot(u, v);
    f->sums[bin][CONNECTED_PRODUCTS] += cg_xy_dot(cg_xy_sub(u, f->mean), cg_xy_sub(v, f->mean));
    f->sums[bin][PAIRS]++;
}

/* Moves the free cells of the chosen type to the front of the scene's arrays. */
static flock gather(const cg_measurement *m, const cg_scene *scene)
{
    const cg_tissue *tissue = &scene->snapshot.tissue;
    flock f = {0, scene->snapshot.centre, scene->velocity};
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++) {
        if (!cg_is_of_type(tissue->species[cell], m->type) ||
            cg_type_is_pinned(&m->recording.config, tissue->species[cell]))
            continue;
        f.centre[f.cells] = f.centre[cell];
        f.velocity[f.cells++] = f.velocity[cell];
    }
    for (int32_t cell = 0; cell < f.cells; cell++)
        f.mean = cg_xy_add(f.mean, cg_xy_scale(1.0 / f.cells, f.velocity[cell]));
    return f;
}

static double mean_square_about(const flock *f, cg_xy origin)
{
    double sum = 0;
    for (int32_t cell = 0; cell < f->cells; cell++) {
        const cg_xy v = cg_xy_sub(f->velocity[cell], origin);
        sum += cg_xy_dot(v, v);
    }
    return sum / f->cells;
}

static bool add_bins(cg_measurement *m, const flock *f, int block, cg_error *error)
{
    const double square = mean_square_about(f, cg_xy_of(0, 0)),
                 variance = mean_square_about(f, f->mean);
    /* A flock that moves as one has only rounding errors left to correlate. */
    const bool fluctuates = variance > 1e-20 * square;
    const double width = m->options->max / (double)m->options->bins;
    bool ok = true;
    /* The few centres that are nearer push each other so hard that they would swamp the curve. */
    const int64_t first_bin =
        (int64_t)fmin(m->spacing / 2 / width + 1e-9, (double)m->options->bins);
    for (int64_t bin = first_bin; ok && bin < m->options->bins; bin++) {
        const double *sum = f->sums[bin];
        const double values[CG_MOST_VALUES] = {
            [PRODUCTS] = square > 0 ? sum[PRODUCTS] / square : 0,
            [CONNECTED_PRODUCTS] = fluctuates ? sum[CONNECTED_PRODUCTS] / variance : 0,
            [PAIRS] = square > 0 ? sum[PAIRS] : 0,
            [CONNECTED_PAIRS] = fluctuates ? sum[PAIRS] : 0};
        ok = sum[PAIRS] == 0 ||
             cg_pool_add(m->pool, ((double)bin + 0.5) * width, block, values, error);
    }
    return ok;
}

static bool correlate(cg_measurement *m, const cg_scene *scene, int block, cg_error *error)
{
    flock f = gather(m, scene);
    const bool ok = cg_pair_search_start(&f.search, m, scene->snapshot.tissue.box, f.centre,
                                         f.cells, 10, error) &&
                    CG_NEW(f.sums, m->options->bins, error);
    if (ok)
        cg_visit_pairs(&f.search, add_pair, &f);
    cg_pair_search_end(&f.search);
    const bool added = ok && add_bins(m, &f, block, error);
    free(f.sums);
    return added;
}

static bool sample(cg_measurement *m, int64_t frame, int block, cg_error *error)
{
    cg_scene scene = {0};
    const bool ok = cg_scene_read(&scene, &m->recording, frame, CG_CELL_BIT(SPEED), error) &&
                    correlate(m, &scene, block, error);
    cg_scene_destroy(&scene);
    return ok;
}

const char *cg_why_no_velocities(const cg_measurement *measurement)
{
    const cg_recording *recording = &measurement->recording;
    if (!cg_recording_has_velocities(recording) &&
        !cg_is(&measurement->stage->conditions, CG_PROPELLED))
        return "a run with output.fields = velocity";
    return cg_cell_field_needs(recording, CG_CELL_SPEED);
}

bool cg_measure_velocities(cg_measurement *m, cg_error *error)
{
    const char *path = m->recording.path, *lacks = cg_why_no_velocities(m);
    if (cg_is(&m->stage->conditions, CG_MINIMISES))
        return cg_reject(error, "%s: this stage minimises, so it has no velocities to correlate",
                         path);
    if (lacks)
        return cg_reject(error, "%s: the velocity correlation needs %s", path, lacks);
    if (m->free_cells == 0)
        return cg_reject(error, "%s: these cells are all pinned, so there is no motion to measure",
                         path);
    if (!cg_is_of_this_stage(m, m->last))
        return cg_reject(error, "%s: velocities need a frame that this stage has saved", path);
    if (m->options->max != 0 && m->options->max <= m->spacing / 2)
        return cg_reject(error, "%s: --max must be above half a cell spacing, which is %g", path,
                         m->spacing / 2);
    return cg_sample_chosen_frames(m, sample, error);
}

void cg_estimate_velocities(const cg_pool *pool, size_t row, double *values)
{
    values[0] = cg_pool_mean(pool, row, PRODUCTS) / cg_pool_mean(pool, row, PAIRS);
    values[1] =
        cg_pool_mean(pool, row, CONNECTED_PRODUCTS) / cg_pool_mean(pool, row, CONNECTED_PAIRS);
}
