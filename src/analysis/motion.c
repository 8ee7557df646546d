/* What follows from the displacements between pairs of frames. */
#include <stdlib.h>

#include "cellgpu/integers.h"
#include "cellgpu/schedule.h"
#include "measurement.h"
#include "tracks.h"

/* Each is the mean over cells of a function of the squared displacement. */
typedef enum { SQUARED, SCATTERING, OVERLAP } weighting;

typedef struct {
    cg_measurement *m;
    weighting kind;
    double longest_lag;
    cg_tracks tracks;
    cg_snapshot cages; /* the mesh at the origin */
    cg_xy *displacement;
} motion;

static double weigh(const motion *s, double squared)
{
    if (s->kind == SCATTERING)
        return j0(s->m->options->q * sqrt(squared));
    return s->kind == OVERLAP ? squared < s->m->options->radius * s->m->options->radius : squared;
}

/* Less the mean of those neighbours that are still alive. NaN if there are none. */
static cg_xy within_cage(const motion *s, int32_t cell)
{
    const cg_mesh *mesh = &s->cages.tissue.mesh;
    cg_xy sum = {0, 0};
    double count = 0;
    int32_t corner = mesh->first_corner[cell];
    do {
        const cg_xy other = s->displacement[mesh->corner_cell[cg_next(corner)]];
        if (!isnan(other.x)) {
            sum = cg_xy_add(sum, other);
            count++;
        }
        corner = cg_swing(mesh, corner);
    } while (corner != mesh->first_corner[cell]);
    return cg_xy_sub(s->displacement[cell], cg_xy_scale(1 / count, sum));
}

static bool add_pair(motion *s, const cg_places *from, int64_t frame, double lag, int block,
                     cg_error *error)
{
    const cg_places *to = cg_tracks_at(&s->tracks, frame, 1, error);
    if (!to || !cg_find_displacements(&s->tracks, from, to, s->displacement, error))
        return false;
    double sum = 0, count = 0;
    for (int32_t cell = 0; cell < from->cells; cell++) {
        const cg_xy moved = s->m->options->cage ? within_cage(s, cell) : s->displacement[cell];
        if (!isnan(moved.x) && !from->is_pinned[cell]) {
            sum += weigh(s, cg_xy_dot(moved, moved));
            count++;
        }
    }
    const double mean = sum / count;
    const double values[CG_MOST_VALUES] = {
        mean, s->kind == OVERLAP ? mean * mean : mean / s->m->free_diffusion, count};
    /* A lone cell is its own drift. */
    return count < (from->has_pins ? 1 : 2) || cg_pool_add(s->m->pool, lag, block, values, error);
}

static int64_t next_lag(const cg_measurement *m, int64_t lag)
{
    const cg_config *stage = m->stage;
    if (stage->log_frames > 0)
        return cg_smaller(cg_next_log_lag(lag, stage->log_frames),
                          cg_next_even_lag(lag, stage->every));
    const int64_t span = m->recording.step[m->last] - m->recording.step[m->first];
    if (stage->every == 0 || stage->every > span)
        return lag < span ? span : INT64_MAX;
    return cg_next_even_lag(lag, stage->every);
}

static bool add_origin(motion *s, int64_t origin, int block, cg_error *error)
{
    const cg_measurement *m = s->m;
    const int64_t *step = m->recording.step;
    const cg_places *from = cg_tracks_at(&s->tracks, origin, 0, error);
    free(s->displacement);
    s->displacement = NULL;
    bool ok = from && CG_NEW(s->displacement, from->cells, error) &&
              (!m->options->cage ||
               cg_recording_read(&m->recording, origin, CG_WITH_MESH, &s->cages, error));
    int64_t frame = origin;
    for (int64_t lag = 0; ok && lag <= step[m->last] - step[origin]; lag = next_lag(m, lag)) {
        const double time = (double)lag * m->stage->conditions.dt;
        if (time > 1.000001 * s->longest_lag && lag != next_lag(m, 0))
            break;
        while (step[frame] < step[origin] + lag)
            frame++;
        ok = step[frame] != step[origin] + lag || add_pair(s, from, frame, time, block, error);
    }
    return ok;
}

static bool check_motion(const cg_measurement *m, cg_error *error)
{
    const cg_recording *recording = &m->recording;
    if (cg_is(&m->stage->conditions, CG_MINIMISES))
        return cg_reject(error, "this stage minimises, so it has no time to measure motion in");
    if (recording->config.pinned_types && !cg_recording_has(recording, "/particles/cells/species"))
        return cg_reject(error, "leaving out the pinned cells needs the field species, which was "
                                "switched off");
    if (m->free_cells == 0)
        return cg_reject(error, "all its cells are pinned, so there is no motion to measure");
    if (m->free_cells < m->cells)
        cg_note(m->notes, "pinned cells are left out of the means, and no drift is removed");
    return true;
}

/* `share` is the part of the run that the longest lag takes by default. */
static bool measure(cg_measurement *m, weighting kind, double share, cg_error *error)
{
    const double span = m->recording.time[m->last] - m->recording.time[m->first];
    if (!check_motion(m, error))
        return cg_blame(error, m->recording.path);
    if (share < 1)
        cg_default_to(&m->options->max, share * span);
    motion s = {m, kind, m->options->max > 0 ? m->options->max : INFINITY};
    cg_list origins = {0};
    bool ok = cg_tracks_open(&s.tracks, &m->recording, error) &&
              cg_choose_frames(m, true, &origins, error);
    const int64_t *origin = origins.items;
    if (ok && (origins.count == 0 || origin[0] == m->last))
        ok =
            cg_reject(error, "%s: motion needs a time origin and a later frame", m->recording.path);
    for (size_t k = 0; ok && k < origins.count && origin[k] < m->last; k++)
        ok = add_origin(&s, origin[k], cg_block_of(m, k, origins.count), error);
    cg_mark_long_lags(m, span);
    cg_tracks_close(&s.tracks);
    cg_snapshot_destroy(&s.cages);
    free(s.displacement);
    free(origins.items);
    return ok;
}

bool cg_measure_msd(cg_measurement *measurement, cg_error *error)
{
    return measure(measurement, SQUARED, 1, error);
}

bool cg_measure_diffusion(cg_measurement *measurement, cg_error *error)
{
    return measure(measurement, SQUARED, 0.25, error);
}

bool cg_measure_scattering(cg_measurement *measurement, cg_error *error)
{
    cg_default_to(&measurement->options->q, 2 * M_PI / measurement->spacing);
    return measure(measurement, SCATTERING, 1, error);
}

bool cg_measure_overlap(cg_measurement *measurement, cg_error *error)
{
    cg_default_to(&measurement->options->radius, measurement->spacing / 2);
    return measure(measurement, OVERLAP, 1, error);
}

void cg_estimate_chi4(const cg_pool *pool, size_t row, double *values)
{
    const double samples = cg_pool_row_of(pool, row)->used.count, mean = cg_pool_mean(pool, row, 0);
    const double variance = (cg_pool_mean(pool, row, 1) - mean * mean) * samples / (samples - 1);
    values[0] = samples < 2 ? NAN : cg_pool_mean(pool, row, 2) * variance;
}

/* The slope over the second half of the lags, which leaves out the plateau of caged motion. */
void cg_estimate_diffusion(const cg_pool *pool, size_t row, double *values)
{
    const size_t last = pool->rows.count - 1;
    const double longest = cg_pool_row_of(pool, last)->x;
    while (row < last && cg_pool_row_of(pool, row + 1)->x <= 0.500001 * longest)
        row++;
    for (int k = 0; k < 2; k++)
        values[k] = (cg_pool_mean(pool, last, 1 - k) - cg_pool_mean(pool, row, 1 - k)) /
                    (4 * (longest - cg_pool_row_of(pool, row)->x));
}

/* Between the two lags about it, log fs is taken to be linear in time, as in plain diffusion. */
void cg_estimate_relaxation(const cg_pool *pool, size_t row, double *values)
{
    while (row < pool->rows.count && !(cg_pool_mean(pool, row, 0) <= exp(-1)))
        row++;
    values[0] = NAN;
    if (row == 0 || row == pool->rows.count)
        return;
    const double before = log(cg_pool_mean(pool, row - 1, 0));
    const double after = log(fmax(cg_pool_mean(pool, row, 0), 1e-3));
    const double start = cg_pool_row_of(pool, row - 1)->x;
    values[0] = start + (cg_pool_row_of(pool, row)->x - start) * (before + 1) / (before - after);
}
