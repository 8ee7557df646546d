#include "resume.h"

#include <inttypes.h>
#include <stdlib.h>

#include "cellgpu/checkpoint.h"
#include "cellgpu/schedule.h"

static bool is_usable(const cg_job *job, const cg_checkpoint *checkpoint, cg_error *error)
{
    const int64_t step = checkpoint->tissue.step;
    if (!cg_config_continues(job->config, checkpoint->config_text, error))
        return false;
    if (step > job->config->total_steps)
        return cg_reject(error, "it lies beyond the last step");
    return cg_next_frame_step(job->config, job->last_saved_step) > step ||
           cg_reject(error, "the trajectory lacks frames from before it");
}

/* One that is unusable is set aside, or the next checkpoint would push a sound one out instead. */
static bool load_checkpoint(cg_job *job, cg_error *error)
{
    for (int age = 0; age < CG_CHECKPOINTS_KEPT; age++) {
        const cg_path path = cg_checkpoint_path(job->config, age);
        if (!cg_file_exists(path.text))
            continue;
        cg_checkpoint checkpoint;
        if (cg_checkpoint_read(path.text, &checkpoint, error) &&
            is_usable(job, &checkpoint, error)) {
            job->tissue = checkpoint.tissue;
            job->checkpoint_step = job->tissue.step;
            job->frame.origin = checkpoint.origin;
            free(checkpoint.config_text);
            return true;
        }
        cg_checkpoint_destroy(&checkpoint);
        cg_error_prefix(error, "%.400s cannot be used: ", path.text);
        if (error->status != CG_BAD_INPUT)
            return false;
        cg_note(job->notes, "warning: %.1000s", error->message);
        if (!cg_file_rename(path.text, cg_path_with(path.text, ".unusable").text, error))
            return false;
    }
    return true;
}

bool cg_job_find_state(cg_job *job, cg_error *error)
{
    const cg_config *config = job->config;
    const char *path = config->setting[CG_KEY_FILE].text;
    cg_trajectory_end end;
    if (!cg_trajectory_find_end(path, &end, error))
        return false;
    const bool continues = cg_config_continues(config, end.config_text, error) &&
                           cg_config_adopt_cells(job->config, end.first_cells, error);
    free(end.config_text);
    if (!continues) {
        cg_error_prefix(error, "cannot resume %s: ", path);
        cg_error_append(error, "; restore it, or name another output");
        return false;
    }
    if (end.last_step > config->total_steps)
        return cg_reject(error, "%s already reaches step %" PRId64 ", beyond the planned %" PRId64,
                         path, end.last_step, config->total_steps);
    job->frames = end.frames;
    job->last_saved_step = end.last_step;
    if (cg_job_is_finished(job))
        return true;

    /* The closing frame of a shorter run is one that the longer run would not have saved. */
    if (end.frames > 0 && cg_next_frame_step(config, end.last_step - 1) != end.last_step &&
        cg_next_frame_step(config, end.step_before_last) > end.last_step) {
        job->frames--;
        job->last_saved_step = end.step_before_last;
    }
    if (!load_checkpoint(job, error))
        return false;
    cg_note(job->notes, "resuming %s from %s %" PRId64, path,
            job->checkpoint_step >= 0
                ? "its checkpoint at step"
                : "the start, as it has no checkpoint; frames exist up to step",
            job->checkpoint_step >= 0 ? job->tissue.step : job->last_saved_step);
    return true;
}
