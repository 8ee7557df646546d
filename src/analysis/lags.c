/* A batch of origins stays in memory while the later frames go by, each read once. A lag gets its
 * samples in order of origin, so the size of the batches changes no bit of a result. */
#include "lags.h"

#include <stdlib.h>

#include "cellgpu/contour.h"
#include "cellgpu/integers.h"
#include "cellgpu/schedule.h"
#include "cellgpu/tasks.h"

static const double most_batch_bytes = 128 << 20;

typedef struct {
    int64_t frame, origin; /* the later frame, and a place in the batch */
} pairing;

typedef struct {
    const cg_measurement *m;
    cg_pair_sampler sample;
    const void *context;
    cg_tracks tracks;
    cg_list lags;       /* int64_t, in steps */
    cg_origin *origins; /* of the batch */
    int64_t origin_count;
    cg_list pairs;  /* pairing, by frame */
    cg_list starts; /* size_t: where each frame's pairs start, and where the last ones end */
} batch;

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

static bool choose_lags(const cg_measurement *m, cg_list *lags, cg_error *error)
{
    const int64_t span = m->recording.step[m->last] - m->recording.step[m->first];
    const double longest = m->options->max > 0 ? 1.000001 * m->options->max : INFINITY;
    for (int64_t lag = 0; lag <= span; lag = next_lag(m, lag)) {
        if ((double)lag * m->stage->conditions.dt > longest && lag != next_lag(m, 0))
            break;
        if (!cg_list_append(lags, &lag, sizeof lag, error))
            return false;
    }
    return true;
}

static bool read_cages(const cg_recording *recording, cg_origin *origin, cg_error *error)
{
    cg_snapshot snapshot = {0};
    const cg_mesh *mesh = &snapshot.tissue.mesh;
    const bool ok = cg_recording_read(recording, origin->frame, CG_WITH_MESH, &snapshot, error) &&
                    CG_NEW(origin->first_neighbour, mesh->cells + 1, error) &&
                    CG_NEW(origin->neighbour, cg_corner_count(mesh), error);
    for (int32_t cell = 0, count = 0; ok && cell < mesh->cells; cell++) {
        int32_t corner = mesh->first_corner[cell];
        do {
            if (cg_has_neighbour_at(&snapshot.tissue, corner))
                origin->neighbour[count++] = mesh->corner_cell[cg_next(corner)];
            corner = cg_swing(mesh, corner);
        } while (corner != mesh->first_corner[cell]);
        origin->first_neighbour[cell + 1] = count;
    }
    cg_snapshot_destroy(&snapshot);
    return ok;
}

static bool read_origin(const void *context, int64_t task, void *result, cg_error *error)
{
    const batch *b = context;
    cg_origin *origin = result;
    *origin = b->origins[task];
    return cg_places_read(&origin->places, &b->m->recording, origin->frame, error) &&
           (!b->m->options->cage || read_cages(&b->m->recording, origin, error));
}

static bool keep_origin(void *context, int64_t task, void *result, cg_error *error)
{
    (void)error;
    cg_origin *origin = result;
    ((batch *)context)->origins[task] = *origin;
    *origin = (cg_origin){0};
    return true;
}

static void release_origin(void *result)
{
    cg_origin *origin = result;
    cg_places_destroy(&origin->places);
    free(origin->first_neighbour);
    free(origin->neighbour);
}

/* Steps, or anything else that starts with an int64_t. */
static int compare_numbers(const void *a, const void *b)
{
    return (*(const int64_t *)a > *(const int64_t *)b) -
           (*(const int64_t *)a < *(const int64_t *)b);
}

static bool list_pairs(batch *b, cg_error *error)
{
    const int64_t *step = b->m->recording.step, *lags = b->lags.items;
    bool ok = true;
    b->pairs.count = b->starts.count = 0;
    for (int64_t origin = 0; origin < b->origin_count; origin++) {
        for (size_t k = 0; ok && k < b->lags.count; k++) {
            const int64_t wanted = step[b->origins[origin].frame] + lags[k];
            const int64_t *found =
                bsearch(&wanted, step, (size_t)b->m->last + 1, sizeof *step, compare_numbers);
            ok = !found || cg_list_append(&b->pairs, &(pairing){found - step, origin},
                                          sizeof(pairing), error);
        }
    }
    if (!ok || !b->pairs.items)
        return ok;
    qsort(b->pairs.items, b->pairs.count, sizeof(pairing), compare_numbers);
    const pairing *pairs = b->pairs.items;
    for (size_t k = 0; ok && k <= b->pairs.count; k++)
        if (k == 0 || k == b->pairs.count || pairs[k].frame != pairs[k - 1].frame)
            ok = cg_list_append(&b->starts, &k, sizeof k, error);
    return ok;
}

static bool sample_pair(const batch *b, const cg_origin *origin, const cg_places *later,
                        cg_pool *pool, cg_error *error)
{
    const int64_t lag = later->when.step - origin->places.when.step;
    cg_xy *displacement;
    if (!CG_NEW(displacement, origin->places.cells, error))
        return false;
    const cg_frame_pair pair = {b->m, origin, displacement,
                                (double)lag * b->m->stage->conditions.dt};
    const bool ok =
        cg_find_displacements(&b->tracks, &origin->places, later, displacement, error) &&
        b->sample(&pair, b->context, pool, error);
    free(displacement);
    return ok;
}

static bool sample_frame(const void *context, int64_t task, void *result, cg_error *error)
{
    const batch *b = context;
    const size_t *start = (const size_t *)b->starts.items + task;
    const pairing *pairs = b->pairs.items;
    cg_pool *pool = result;
    pool->holds_back = true;
    cg_places later = {0};
    bool ok = cg_places_read(&later, &b->m->recording, pairs[start[0]].frame, error);
    for (size_t k = start[0]; ok && k < start[1]; k++)
        ok = sample_pair(b, &b->origins[pairs[k].origin], &later, pool, error);
    cg_places_destroy(&later);
    return ok;
}

static bool take_samples(void *context, int64_t task, void *pool, cg_error *error)
{
    (void)task;
    return cg_pool_take(((batch *)context)->m->pool, pool, error);
}

static void release_pool(void *pool)
{
    cg_pool_destroy(pool);
}

/* `share` is the batch's part of the file's work. */
static bool sample_batch(batch *b, double share, cg_error *error)
{
    const double bytes = cg_recording_frame_bytes(&b->m->recording);
    const cg_tasks reading = {b->origin_count, b,
                              read_origin,     keep_origin,
                              release_origin,  sizeof(cg_origin),
                              bytes,           share * (b->m->options->cage ? 0.3 : 0.1)};
    bool ok = cg_tasks_run(&reading, error) && list_pairs(b, error);
    const cg_tasks sampling = {(int64_t)b->starts.count - 1,
                               b,
                               sample_frame,
                               take_samples,
                               release_pool,
                               sizeof(cg_pool),
                               bytes,
                               share - reading.share};
    ok = ok && cg_tasks_run(&sampling, error);
    for (int64_t k = 0; k < b->origin_count; k++)
        release_origin(&b->origins[k]);
    return ok;
}

static int64_t origins_per_batch(const batch *b, int64_t origins)
{
    const size_t cage_bytes = b->m->options->cage ? 7 * sizeof(int32_t) : 0;
    const double each =
        (double)(CG_PLACE_BYTES + cage_bytes) * cg_recording_most_cells(&b->m->recording) +
        (double)(3 * sizeof(pairing) * b->lags.count);
    const double room = fmin(most_batch_bytes, cg_free_memory() / 4);
    return cg_clamp((int64_t)(room / each), 1, origins);
}

static bool sample_origins(batch *b, const cg_list *origins, cg_error *error)
{
    const cg_measurement *m = b->m;
    const int64_t *frames = origins->items;
    int64_t count = (int64_t)origins->count;
    count -= count > 0 && frames[count - 1] == m->last;
    if (count == 0)
        return cg_reject(error, "%s: motion needs a time origin and a later frame",
                         m->recording.path);
    const int64_t most = origins_per_batch(b, count);
    bool ok = CG_NEW(b->origins, most, error);
    for (int64_t first = 0; ok && first < count; first += most) {
        b->origin_count = cg_smaller(most, count - first);
        for (int64_t k = 0; k < b->origin_count; k++)
            b->origins[k] =
                (cg_origin){frames[first + k], cg_block_of(m, (size_t)(first + k), origins->count)};
        ok = sample_batch(b, (double)b->origin_count / (double)count, error);
    }
    return ok;
}

bool cg_sample_pairs(const cg_measurement *measurement, cg_pair_sampler sample, const void *context,
                     cg_error *error)
{
    batch b = {measurement, sample, context};
    cg_list origins = {0};
    const bool ok = cg_tracks_open(&b.tracks, &measurement->recording, error) &&
                    cg_choose_frames(measurement, true, &origins, error) &&
                    choose_lags(measurement, &b.lags, error) && sample_origins(&b, &origins, error);
    cg_tracks_close(&b.tracks);
    free(origins.items);
    free(b.lags.items);
    free(b.origins);
    free(b.pairs.items);
    free(b.starts.items);
    return ok;
}
