#include <inttypes.h>

#include "cellgpu/clock.h"
#include "cellgpu/job.h"
#include "meter.h"
#include "stop.h"

static bool simulate(cg_job *job, cg_meter *meter, cg_error *error)
{
    cg_pace pace = {0};
    while (!cg_job_is_finished(job)) {
        if (cg_stop_reason())
            return cg_job_stop(job, cg_stop_reason(), error);
        const int64_t step = job->tissue.step;
        cg_engine_task task = cg_job_task(job, cg_pace_begin(&pace, job->tissue.mesh.cells));
        cg_engine_start(&task, 1);
        cg_job_meanwhile(job, &task);
        cg_engine_finish(&task);
        if (!task.ok) {
            *error = task.error;
            return false;
        }
        cg_pace_end(&pace, job->tissue.step - step);
        meter->cell_steps += (double)(job->tissue.step - step) * job->tissue.mesh.cells;

        if (cg_meter_is_due(meter)) {
            const double start = cg_seconds();
            if (!cg_job_observe(job, error))
                return false;
            cg_meter_report(meter, &job->frame, cg_seconds() - start);
        }
        if (!cg_job_save_what_is_due(job, error))
            return false;
    }
    cg_show_status("");
    return true;
}

/* A minimiser that has settled skips steps, which would pass for speed. */
static bool may_skip_steps(const cg_config *config)
{
    for (size_t k = 0; k < config->stage_count; k++)
        if (cg_is(&config->stages[k].values.conditions, CG_MINIMISES))
            return true;
    return false;
}

static void print_summary(const cg_job *job, const cg_meter *meter)
{
    const cg_sample *seen = &job->frame.sample;
    const cg_engine_counts counts = cg_job_count(job);
    const double seconds = cg_seconds() - meter->started;
    const int64_t steps = job->tissue.step - meter->first_step;
    printf("wrote %s: %" PRId64 " frame%s up to step %" PRId64 "\n",
           job->config->setting[CG_KEY_FILE].text, job->frames, job->frames == 1 ? "" : "s",
           job->tissue.step);
    printf("  energy %.6g, shape index %.5f, MSD %.4g\n", seen->energy, seen->shape_index,
           seen->msd);
    printf("  %" PRId64 " %s", counts.rearrangements,
           job->tissue.model == CG_SPV ? "flips" : "T1s");
    if (counts.ring_repairs + counts.global_repairs > 0)
        printf(", %" PRId64 " ring and %" PRId64 " global repairs", counts.ring_repairs,
               counts.global_repairs);
    putchar('\n');
    const int64_t *events = job->tissue.population.count;
    if (cg_tissue_has(&job->tissue, CG_LINEAGE))
        printf("  %d cells, after %" PRId64 " divisions, %" PRId64 " deaths and %" PRId64 " T2s\n",
               job->tissue.mesh.cells, events[CG_DIVISION], events[CG_DEATH], events[CG_T2]);
    if (steps <= 0)
        return;
    printf("  %s on %s", cg_print_duration(seconds).text, cg_engine_backend(job->engine));
    if (!may_skip_steps(job->config))
        printf(": %.0f steps/s, %.1f ns per cell and step", (double)steps / seconds,
               1e9 * seconds / meter->cell_steps);
    putchar('\n');
}

static bool run_job(cg_job *job, bool quiet, cg_error *error)
{
    const cg_config *config = job->config;
    if (!job->engine) {
        printf("%s is already finished, at step %" PRId64 "\n", config->setting[CG_KEY_FILE].text,
               config->total_steps);
        return true;
    }
    if (!quiet)
        cg_note(cg_say, "running %" PRId64 " steps of %d %s cells on %s",
                config->total_steps - job->tissue.step, job->tissue.mesh.cells,
                config->model == CG_SPV ? "SPV" : "AVM", cg_engine_backend(job->engine));
    cg_meter meter = cg_meter_start(job->tissue.step, config->total_steps, quiet);
    if (!simulate(job, &meter, error))
        return false;
    print_summary(job, &meter);
    return true;
}

bool cg_command_run(const cg_arguments *arguments, cg_error *error)
{
    const char *const *option = arguments->option;
    if (option[CG_OPTION_RESUME] && option[CG_OPTION_OVERWRITE])
        return cg_reject(error, "give --resume or --overwrite, not both");
    const cg_existing existing = option[CG_OPTION_RESUME]      ? CG_RESUME
                                 : option[CG_OPTION_OVERWRITE] ? CG_OVERWRITE
                                                               : CG_KEEP_EXISTING;
    cg_config config = {0};
    cg_job job = {0};
    cg_stop_at_once(true);
    bool ok = cg_stop_watch(arguments, error) && cg_config_of_arguments(arguments, &config, error);
    if (ok && config.sweep.count > 0)
        ok = cg_reject(error, "%s has a [sweep] section; run it with \"cellgpu sweep\"",
                       config.path);
    ok = ok && cg_job_open(&job, &config, existing, cg_say, error);
    cg_stop_at_once(false);
    ok = cg_job_close(&job, ok && run_job(&job, option[CG_OPTION_QUIET] != NULL, error), error);
    cg_config_destroy(&config);
    return ok;
}
