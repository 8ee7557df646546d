/* One sample from each chosen frame, on all cores. */
#include <stdlib.h>

#include "cellgpu/tasks.h"
#include "measurement.h"

typedef struct {
    cg_measurement *measurement;
    const cg_list *frames;
    bool reads_itself;
    cg_frame_sampler sample_itself; /* or else the next two */
    cg_sampler sample;
    cg_snapshot_depth depth;
} sampling;

static void keep_centres_of(cg_snapshot *snapshot, int32_t type)
{
    cg_tissue *tissue = &snapshot->tissue;
    int32_t kept = 0;
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++) {
        if (tissue->species[cell] != type)
            continue;
        tissue->species[kept] = type;
        tissue->cell_wraps[kept] = tissue->cell_wraps[cell];
        tissue->position[kept] = snapshot->centre[kept] = snapshot->centre[cell];
        snapshot->id[kept++] = snapshot->id[cell];
    }
    tissue->mesh.cells = kept;
}

static bool sample_frame(const sampling *s, cg_measurement *m, size_t k, cg_error *error)
{
    const int64_t frame = ((const int64_t *)s->frames->items)[k];
    const int block = cg_block_of(m, k, s->frames->count);
    if (s->reads_itself)
        return s->sample_itself(m, frame, block, error);
    cg_snapshot snapshot = {0};
    bool ok = cg_recording_read(&m->recording, frame, s->depth, &snapshot, error);
    if (ok && s->depth == CG_CENTRES_ONLY && m->type != CG_EVERY_TYPE)
        keep_centres_of(&snapshot, m->type);
    ok = ok && (cg_count_of_type(&snapshot.tissue, m->type) == 0 ||
                s->sample(m, &snapshot, block, error));
    cg_snapshot_destroy(&snapshot);
    return ok;
}

static bool sample_later_frame(const void *context, int64_t task, void *pool, cg_error *error)
{
    const sampling *s = context;
    cg_measurement own = *s->measurement;
    cg_analysis_options options = *own.options;
    own.options = &options;
    own.notes = NULL;
    own.pool = pool;
    own.pool->holds_back = true;
    return sample_frame(s, &own, (size_t)task + 1, error);
}

static bool take_samples(void *context, int64_t task, void *pool, cg_error *error)
{
    (void)task;
    return cg_pool_take(((sampling *)context)->measurement->pool, pool, error);
}

static void release_pool(void *pool)
{
    cg_pool_destroy(pool);
}

static bool sample_all(sampling *s, cg_error *error)
{
    const cg_tasks tasks = {(int64_t)s->frames->count - 1,
                            s,
                            sample_later_frame,
                            take_samples,
                            release_pool,
                            sizeof(cg_pool),
                            cg_recording_frame_bytes(&s->measurement->recording),
                            .share = 1};
    return sample_frame(s, s->measurement, 0, error) && cg_tasks_run(&tasks, error);
}

static bool choose_and_sample(sampling s, cg_error *error)
{
    cg_list frames = {0};
    s.frames = &frames;
    const bool ok = cg_choose_frames(s.measurement, false, &frames, error) && sample_all(&s, error);
    free(frames.items);
    return ok;
}

bool cg_sample_frames(cg_measurement *measurement, cg_snapshot_depth depth, cg_sampler sample,
                      cg_error *error)
{
    return choose_and_sample((sampling){measurement, .sample = sample, depth}, error);
}

bool cg_sample_chosen_frames(cg_measurement *measurement, cg_frame_sampler sample, cg_error *error)
{
    return choose_and_sample((sampling){measurement, .reads_itself = true, sample}, error);
}

bool cg_sample_listed_frames(cg_measurement *measurement, const cg_list *frames,
                             cg_frame_sampler sample, cg_error *error)
{
    return sample_all(&(sampling){measurement, frames, true, sample}, error);
}
