/* The one loop that makes steps: batches of them, for one tissue or for several in the same
 * launches, with the host's work between them at fixed step numbers. */
#include "cellgpu/clock.h"
#include "insides.h"

/* A minimiser that has just settled will soon do so again, and a GPU idles from then on. */
enum { LONGEST_BATCH = 4096, BATCH_AFTER_SETTLING = 64 };

/* Per step. With fewer, two more launches cost more than they save. */
enum { MANY_FLIPS = 8 };

/* The host's work on so many cells lasts about as long as the usual batch, a tenth of a second. */
enum { CELLS_PER_PACE = 100000 };

static int64_t steps_until(int64_t elapsed, int64_t period)
{
    return period > 0 ? period - elapsed % period : INT64_MAX;
}

/* It ends with a whole sequence, so that the next batch finds its graphs. */
static int64_t usual_length(const cg_engine_task *task, int64_t elapsed)
{
    const cg_engine *engine = task->engine;
    const int64_t stretch =
        1 + (engine->set_aside ? engine->tissue->mesh.cells / CELLS_PER_PACE : 0);
    const int64_t steps = stretch * task->usual_steps;
    if (steps == 0)
        return INT64_MAX;
    return steps < CG_STEPS_PER_SEQUENCE ? steps
                                         : steps - (elapsed + steps) % CG_STEPS_PER_SEQUENCE;
}

/* How many steps may be made before the host has work to do. */
static int64_t batch_length(const cg_engine_task *task)
{
    const cg_engine *engine = task->engine;
    const int64_t elapsed = engine->tissue->step - engine->conditions.first_step;
    const int64_t until_due = cg_smaller(steps_until(elapsed, engine->plan.wrap_every),
                                         steps_until(elapsed, engine->plan.sort_every));
    int64_t most_steps = cg_smaller(task->most_steps, usual_length(task, elapsed));
    /* The ring of samples must not overflow. */
    const int64_t sample_every = engine->conditions.sample_every;
    if (sample_every > 0)
        most_steps = cg_smaller(most_steps, (CG_SAMPLES_KEPT - 2) * sample_every);
    return cg_smaller(cg_smaller(most_steps, until_due),
                      engine->batch ? engine->batch : LONGEST_BATCH);
}

/* Adds the batch's steps from `made` on to a sequence, and returns how many. It ends on a census
 * or before a sample where it can, so that later sequences are the same again. */
static int64_t compose(cg_engine_task *const *tasks, int32_t count, int64_t made, int64_t left,
                       cg_sequence *sequence)
{
    cg_pass_set passes[CG_STEPS_PER_SEQUENCE] = {0};
    int64_t steps = cg_smaller(left, CG_STEPS_PER_SEQUENCE), to_census = 0, to_sample = 0;
    for (int64_t k = 0; k < steps; k++) {
        for (int32_t i = 0; i < count; i++) {
            const cg_engine *engine = tasks[i]->engine;
            passes[k] |= cg_passes_of_step(&engine->plan, &engine->conditions,
                                           engine->tissue->step + made + k + 1) |
                         (engine->has_many_flips ? engine->plan.with_many_flips : 0);
        }
        to_census = passes[k] >> CG_PASS_CENSUS & 1 ? k + 1 : to_census;
        to_sample = passes[k] >> CG_PASS_SAMPLE & 1 ? k : to_sample;
    }
    const int64_t to_landmark = to_census                        ? to_census
                                : steps == CG_STEPS_PER_SEQUENCE ? to_sample
                                                                 : 0;
    steps = to_landmark ? to_landmark : steps;
    sequence->length = 0;
    sequence->recurs = to_landmark || steps == CG_STEPS_PER_SEQUENCE;
    for (int64_t k = 0; k < steps; k++)
        cg_add_passes(sequence, passes[k]);
    return steps;
}

/* With `seconds`, waits for each pass in turn. */
static bool run_sequence(cg_backend *backend, const cg_company *company,
                         const cg_sequence *sequence, double *seconds, cg_error *error)
{
    for (int32_t k = 0; seconds && k < sequence->length; k++) {
        const cg_sequence one = {{sequence->pass[k]}, 1};
        const double start = cg_seconds();
        if (!backend->run(backend, company, &one, error) || !backend->wait(backend, error))
            return false;
        seconds[*one.pass < CG_PASS_MEASURE           ? CG_TIME_MOVING
                : *one.pass <= CG_PASS_FINITE_MEASURE ? CG_TIME_MEASURING
                                                      : CG_TIME_REPAIRING] += cg_seconds() - start;
    }
    return seconds || backend->run(backend, company, sequence, error);
}

static bool set_aside(cg_engine *engine, cg_error *error)
{
    engine->set_aside = engine->has_spare ? engine->to_set_aside : 0;
    engine->to_set_aside = 0;
    return !engine->set_aside || (cg_engine_copy_to_spare(engine, engine->set_aside, error) &&
                                  engine->backend->fork(engine->backend, error));
}

/* Each engine has its own stream, so all must be idle before shared launches. */
static bool start_batch(cg_engine_task *const *tasks, int32_t count, double *seconds,
                        cg_error *error)
{
    cg_backend *leader = tasks[0]->engine->backend;
    cg_company company = {&tasks[0]->engine->view, 0, count};
    int64_t longest = 0;
    for (int32_t i = 0; i < count; i++) {
        cg_engine *engine = tasks[i]->engine;
        if (!set_aside(engine, error) || (i > 0 && !engine->backend->wait(engine->backend, error)))
            return false;
        tasks[i]->most_steps = batch_length(tasks[i]);
        company.member[i] =
            (cg_companion){engine->view.resident, engine->tissue->step + tasks[i]->most_steps};
        company.most_cells = (int32_t)cg_larger(company.most_cells, cg_engine_most_cells(engine));
        longest = cg_larger(longest, tasks[i]->most_steps);
    }
    bool ok = true;
    /* A CPU has made the steps by now, and need not go on after a halt. */
    for (int64_t made = 0;
         ok && made < longest && (leader->is_gpu || !cg_has_stopped(company.view->progress));) {
        cg_sequence sequence;
        made += compose(tasks, count, made, longest - made, &sequence);
        ok = run_sequence(leader, &company, &sequence, seconds, error);
    }
    return ok;
}

bool cg_engine_collect(cg_engine *engine, cg_error *error)
{
    const unsigned kinds = engine->set_aside;
    engine->set_aside = 0;
    return !kinds ||
           (cg_engine_fetch_spare(engine, kinds, error) && cg_engine_do_chores(engine, error)) ||
           cg_engine_blame_step(engine, error);
}

static bool finish_batch(cg_engine *engine, cg_error *error)
{
    const cg_tissue *tissue = engine->tissue;
    const int64_t first = tissue->step, flips_before = tissue->rearrangements;
    if (!cg_engine_fetch(engine, engine->conditions.sample_every > 0 ? CG_SAMPLES : 0, error))
        return false;
    const int64_t made = tissue->step - first;
    const cg_halt halt = engine->progress.halt;
    /* A GPU idles through the rest of a halted batch, so batches follow the gaps between halts. */
    if (halt != CG_NEEDS_ROOM)
        engine->batch =
            halt == CG_RUNNING ? cg_smaller(2 * engine->batch, LONGEST_BATCH) : cg_larger(made, 1);
    if (engine->progress.last_step == tissue->step)
        engine->batch = BATCH_AFTER_SETTLING;
    engine->has_many_flips =
        halt == CG_PAUSED_IN_REPAIR ||
        (engine->backend->is_gpu && tissue->rearrangements - flips_before > MANY_FLIPS * made);
    return cg_engine_recover(engine, first, error) &&
           (tissue->step == first || cg_engine_tidy_if_due(engine, error));
}

static void start_group(cg_engine_task *const *tasks, int32_t count, double *seconds)
{
    cg_error error;
    const bool started = start_batch(tasks, count, seconds, &error);
    for (int32_t i = 0; i < count; i++) {
        if (!started)
            tasks[i]->error = error;
        tasks[i]->ok = started || cg_engine_blame_step(tasks[i]->engine, &tasks[i]->error);
    }
}

/* The first of a group holds the shared launches, so it is waited for whatever has failed. */
void cg_engine_finish(cg_engine_task *task)
{
    cg_engine *engine = task->engine;
    cg_error later;
    task->ok = task->ok && cg_engine_collect(engine, &task->error) &&
               (finish_batch(engine, &task->error) || cg_engine_blame_step(engine, &task->error));
    if (!task->ok && engine->backend)
        engine->backend->wait(engine->backend, &later);
}

bool cg_engine_profile(cg_engine *engine, int64_t last_step, double seconds[CG_TIME_PARTS],
                       cg_error *error)
{
    cg_engine_task task = {engine, .ok = true}, *only = &task;
    while (task.ok && engine->tissue->step < last_step) {
        task.most_steps = last_step - engine->tissue->step;
        start_group(&only, 1, seconds);
        const double start = cg_seconds();
        cg_engine_finish(&task);
        if (seconds)
            seconds[CG_TIME_ON_HOST] += cg_seconds() - start;
    }
    if (!task.ok)
        *error = task.error;
    return task.ok;
}

bool cg_engine_advance(cg_engine *engine, int64_t last_step, cg_error *error)
{
    return cg_engine_profile(engine, last_step, NULL, error);
}

static bool can_share(const cg_engine *a, const cg_engine *b)
{
    return a->backend->is_gpu && a->tissue->model == b->tissue->model &&
           a->hardware.precision == b->hardware.precision &&
           strcmp(a->backend->name.text, b->backend->name.text) == 0;
}

void cg_engine_start(cg_engine_task *tasks, size_t count)
{
    for (size_t start = 0; start < count; start += CG_MOST_TOGETHER) {
        cg_engine_task *some = tasks + start, *group[CG_MOST_TOGETHER];
        const int32_t size = (int32_t)cg_smaller((int64_t)(count - start), CG_MOST_TOGETHER);
        bool taken[CG_MOST_TOGETHER] = {false};
        for (int32_t first = 0; first < size; first++) {
            if (!some[first].engine || taken[first])
                continue;
            int32_t members = 0;
            for (int32_t i = first; i < size; i++) {
                if (i == first || (some[i].engine && !taken[i] &&
                                   can_share(some[first].engine, some[i].engine))) {
                    group[members++] = &some[i];
                    taken[i] = true;
                }
            }
            start_group(group, members, NULL);
        }
    }
}
