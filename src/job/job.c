#include "cellgpu/job.h"

#include <inttypes.h>
#include <stdlib.h>

#include "ablate.h"
#include "cellgpu/checkpoint.h"
#include "cellgpu/clock.h"
#include "cellgpu/compare.h"
#include "cellgpu/engine_warnings.h"
#include "cellgpu/integers.h"
#include "cellgpu/layout.h"
#include "cellgpu/needs.h"
#include "cellgpu/schedule.h"
#include "cellgpu/selftest.h"
#include "cellgpu/start.h"
#include "cellgpu/walls.h"
#include "resume.h"
#include "swell.h"

static const char *output_of(const cg_job *job)
{
    return job->config->setting[CG_KEY_FILE].text;
}

static bool check_output(const cg_job *job, cg_existing existing, cg_error *error)
{
    const cg_config *config = job->config;
    if (!cg_file_may_create(output_of(job), true, error))
        return false;
    if (cg_is_same_file(output_of(job), config->path) ||
        (config->init == CG_INIT_FILE &&
         cg_is_same_file(output_of(job), config->setting[CG_KEY_INIT].text)))
        return cg_reject(error, "%s is an input of this run; name another output with -o",
                         output_of(job));
    return existing != CG_KEEP_EXISTING || !cg_file_exists(output_of(job)) ||
           cg_reject(error,
                     "%s exists; add --resume to continue it or --overwrite to replace it, or "
                     "name another output with -o",
                     output_of(job));
}

/* How many times over the cells' preferred areas would fill the box. */
static double crowding_of(const cg_tissue *tissue)
{
    double preferred = 0;
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++)
        preferred += cg_cell_value(&tissue->parameter[CG_A0], cell);
    return preferred / cg_tissue_area(tissue);
}

/* A cell with less room than its a0 has perimeter to spare, just as at a higher p0. */
static void warn_of_crossing(const cg_job *job)
{
    const double crowding = crowding_of(&job->tissue);
    const bool density_is_free = cg_tissue_has(&job->tissue, CG_LINEAGE) &&
                                 !job->stage->values.conditions.population.keep_density;
    char cause[300] = "which the vertex model does not prevent at high p0 or v0";
    if (crowding > 1.1)
        snprintf(cause, sizeof cause, "through crowding: their a0 add up to %.2g times the box%s",
                 crowding,
                 density_is_free ? "; with population.keep_density = yes, the box grows with them"
                                 : "");
    cg_note(job->notes,
            "warning: at step %" PRId64 ", some cells cross themselves, %s. "
            "/observables/crossed_cells counts them in each frame, and topology.collisions = yes "
            "prevents them.",
            job->tissue.step, cause);
}

static bool warn_of_soft_walls(const cg_job *job)
{
    const cg_tissue *tissue = &job->tissue;
    for (int wall = 0; wall < job->config->wall_count; wall++) {
        const cg_wall_line line = cg_line_of_wall(&job->config->walls[wall], tissue);
        double depth = 0;
        for (int32_t cell = 0; cell < tissue->mesh.cells; cell++)
            depth = fmax(depth, cg_depth_in_wall(&line, tissue, cell));
        if (depth > tissue->first_spacing / 2) {
            cg_note(job->notes,
                    "warning: at step %" PRId64
                    ", a cell is %.2g deep in [%s], and others may pass "
                    "through it; raise its stiffness",
                    tissue->step, depth, cg_wall_heading(job->config, wall)->section);
            return true;
        }
    }
    return false;
}

static bool update_frame(cg_job *job, cg_error *error)
{
    if (!cg_frame_update(&job->frame, cg_engine_last_sample(job->engine), error))
        return false;
    job->observed_step = job->tissue.step;
    job->frame.time = cg_time_at(job->config, job->tissue.step);
    if (job->frame.crossed_cells > 0 && !job->warned_of_crossing) {
        job->warned_of_crossing = true;
        warn_of_crossing(job);
    }
    job->warned_of_walls = job->warned_of_walls || warn_of_soft_walls(job);
    return true;
}

bool cg_job_observe(cg_job *job, cg_error *error)
{
    return job->observed_step == job->tissue.step ||
           ((job->has_origins || cg_engine_set_origins(job->engine, error)) &&
            cg_engine_observe(job->engine, error) && update_frame(job, error));
}

/* Doing this twice at a stage's first step, as a restart there does, changes nothing. */
static bool enter_stage(cg_job *job, const cg_stage *stage, cg_error *error)
{
    cg_tissue *tissue = &job->tissue;
    const cg_hardware *hardware = &job->config->hardware;
    const bool is_first_engine = job->engine == NULL;
    cg_hardware same_device = *hardware;
    cg_engine_warnings warned = {0};
    if (!is_first_engine) {
        if (!cg_engine_update_tissue(job->engine, error))
            return false;
        if (!cg_engine_is_on_gpu(job->engine))
            same_device.device.kind = CG_DEVICE_CPU;
        job->counts = cg_job_count(job);
        warned = cg_engine_warnings_given(job->engine);
        cg_engine_destroy(job->engine);
        job->engine = NULL;
    }
    job->stage = stage;
    cg_swell_into_stage(tissue, stage);
    const bool is_resumed = is_first_engine && job->checkpoint_step == tissue->step;
    if (!cg_ablate_into_stage(tissue, stage, is_resumed ? NULL : job->notes, error))
        return false;
    const cg_conditions *conditions = &job->stage->values.conditions;
    for (int which = 0; which < CG_PARAMETER_COUNT; which++)
        tissue->parameter[which].uniform = job->stage->values.parameter[which];
    if (tissue->step == conditions->first_step) {
        tissue->control = (cg_control){0};
        const bool start_has_momenta = tissue->step == 0 && cg_tissue_has(tissue, CG_MOMENTA);
        if (cg_is(conditions, CG_INERTIAL) && conditions->starts_from_rest && !start_has_momenta &&
            !cg_layout_momenta(tissue, conditions->seed, conditions->temperature, error))
            return false;
    }
    job->engine = cg_engine_create(tissue, conditions, &same_device, job->notes, error);
    job->observed_step = -1;
    job->frame.conditions = conditions;
    if (!job->engine)
        return false;
    cg_engine_omit_warnings(job->engine, warned);
    job->frame.observed = cg_engine_observation(job->engine);
    return true;
}

cg_engine_counts cg_job_count(const cg_job *job)
{
    cg_engine_counts counts = cg_engine_count(job->engine);
    counts.ring_repairs += job->counts.ring_repairs;
    counts.busy_seconds += job->counts.busy_seconds;
    counts.global_repairs += job->counts.global_repairs;
    return counts;
}

/* The size of a tissue from a file is known only once it has been read. */
static bool make_tissue(cg_job *job, cg_list *type_names, cg_error *error)
{
    cg_config *config = job->config;
    cg_tissue *tissue = &job->tissue;
    if (config->init != CG_INIT_FILE)
        return cg_check_memory(config, (int32_t)config->cells, 0, error) &&
               cg_start_named_tissue(config, tissue, type_names, job->notes, error);
    return cg_start_named_tissue(config, tissue, type_names, job->notes, error) &&
           cg_check_memory(config, tissue->mesh.cells, cg_tissue_bytes(tissue), error);
}

static bool start_engine(cg_job *job, const cg_stage *stage, cg_error *error)
{
    const cg_config *config = job->config;
    bool ok = enter_stage(job, stage, error);
    for (; ok && cg_engine_is_on_gpu(job->engine) && stage < config->stages + config->stage_count;
         stage++)
        ok = cg_selftest_briefly(&job->tissue, &stage->values.conditions, &config->hardware, error);
    return ok && cg_job_observe(job, error);
}

/* Old files go only at the end, when nothing else can stop the run from starting. */
static bool begin(cg_job *job, cg_error *error)
{
    const cg_config *config = job->config;
    cg_list type_names = {0};
    bool ok = make_tissue(job, &type_names, error) && start_engine(job, config->stages, error);
    for (int age = 0; ok && age < CG_CHECKPOINTS_KEPT; age++)
        ok = cg_file_remove(cg_checkpoint_path(config, age).text, error);
    if (ok)
        job->trajectory = cg_trajectory_create(config, &job->tissue, &type_names,
                                               cg_engine_backend(job->engine), error);
    cg_texts_destroy(&type_names);
    job->next_frame_step = cg_next_frame_step(config, -1);
    job->next_scalar_step = cg_next_scalar_step(config, -1);
    return job->trajectory != NULL;
}

static bool restore_tissue(cg_job *job, cg_resumption *resumption, cg_error *error)
{
    cg_checkpoint *checkpoint = &resumption->checkpoint;
    if (!cg_resumption_read(resumption, job->config, job->notes, error))
        return false;
    if (!resumption->stage) {
        resumption->stage = job->config->stages;
        return make_tissue(job, NULL, error);
    }
    job->tissue = checkpoint->tissue;
    *checkpoint = (cg_checkpoint){.config_text = checkpoint->config_text};
    job->checkpoint_step = job->tissue.step;
    return cg_check_config_on(job->config, &job->tissue, error) &&
           cg_check_memory(job->config, job->tissue.mesh.cells, cg_tissue_bytes(&job->tissue),
                           error);
}

static bool reopen(cg_job *job, const cg_resumption *resumption, int64_t scalars_until,
                   cg_error *error)
{
    job->trajectory = cg_trajectory_reopen(job->config, &resumption->earlier, &job->tissue,
                                           job->frames, scalars_until, error);
    return job->trajectory != NULL;
}

/* No file changes before the config has passed every check. */
static bool resume(cg_job *job, cg_resumption *resumption, cg_error *error)
{
    const cg_config *config = job->config;
    if (!cg_resumption_plan(resumption, job->config, error))
        return false;
    job->frames = resumption->frames;
    job->last_saved_step = cg_resumption_frame_before(resumption, INT64_MAX);
    if (cg_job_is_finished(job))
        return cg_config_reads_the_same(config, &resumption->earlier) ||
               (restore_tissue(job, resumption, error) &&
                reopen(job, resumption, config->total_steps, error));

    if (!restore_tissue(job, resumption, error))
        return false;
    const int64_t frame_step = cg_resumption_frame_before(resumption, job->checkpoint_step);
    job->has_origins = frame_step >= 0;
    if (!start_engine(job, resumption->stage, error) ||
        !cg_resumption_set_aside(resumption, config, error) ||
        !reopen(job, resumption, job->checkpoint_step, error))
        return false;
    job->next_frame_step = cg_next_frame_step(config, frame_step);
    job->next_scalar_step =
        cg_next_scalar_step(config, cg_trajectory_last_kept_scalars(job->trajectory));
    const bool has_checkpoint = job->checkpoint_step >= 0;
    cg_note(job->notes, "resuming %s from %s %" PRId64, output_of(job),
            has_checkpoint ? "its checkpoint at step"
                           : "the start, as it has no checkpoint; frames exist up to step",
            has_checkpoint ? job->checkpoint_step : job->last_saved_step);
    return true;
}

bool cg_job_open(cg_job *job, cg_config *config, cg_existing existing, cg_notes notes,
                 cg_error *error)
{
    *job = (cg_job){.config = config,
                    .notes = notes,
                    .frame.tissue = &job->tissue,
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

    cg_resumption resumption = {0};
    const bool ok = resuming ? resume(job, &resumption, error) : begin(job, error);
    cg_resumption_destroy(&resumption);
    job->checkpoint_due = cg_seconds() + config->checkpoint_every;
    return ok && (cg_job_is_finished(job) || cg_job_save_what_is_due(job, error));
}

cg_engine_task cg_job_task(const cg_job *job, int64_t usual_steps)
{
    const int64_t stop = cg_smaller(job->next_frame_step, job->stage->values.conditions.last_step);
    return (cg_engine_task){job->engine, stop - job->tissue.step, usual_steps};
}

static bool add_scalars(cg_job *job, const cg_sample *sample, cg_error *error)
{
    job->next_scalar_step = cg_next_scalar_step(job->config, sample->step);
    return cg_check_sample(sample, error) &&
           cg_trajectory_add_scalars(job->trajectory, sample, cg_time_at(job->config, sample->step),
                                     error);
}

static bool save_samples(cg_job *job, cg_error *error)
{
    cg_list *list = cg_engine_samples(job->engine);
    const cg_sample *samples = list->items;
    bool ok = true;
    for (size_t k = 0; ok && k < list->count; k++)
        ok = samples[k].step != job->next_scalar_step || add_scalars(job, &samples[k], error);
    list->count = 0;
    return ok;
}

/* A row that is due now comes with the next batch, unless the stage ends. A minimiser may have
 * skipped the step of one. */
static bool save_scalars(cg_job *job, cg_error *error)
{
    const int64_t step = job->tissue.step;
    const bool stage_ends = step == job->stage->values.conditions.last_step;
    if (!save_samples(job, error))
        return false;
    return job->next_scalar_step >= step + stage_ends ||
           (cg_job_observe(job, error) && add_scalars(job, &job->frame.sample, error));
}

/* Frames that were saved after the checkpoint are made again, and must come out the same. */
static bool write_frame(cg_job *job, cg_error *error)
{
    const int64_t step = job->tissue.step;
    job->has_origins = true;
    job->frame_waits = false;
    if (!save_samples(job, error))
        return false;
    if (step <= job->last_saved_step)
        return cg_trajectory_confirm(job->trajectory, &job->frame, error);
    if (!cg_trajectory_append(job->trajectory, &job->frame, error))
        return false;
    job->frames++;
    job->last_saved_step = step;
    return true;
}

static bool save_frame(cg_job *job, cg_error *error)
{
    const int64_t step = job->tissue.step;
    job->next_frame_step = cg_next_frame_step(job->config, step);
    job->frame_waits = cg_engine_can_observe_later(job->engine) && job->has_origins &&
                       job->observed_step != step && step < job->stage->values.conditions.last_step;
    return job->frame_waits ? cg_engine_observe_later(job->engine, error)
                            : cg_job_observe(job, error) && write_frame(job, error);
}

void cg_job_meanwhile(cg_job *job, cg_engine_task *task)
{
    cg_error *error = &task->error;
    task->ok = task->ok && cg_engine_collect(job->engine, error) &&
               (!job->frame_waits || (update_frame(job, error) && write_frame(job, error)));
}

/* The trajectory is synced first, so that no checkpoint is ever ahead of it. */
static bool save_checkpoint(cg_job *job, cg_error *error)
{
    if (job->checkpoint_step != job->tissue.step &&
        !(cg_job_observe(job, error) && (!job->frame_waits || write_frame(job, error)) &&
          save_samples(job, error) && cg_trajectory_sync(job->trajectory, error) &&
          cg_checkpoint_write(job->config, &job->tissue, error)))
        return false;
    job->checkpoint_step = job->tissue.step;
    job->checkpoint_due = cg_seconds() + job->config->checkpoint_every;
    return true;
}

static bool enter_next_stage_if_due(cg_job *job, cg_error *error)
{
    const cg_stage *stage = cg_stage_after(job->config, job->tissue.step);
    return stage == job->stage || enter_stage(job, stage, error);
}

/* A frame between two stages belongs to the first, if that is saved. Scalars go before the frame,
 * which flushes them, and both before the checkpoint. */
bool cg_job_save_what_is_due(cg_job *job, cg_error *error)
{
    const int64_t step = job->tissue.step;
    if ((!job->stage->values.save && !enter_next_stage_if_due(job, error)) ||
        !save_scalars(job, error) || (job->next_frame_step <= step && !save_frame(job, error)))
        return false;
    const bool checkpoint_is_due =
        step == job->config->total_steps || cg_seconds() >= job->checkpoint_due;
    return (!checkpoint_is_due || save_checkpoint(job, error)) &&
           enter_next_stage_if_due(job, error);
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
    if (!ok && was_writing && job->engine)
        save_samples(job, &later);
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
