/* Running some points of a sweep side by side. */
#include <stdlib.h>

#include "cellgpu/integers.h"
#include "cellgpu/job.h"
#include "cellgpu/sweep.h"

typedef struct {
    cg_config config;
    cg_job job;
} slot;

typedef struct {
    const cg_worker *worker;
    slot *slots;
    cg_engine_task *tasks; /* one for each slot; no engine if it is closed */
    size_t count;
    cg_status status;
} crew;

/* cg_notes carries no context, so the point that is being worked on is kept here. */
static struct {
    cg_notes notes;
    const char *file;
} speaker;

static void note_with_name(const char *message)
{
    if (speaker.file && strstr(message, speaker.file))
        cg_note(speaker.notes, "%s", message);
    else
        cg_note(speaker.notes, "%s: %s", speaker.file ? speaker.file : "a point", message);
}

static void write_error_file(const cg_config *config, const char *message)
{
    cg_error ignored;
    const cg_path path = cg_sweep_error_path(config);
    FILE *file = cg_file_create(path.text, &ignored);
    if (file) {
        fprintf(file, "%s\n", message);
        cg_file_finish(file, path.text, &ignored);
    }
}

void cg_sweep_record_crash(const cg_sweep *sweep, int64_t point, const char *message)
{
    cg_config config;
    cg_error ignored;
    if (cg_sweep_config(sweep, point, &config, &ignored) &&
        !cg_file_exists(cg_sweep_error_path(&config).text) &&
        cg_point_examine(&config).status != CG_POINT_DONE)
        write_error_file(&config, message);
    cg_config_destroy(&config);
}

static void close_slot(crew *c, size_t index, bool ok)
{
    slot *s = &c->slots[index];
    cg_error *error = &c->tasks[index].error;
    const bool did_work = s->job.engine != NULL;
    /* A point that another job is running has not failed. */
    const bool is_ours = s->job.lock.held;
    if (did_work && c->worker->busy_seconds)
        *c->worker->busy_seconds += cg_job_count(&s->job).busy_seconds;
    ok = cg_job_close(&s->job, ok, error);
    if (!ok && error->status != CG_STOPPED) {
        note_with_name(error->message);
        if (is_ours)
            write_error_file(&s->config, error->message);
        c->status = c->status == CG_DONE ? CG_FAILED : c->status;
    } else if (!ok) {
        c->status = CG_STOPPED;
    } else if (did_work && !c->worker->quiet) {
        note_with_name("done");
    }
    c->tasks[index].engine = NULL;
    speaker.file = NULL;
    cg_config_destroy(&s->config);
}

static void open_slot(crew *c, size_t index, const cg_sweep *sweep, int64_t point)
{
    slot *s = &c->slots[index];
    cg_error *error = &c->tasks[index].error;
    cg_hardware *hardware = &s->config.hardware;
    bool ok = cg_sweep_config(sweep, point, &s->config, error);
    speaker.file = s->config.setting[CG_KEY_FILE].text;
    if (hardware->device.kind == CG_DEVICE_AUTO && c->worker->gpu < 0)
        hardware->device.kind = CG_DEVICE_CPU;
    if (hardware->device.index == CG_AUTO)
        hardware->device.index = c->worker->gpu;
    ok = ok && cg_file_remove(cg_sweep_error_path(&s->config).text, error) &&
         cg_job_open(&s->job, &s->config, CG_RESUME, note_with_name, error);
    c->tasks[index].engine = s->job.engine;
    if (!ok || cg_job_is_finished(&s->job))
        close_slot(c, index, ok);
}

/* Makes it the speaker, if it is open. */
static bool turn_to(const crew *c, size_t index)
{
    if (c->tasks[index].engine)
        speaker.file = c->slots[index].config.setting[CG_KEY_FILE].text;
    return c->tasks[index].engine != NULL;
}

static void save_slot(crew *c, size_t index, const char *stop)
{
    cg_job *job = &c->slots[index].job;
    cg_engine_task *task = &c->tasks[index];
    const bool ok = task->ok && cg_job_save_what_is_due(job, &task->error);
    task->engine = job->engine;
    if (!ok || cg_job_is_finished(job))
        close_slot(c, index, ok);
    else if (stop)
        close_slot(c, index, cg_job_stop(job, stop, &task->error));
}

/* Returns whether any is still open. */
static bool run_one_batch(crew *c, cg_pace *pace)
{
    int64_t cells = 0, longest = 0;
    for (size_t i = 0; i < c->count; i++)
        cells += c->slots[i].job.tissue.mesh.cells;
    if (cells == 0)
        return false;
    const int64_t steps = cg_pace_begin(pace, cells);
    for (size_t i = 0; i < c->count; i++)
        if (c->tasks[i].engine)
            c->tasks[i] = cg_job_task(&c->slots[i].job, steps);
    cg_engine_start(c->tasks, c->count);
    for (size_t i = 0; i < c->count; i++)
        if (turn_to(c, i))
            cg_job_meanwhile(&c->slots[i].job, &c->tasks[i]);
    for (size_t i = 0; i < c->count; i++) {
        if (turn_to(c, i)) {
            cg_engine_finish(&c->tasks[i]);
            longest = cg_larger(longest, c->tasks[i].most_steps);
        }
    }
    cg_pace_end(pace, longest);

    const char *stop = c->worker->stop_reason();
    for (size_t i = 0; i < c->count; i++)
        if (turn_to(c, i))
            save_slot(c, i, stop);
    if (c->count > 1)
        speaker.file = NULL;
    return true;
}

cg_status cg_sweep_work(const cg_sweep *sweep, const int64_t *points, size_t count,
                        const cg_worker *worker)
{
    crew c = {.worker = worker, .count = count};
    cg_error error;
    speaker.notes = worker->notes;
    cg_threads_limit(worker->threads);
    if (CG_NEW(c.slots, count, &error) && CG_NEW(c.tasks, count, &error)) {
        for (size_t i = 0; i < count; i++) {
            if (worker->stop_reason())
                c.status = CG_STOPPED;
            else
                open_slot(&c, i, sweep, points[i]);
        }
        for (cg_pace pace = {0}; run_one_batch(&c, &pace);)
            continue;
    } else {
        cg_note(worker->notes, "%s", error.message);
        c.status = CG_FAILED;
    }
    free(c.slots);
    free(c.tasks);
    return c.status;
}
