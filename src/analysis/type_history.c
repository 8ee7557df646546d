#include "type_history.h"

#include "cellgpu/tasks.h"

typedef struct {
    const cg_recording *recording;
    int32_t type;
    int64_t first;
    cg_history *histories;
} search;

static bool find_means(const void *context, int64_t task, void *means, cg_error *error)
{
    const search *s = context;
    return cg_find_frame_means(s->recording, s->first + task, s->type, means, error);
}

static bool keep_means(void *context, int64_t task, void *means, cg_error *error)
{
    (void)error;
    const search *s = context;
    for (int k = 0; k < CG_FRAME_MEANS; k++) {
        cg_history *history = &s->histories[k];
        history->step[history->count] = (double)s->recording->step[s->first + task];
        history->value[history->count++] = ((double *)means)[k];
    }
    return true;
}

static void release_nothing(void *means)
{
    (void)means;
}

bool cg_find_type_histories(const cg_recording *recording, const char *type_name, int64_t first,
                            int64_t end, cg_history histories[CG_FRAME_MEANS], cg_error *error)
{
    search s = {recording, .first = first, histories};
    bool ok = cg_find_type(recording, type_name, &s.type, error);
    for (int k = 0; ok && k < CG_FRAME_MEANS; k++)
        ok = CG_NEW(histories[k].step, end - first, error) &&
             CG_NEW(histories[k].value, end - first, error);
    const cg_tasks tasks = {end - first,
                            &s,
                            find_means,
                            keep_means,
                            release_nothing,
                            CG_FRAME_MEANS * sizeof(double),
                            cg_recording_frame_bytes(recording),
                            .share = 1};
    return ok && cg_tasks_run(&tasks, error);
}
