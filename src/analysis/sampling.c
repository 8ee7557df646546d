/* One sample from each chosen frame, on all cores. */
#include <stdlib.h>

#include "cellgpu/tasks.h"
#include "measurement.h"

typedef struct {
    cg_measurement *measurement;
    cg_snapshot_depth depth;
    cg_sampler sample;
    cg_list frames;
} sampling;

static bool sample_frame(const sampling *s, cg_measurement *m, size_t k, cg_error *error)
{
    cg_snapshot snapshot = {0};
    const int64_t *frames = s->frames.items;
    const bool ok = cg_recording_read(&m->recording, frames[k], s->depth, &snapshot, error) &&
                    s->sample(m, &snapshot, cg_block_of(m, k, s->frames.count), error);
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

bool cg_sample_frames(cg_measurement *measurement, cg_snapshot_depth depth, cg_sampler sample,
                      cg_error *error)
{
    sampling s = {measurement, depth, sample};
    bool ok = cg_choose_frames(measurement, false, &s.frames, error) &&
              sample_frame(&s, measurement, 0, error);
    const cg_tasks tasks = {(int64_t)s.frames.count - 1,
                            &s,
                            sample_later_frame,
                            take_samples,
                            release_pool,
                            sizeof(cg_pool),
                            cg_recording_frame_bytes(&measurement->recording),
                            .share = 1};
    ok = ok && cg_tasks_run(&tasks, error);
    free(s.frames.items);
    return ok;
}
