/* What follows from the displacements between pairs of frames. */
#include "lags.h"

/* Each is the mean over cells of a function of the squared displacement. */
typedef enum { SQUARED, SCATTERING, OVERLAP } weighting;

static double weigh(weighting kind, const cg_analysis_options *options, double squared)
{
    if (kind == SCATTERING)
        return j0(options->q * sqrt(squared));
    return kind == OVERLAP ? squared < options->radius * options->radius : squared;
}

/* Less the mean of those neighbours that are still alive. NaN if there are none. */
static cg_xy within_cage(const cg_frame_pair *pair, int32_t cell)
{
    const cg_origin *origin = pair->origin;
    cg_xy sum = {0, 0};
    double count = 0;
    for (int32_t k = origin->first_neighbour[cell]; k < origin->first_neighbour[cell + 1]; k++) {
        const cg_xy other = pair->displacement[origin->neighbour[k]];
        if (!isnan(other.x)) {
            sum = cg_xy_add(sum, other);
            count++;
        }
    }
    return cg_xy_sub(pair->displacement[cell], cg_xy_scale(1 / count, sum));
}

static bool add_pair(const cg_frame_pair *pair, const void *context, cg_pool *pool, cg_error *error)
{
    const weighting kind = *(const weighting *)context;
    const cg_measurement *m = pair->measurement;
    const cg_places *from = &pair->origin->places;
    double sum = 0, count = 0, of_any_type = 0;
    for (int32_t cell = 0; cell < from->cells; cell++) {
        const cg_xy moved = m->options->cage ? within_cage(pair, cell) : pair->displacement[cell];
        if (isnan(moved.x) || from->is_pinned[cell])
            continue;
        of_any_type++;
        if (cg_is_of_type(from->species[cell], m->type)) {
            sum += weigh(kind, m->options, cg_xy_dot(moved, moved));
            count++;
        }
    }
    const double mean = sum / count;
    const double values[CG_MOST_VALUES] = {
        mean, kind == OVERLAP ? mean * mean : mean / m->free_diffusion, count};
    /* A lone cell is its own drift. */
    return count == 0 || of_any_type < (from->is_held ? 1 : 2) ||
           cg_pool_add(pool, pair->lag, pair->origin->block, values, error);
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
        return cg_reject(error, "all its cells%s are pinned, so there is no motion to measure",
                         m->type == CG_EVERY_TYPE ? "" : " of that type");
    if (m->free_cells < m->cells)
        cg_note(m->notes, "pinned cells are left out of the means, and no drift is removed");
    else if (recording->config.wall_count > 0)
        cg_note(m->notes, "displacements are against the walls, so no drift is removed");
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
    const bool ok = cg_sample_pairs(m, add_pair, &kind, error);
    cg_mark_long_lags(m, span);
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
