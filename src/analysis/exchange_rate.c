/* How often cells gain neighbours, from pairs of frames. */
#include <stdlib.h>

#include "cellgpu/integers.h"
#include "cellgpu/saved_fields.h"
#include "exchanges.h"
#include "measurement.h"

/* The sums of a pair of frames. A cell counts by the share of its sides that could be compared. */
enum { EXCHANGES, CELL_TIME, INTERVAL, UNSEEN_BIRTHS };

/* Cells that were born and died between the frames leave no trace of where that was. */
static bool count_unseen_births(const cg_recording *recording, const int64_t frames[2],
                                const cg_snapshot pair[2], double *unseen, cg_error *error)
{
    static const char path[] = "/observables/divisions";
    if (!cg_recording_has(recording, path))
        return true;
    double *before = cg_read_element(recording, frames[0], path, 0, 1, error);
    double *after = before ? cg_read_element(recording, frames[1], path, 0, 1, error) : NULL;
    const bool ok = after != NULL;
    *unseen = ok ? *after - *before : 0;
    for (int32_t cell = 0; cell < pair[1].tissue.mesh.cells; cell++)
        *unseen -= cg_snapshot_find(&pair[0], pair[1].id[cell]) < 0;
    free(before);
    free(after);
    return ok;
}

static bool compare(const cg_measurement *m, int64_t frame, double *sums, cg_error *error)
{
    const cg_recording *recording = &m->recording;
    const int64_t frames[2] = {frame - m->options->every, frame};
    cg_snapshot pair[2] = {0};
    const bool ok = cg_recording_read(recording, frames[0], CG_WITH_MESH, &pair[0], error) &&
                    cg_recording_read(recording, frames[1], CG_WITH_MESH, &pair[1], error) &&
                    count_unseen_births(recording, frames, pair, &sums[UNSEEN_BIRTHS], error);
    uint8_t *history = ok ? cg_compare_sides(recording, frame, &pair[0], &pair[1], error) : NULL;
    const cg_tissue *tissue = &pair[1].tissue;
    sums[INTERVAL] = recording->time[frames[1]] - recording->time[frames[0]];
    for (int32_t cell = 0; history && cell < tissue->mesh.cells; cell++) {
        if (!cg_is_of_type(tissue->species[cell], m->type))
            continue;
        const cg_side_counts sides = cg_count_sides(&tissue->mesh, history, cell);
        sums[EXCHANGES] += sides.gained / 2.0;
        sums[CELL_TIME] += sides.all ? sums[INTERVAL] * sides.compared / sides.all : sums[INTERVAL];
    }
    const bool is_compared = history != NULL;
    cg_snapshot_destroy(&pair[0]);
    cg_snapshot_destroy(&pair[1]);
    free(history);
    return is_compared;
}

static bool sample_over_time(cg_measurement *m, int64_t frame, int block, cg_error *error)
{
    double sums[CG_MOST_VALUES] = {0};
    return compare(m, frame, sums, error) &&
           cg_pool_add(m->pool, m->recording.time[frame], block, sums, error);
}

static bool sample_for_mean(cg_measurement *m, int64_t frame, int block, cg_error *error)
{
    double sums[CG_MOST_VALUES] = {0};
    return compare(m, frame, sums, error) && cg_pool_add(m->pool, 0, block, sums, error);
}

/* The later frame of each pair. --samples skips pairs, and does not widen them. */
static bool choose_pairs(cg_measurement *m, cg_list *frames, cg_error *error)
{
    cg_analysis_options *options = m->options;
    const int64_t every = options->every, pairs = (m->last - m->first) / every;
    if (pairs == 0)
        return cg_reject(error, "%s: exchanges need two frames of this stage that are %lld apart",
                         m->recording.path, (long long)every);
    const int64_t stride = every * cg_larger(1, pairs / options->samples);
    bool is_even = true;
    for (int64_t frame = m->first + every; frame <= m->last; frame += stride) {
        const double interval = m->recording.time[frame] - m->recording.time[frame - every];
        cg_default_to(&options->interval, interval);
        is_even &= fabs(interval - options->interval) <= 1e-6 * interval;
        if (!cg_list_append(frames, &frame, sizeof frame, error))
            return false;
    }
    if (!is_even)
        cg_note(m->notes, "warning: the frames are not evenly spaced, and close ones give a higher "
                          "rate, since fewer exchanges are undone between them");
    return true;
}

static bool has_unseen_births(const cg_pool *pool)
{
    bool found = false;
    for (size_t row = 0; row < pool->rows.count; row++)
        for (int block = 0; block < CG_MOST_BLOCKS; block++)
            found |= cg_pool_row_of(pool, row)->block[block].sum[UNSEEN_BIRTHS] > 0;
    return found;
}

static bool measure(cg_measurement *m, cg_frame_sampler sample, cg_error *error)
{
    cg_list frames = {0};
    const bool ok =
        choose_pairs(m, &frames, error) && cg_sample_listed_frames(m, &frames, sample, error);
    free(frames.items);
    if (ok && cg_is(&m->stage->conditions, CG_MINIMISES))
        cg_note(m->notes,
                "this stage minimises, so its time only counts steps; exchange_rate times "
                "interval is the exchanges per cell");
    if (ok && has_unseen_births(m->pool))
        cg_note(m->notes,
                "warning: some cells were born and died between two frames, and the sides "
                "that they changed count as exchanges; closer frames would tell them apart");
    return ok;
}

bool cg_measure_exchanges(cg_measurement *measurement, cg_error *error)
{
    return measure(measurement, sample_over_time, error);
}

bool cg_measure_exchange_rate(cg_measurement *measurement, cg_error *error)
{
    return measure(measurement, sample_for_mean, error);
}

void cg_estimate_exchanges(const cg_pool *pool, size_t row, double *values)
{
    values[0] = cg_pool_mean(pool, row, EXCHANGES) / cg_pool_mean(pool, row, CELL_TIME);
    values[1] = cg_pool_mean(pool, row, INTERVAL);
}
