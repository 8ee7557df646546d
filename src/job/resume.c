/* An edit may move the end of the last stage, or add stages. What a run saves at that end, and
 * where a minimiser that has settled jumps to, depend on both. Whatever the edited config might not
 * have made is dropped here, and the job makes it again. */
#include "resume.h"

#include <inttypes.h>
#include <stdlib.h>

#include "cellgpu/compare.h"
#include "cellgpu/old_runs.h"
#include "cellgpu/recording.h"
#include "cellgpu/schedule.h"

int64_t cg_resumption_frame_before(const cg_resumption *resumption, int64_t step)
{
    int64_t frames = resumption->frames;
    while (frames > 0 && resumption->frame_step[frames - 1] > step)
        frames--;
    return frames > 0 ? resumption->frame_step[frames - 1] : -1;
}

/* What has become of the last stage of an earlier config. */
static const cg_stage *last_stage_of(const cg_config *earlier, const cg_config *config)
{
    return &config->stages[earlier->stage_count - 1];
}

/* Whether a minimiser that settled before `step` would jump past it. */
static bool may_jump_over(const cg_conditions *d, int64_t step)
{
    const bool increment_is_due =
        d->deform.shear_increment != 0 && (step - d->first_step) % d->deform.increment_every == 0;
    return cg_is(d, CG_MINIMISES) && d->first_step < step && step < d->last_step &&
           !increment_is_due;
}

static bool last_frame_stays(const cg_resumption *resumption, const cg_config *config)
{
    const int64_t step = cg_resumption_frame_before(resumption, INT64_MAX);
    const bool was_the_end = step == resumption->earlier.total_steps;
    /* A file that reaches its last step counts as whole, so that frame must be written last. */
    if (step == config->total_steps || !was_the_end)
        return was_the_end || step < config->total_steps;
    const cg_config *stage = &last_stage_of(&resumption->earlier, config)->values;
    return stage->save && !may_jump_over(&stage->conditions, step) &&
           cg_next_frame_step(config, cg_resumption_frame_before(resumption, step - 1)) <= step;
}

static bool adopt_start(cg_config *config, const cg_config *earlier, cg_error *error)
{
    for (int which = 0; config->init == CG_INIT_FILE && which < CG_PARAMETER_COUNT; which++)
        if (!cg_config_is_given(earlier, CG_KEY_FIRST_PARAMETER + which))
            cg_config_leave_to_init(config, which);
    return cg_config_adopt_cells(config, (int32_t)earlier->cells, error) &&
           (!cg_file_sets_boundary(config) ||
            cg_config_adopt_boundary(config, earlier->boundary, error));
}

static bool read_trajectory(cg_resumption *resumption, const char *path, cg_error *error)
{
    cg_recording recording;
    const bool ok = cg_recording_open(&recording, path, error);
    *resumption = (cg_resumption){recording.config, recording.frames, recording.step};
    recording.config = (cg_config){0};
    recording.step = NULL;
    cg_recording_close(&recording);
    return ok;
}

bool cg_resumption_plan(cg_resumption *resumption, cg_config *config, cg_error *error)
{
    const char *path = config->setting[CG_KEY_FILE].text;
    if (!read_trajectory(resumption, path, error))
        return false;
    const int64_t reached = cg_resumption_frame_before(resumption, INT64_MAX);
    if (reached > config->total_steps)
        return cg_reject(error, "%s already reaches step %" PRId64 ", beyond the planned %" PRId64,
                         path, reached, config->total_steps);
    if (!cg_config_continues_at(config, &resumption->earlier, reached, error)) {
        cg_error_prefix(error, "cannot resume %s: ", path);
        cg_error_append(error, "; restore it, or name another output");
        return false;
    }
    if (resumption->frames > 0 && !last_frame_stays(resumption, config))
        resumption->frames--;
    return adopt_start(config, &resumption->earlier, error);
}

/* Returns the stage that the checkpoint's tissue is in, or NULL if it cannot be used. `then` is the
 * config that wrote it. */
static const cg_stage *stage_to_enter(const cg_resumption *resumption, const cg_config *config,
                                      const cg_config *then, cg_error *error)
{
    const cg_tissue *tissue = &resumption->checkpoint.tissue;
    const int64_t step = tissue->step;
    if (!cg_config_continues_at(config, then, step, error))
        return NULL;
    /* If it knew of no later stage, that one may be owed a frame or scalars at this very step. */
    const cg_stage *last = last_stage_of(then, config);
    const bool is_in_last = step > last->values.conditions.first_step || step == 0;
    const int64_t due = cg_next_frame_step(config, cg_resumption_frame_before(resumption, step));
    if (step == then->total_steps && tissue->control.resting != 0 &&
        may_jump_over(&last->values.conditions, step))
        cg_error_set(error, CG_BAD_INPUT, "the minimiser skipped to an end that has since moved");
    else if (due < step || (due == step && !is_in_last))
        cg_error_set(error, CG_BAD_INPUT, "the trajectory lacks frames from before it");
    else
        return is_in_last && step > 0 ? last : cg_stage_after(config, step);
    return NULL;
}

static bool try_checkpoint(cg_resumption *resumption, const cg_config *config, const char *path,
                           cg_error *error)
{
    cg_config then = {0};
    if (cg_checkpoint_read(path, &resumption->checkpoint, error) &&
        cg_config_parse(&then, resumption->checkpoint.config_text, error))
        resumption->stage = stage_to_enter(resumption, config, &then, error);
    cg_config_destroy(&then);
    if (!resumption->stage)
        cg_checkpoint_destroy(&resumption->checkpoint);
    return resumption->stage != NULL;
}

bool cg_resumption_read(cg_resumption *resumption, const cg_config *config, cg_notes notes,
                        cg_error *error)
{
    cg_warn_of_old_run(config->setting[CG_KEY_FILE].text, &resumption->earlier, notes);
    for (int age = 0; age < CG_CHECKPOINTS_KEPT; age++) {
        const cg_path path = cg_checkpoint_path(config, age);
        if (!cg_file_exists(path.text))
            continue;
        if (try_checkpoint(resumption, config, path.text, error))
            return true;
        cg_error_prefix(error, "%.400s cannot be used: ", path.text);
        if (error->status != CG_BAD_INPUT)
            return false;
        cg_note(notes, "warning: %.1000s", error->message);
        resumption->is_unusable[age] = true;
    }
    return true;
}

bool cg_resumption_set_aside(const cg_resumption *resumption, const cg_config *config,
                             cg_error *error)
{
    for (int age = 0; age < CG_CHECKPOINTS_KEPT; age++) {
        const cg_path path = cg_checkpoint_path(config, age);
        if (resumption->is_unusable[age] &&
            !cg_file_rename(path.text, cg_path_with(path.text, ".unusable").text, error))
            return false;
    }
    return true;
}

void cg_resumption_destroy(cg_resumption *resumption)
{
    cg_config_destroy(&resumption->earlier);
    cg_checkpoint_destroy(&resumption->checkpoint);
    free(resumption->frame_step);
    *resumption = (cg_resumption){0};
}
