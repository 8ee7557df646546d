#include "cellgpu/job.h"

#include <inttypes.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "cellgpu/checkpoint.h"
#include "cellgpu/clock.h"
#include "cellgpu/selftest.h"
#include "cellgpu/start.h"
#include "resume.h"

static const char *output_of(const cg_job *job)
{
    return job->config->setting[CG_KEY_FILE].text;
}

static bool is_same_file(const struct stat *file, const char *path)
{
    struct stat other;
    return stat(path, &other) == 0 && other.st_dev == file->st_dev && other.st_ino == file->st_ino;
}

static bool check_output(const cg_job *job, cg_existing existing, cg_error *error)
{
    const cg_config *config = job->config;
    struct stat file;
    if (stat(output_of(job), &file) != 0)
        return true;
    if (!S_ISREG(file.st_mode))
        return cg_reject(error, "%s is not a plain file; name another output with -o",
                         output_of(job));
    if (is_same_file(&file, config->path) ||
        (config->init == CG_INIT_FILE && is_same_file(&file, config->setting[CG_KEY_INIT].text)))
        return cg_reject(error, "%s is an input of this run; name another output with -o",
                         output_of(job));
    return existing != CG_KEEP_EXISTING ||
           cg_reject(error,
                     "%s exists; add --resume to continue it or --overwrite to replace it, or "
                     "name another output with -o",
                     output_of(job));
}

bool cg_job_observe(cg_job *job, cg_error *error)
{
    const int64_t step = job->tissue.step;
    if (job->observed_step == step)
        return true;
    if (!cg_engine_survey(job->engine, error))
        return false;
    if (!cg_frame_update(&job->frame, error)) {
        cg_error_prefix(error, "step %" PRId64 ": ", step);
        cg_error_append(error, step ? "; lower run.dt" : "; check the starting state");
        return false;
    }
    job->observed_step = step;
    if (job->frame.observables.crossed_cells > 0 && !job->warned_of_crossing) {
        job->warned_of_crossing = true;
        cg_note(job->notes,
                "warning: at step %" PRId64 ", some cells cross themselves, which the vertex "
                "model does not prevent at high p0 or v0. /observables/crossed_cells "
                "counts them in each frame.",
                step);
    }
    return true;
}

static bool start_engine(cg_job *job, const cg_xy *origin, cg_error *error)
{
    cg_config *config = job->config;
    if (origin ? !cg_config_adopt_cells(config, job->tissue.mesh.cells, error)
               : !cg_start_tissue(config, &job->tissue, job->notes, error))
        return false;
    job->engine =
        cg_engine_create(&job->tissue, &config->dynamics, &config->hardware, job->notes, error);
    if (!job->engine ||
        (cg_engine_is_on_gpu(job->engine) &&
         !cg_selftest_briefly(config->model, &config->hardware, error)) ||
        !cg_frame_create(&job->frame, &job->tissue, cg_engine_findings(job->engine), error))
        return false;
    job->frame.has_origin = origin != NULL;
    if (origin)
        memcpy(job->frame.origin, origin, (size_t)job->tissue.mesh.cells * sizeof *origin);
    return cg_job_observe(job, error);
}

/* Old files go only now, when nothing else can stop the run from starting. */
static bool create_output(cg_job *job, cg_error *error)
{
    for (int age = 0; age < CG_CHECKPOINTS_KEPT; age++)
        if (!cg_file_remove(cg_checkpoint_path(job->config, age).text, error))
            return false;
    job->trajectory =
        cg_trajectory_create(job->config, &job->tissue, cg_engine_backend(job->engine), error);
    return job->trajectory != NULL;
}

bool cg_job_open(cg_job *job, cg_config *config, cg_existing existing, cg_notes notes,
                 cg_error *error)
{
    *job = (cg_job){.config = config,
                    .notes = notes,
                    .last_saved_step = -1,
                    .observed_step = -1,
                    .checkpoint_step = -1};
    if (!check_output(job, existing, error) ||
        !cg_lock_take(&job->lock, output_of(job), notes, error) ||
        !check_output(job, existing, error))
        return false;
    const bool resuming = existing == CG_RESUME && cg_file_exists(output_of(job));
    const cg_path checkpoint = cg_checkpoint_path(config, CG_NEWEST_CHECKPOINT);
    if (existing == CG_RESUME && !resuming && cg_file_exists(checkpoint.text))
        cg_note(notes, "warning: %.400s is gone, so the run starts again", output_of(job));

    cg_xy *origin = NULL;
    if (resuming && !cg_job_find_state(job, &origin, error))
        return false;
    if (cg_job_is_finished(job))
        return true;
    const bool started = start_engine(job, origin, error);
    free(origin);
    if (started && resuming)
        job->trajectory = cg_trajectory_reopen(config, &job->tissue, job->frames, error);
    job->checkpoint_due = cg_seconds() + config->checkpoint_every;
    return started && (resuming ? job->trajectory != NULL : create_output(job, error)) &&
           cg_job_attend(job, error);
}

int64_t cg_job_next_frame(const cg_job *job)
{
    const int64_t every = job->config->every, step = job->tissue.step;
    const int64_t next = every > 0 ? step + every - step % every : INT64_MAX;
    return next < job->config->steps ? next : job->config->steps;
}

/* Frames that were saved after the checkpoint are made again, and must come out the same. */
static bool save_frame(cg_job *job, cg_error *error)
{
    const int64_t step = job->tissue.step, every = job->config->every;
    if (!cg_job_observe(job, error))
        return false;
    if (step <= job->last_saved_step)
        return cg_trajectory_confirm(job->trajectory, every > 0 ? step / every : 0, &job->frame,
                                     error);
    if (!cg_trajectory_append(job->trajectory, &job->frame, error))
        return false;
    job->frames++;
    job->last_saved_step = step;
    return true;
}

/* The trajectory is synced first, so that no checkpoint is ever ahead of it. */
static bool save_checkpoint(cg_job *job, cg_error *error)
{
    if (job->checkpoint_step != job->tissue.step &&
        !(cg_job_observe(job, error) && cg_trajectory_sync(job->trajectory, error) &&
          cg_checkpoint_write(job->config, &job->frame, error)))
        return false;
    job->checkpoint_step = job->tissue.step;
    job->checkpoint_due = cg_seconds() + job->config->checkpoint_every;
    return true;
}

bool cg_job_attend(cg_job *job, cg_error *error)
{
    const int64_t step = job->tissue.step, every = job->config->every;
    const bool at_end = step == job->config->steps;
    if ((step == 0 || at_end || (every > 0 && step % every == 0)) && !save_frame(job, error))
        return false;
    return (!at_end && cg_seconds() < job->checkpoint_due) || save_checkpoint(job, error);
}

bool cg_job_stop(cg_job *job, const char *reason, cg_error *error)
{
    if (save_checkpoint(job, error))
        cg_error_set(error, CG_STOPPED,
                     "step %" PRId64 ": stopped by %s, with a checkpoint; continue "
                     "with --resume",
                     job->tissue.step, reason);
    return false;
}

bool cg_job_close(cg_job *job, bool ok, cg_error *error)
{
    cg_error later;
    const bool was_writing = job->trajectory != NULL;
    ok = cg_trajectory_close(job->trajectory, ok ? error : &later) && ok;
    if (!ok && was_writing && job->frames > 0)
        cg_error_append(error, ". Frames up to step %" PRId64 " are in %s.", job->last_saved_step,
                        output_of(job));
    cg_frame_destroy(&job->frame);
    cg_engine_destroy(job->engine);
    cg_tissue_destroy(&job->tissue);
    cg_lock_release(&job->lock);
    *job = (cg_job){0};
    return ok;
}

int64_t cg_pace_begin(cg_pace *pace, int64_t cells)
{
    if (pace->steps == 0)
        pace->steps = 1 + 1000000 / cells;
    pace->started = cg_seconds();
    return pace->steps;
}

void cg_pace_end(cg_pace *pace, int64_t steps_made)
{
    const double affordable = 0.1 * (double)steps_made / (cg_seconds() - pace->started);
    pace->steps = 1 + (int64_t)fmin(affordable, 8 * (double)pace->steps);
}
