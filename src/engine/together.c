/* Several tissues in the same kernel launches, since a small one leaves a GPU idle. */
#include "state.h"

static bool can_share(const cg_engine *a, const cg_engine *b)
{
    return a->backend->run_together && !a->stagewise && !b->stagewise &&
           a->view.general == b->view.general && a->tissue->model == b->tissue->model &&
           a->hardware.precision == b->hardware.precision &&
           strcmp(a->backend->name.text, b->backend->name.text) == 0;
}

/* Each engine has its own stream, so all must be idle before and after the shared launches. */
static bool launch_group(cg_engine_task *const *group, size_t count, cg_error *error)
{
    cg_backend *leader = group[0]->engine->backend;
    if (count == 1)
        return cg_engine_start_batch(group[0]->engine, group[0]->most_steps, error);
    cg_view views[CG_MOST_TOGETHER];
    int64_t longest = 0;
    for (size_t i = 0; i < count; i++) {
        const cg_engine *engine = group[i]->engine;
        if (!engine->backend->wait(engine->backend, error))
            return false;
        views[i] = engine->view;
        views[i].wide_round = false;
        views[i].last_step = engine->tissue->step + group[i]->most_steps;
        longest = group[i]->most_steps > longest ? group[i]->most_steps : longest;
    }
    const bool launched = leader->run_together(leader, views, count, longest, error);
    return leader->wait(leader, error) && launched;
}

static void run_group(cg_engine_task *const *group, size_t count)
{
    cg_error error;
    const bool launched = launch_group(group, count, &error);
    for (size_t i = 0; i < count; i++) {
        cg_engine_task *task = group[i];
        if (!launched)
            task->error = error;
        task->ok = (launched && cg_engine_finish_batch(task->engine, &task->error)) ||
                   cg_engine_blame_step(task->engine, &task->error);
    }
}

void cg_engine_run_together(cg_engine_task *tasks, size_t count)
{
    for (size_t start = 0; start < count; start += CG_MOST_TOGETHER) {
        cg_engine_task *some = tasks + start, *group[CG_MOST_TOGETHER];
        const size_t size = count - start < CG_MOST_TOGETHER ? count - start : CG_MOST_TOGETHER;
        bool taken[CG_MOST_TOGETHER] = {false};
        for (size_t first = 0; first < size; first++) {
            size_t members = 0;
            for (size_t i = first; i < size && some[first].engine && (members || !taken[first]);
                 i++) {
                if (i != first &&
                    (taken[i] || !some[i].engine || !can_share(some[first].engine, some[i].engine)))
                    continue;
                some[i].most_steps = cg_engine_batch_length(some[i].engine, some[i].most_steps);
                group[members++] = &some[i];
                taken[i] = true;
            }
            if (members > 0)
                run_group(group, members);
        }
    }
}
