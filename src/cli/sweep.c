#include <inttypes.h>
#include <stdlib.h>

#include "capacity.h"
#include "cellgpu/text.h"
#include "stop.h"
#include "warnings.h"
#include "workers.h"

static bool parse_shard(const char *text, cg_shard *shard, cg_error *error)
{
    char copy[64];
    snprintf(copy, sizeof copy, "%s", text ? text : "0/1");
    char *slash = strchr(copy, '/');
    if (slash)
        *slash = '\0';
    return (slash && cg_parse_count(copy, &shard->index) &&
            cg_parse_count(slash + 1, &shard->count) && shard->index >= 0 &&
            shard->index < shard->count && shard->count <= CG_MOST_SWEEP_POINTS) ||
           cg_reject(error, "--shard must be I/N with I from 0 to N - 1, not \"%.60s\"", text);
}

/* cg_stop_watch() has refused what is no time at all. */
static bool read_time_limit(const char *walltime, double *seconds, cg_error *error)
{
    enum { SHORTEST_SECONDS = 300 };
    double number;
    if (!walltime || !cg_parse_duration(walltime, seconds))
        return true;
    if (cg_parse_real(walltime, &number))
        cg_note(cg_say,
                "warning: --walltime %s is read as seconds, though Slurm would read minutes; write "
                "%sm for those, or %ss",
                walltime, walltime, walltime);
    return (*seconds >= SHORTEST_SECONDS && *seconds <= 1e9) ||
           cg_reject(error,
                     "a job needs a --walltime from 5 minutes up, since it stops 2 minutes early");
}

/* Points can run without these records, so a failure here is no reason to stop. */
static void keep_records(const cg_sweep *sweep, bool is_recorded, cg_shard shard)
{
    cg_error error;
    if (!(is_recorded || cg_sweep_record(sweep, &error)) ||
        !cg_sweep_reopen_shard(sweep, shard, &error))
        cg_note(cg_say, "warning: %s", error.message);
}

static bool write_slurm_script(const cg_sweep *sweep, const cg_arguments *arguments,
                               cg_error *error)
{
    enum { USUAL_ARRAY_LIMIT = 1000 };
    const char *const *option = arguments->option;
    if (!cg_check_and_warn_of_sweep(sweep, error))
        return false;
    const int64_t per_job =
        sweep->base->hardware.device.kind == CG_DEVICE_CUDA ? cg_points_per_gpu(sweep) : 1;
    cg_slurm_request request = {(sweep->points + per_job - 1) / per_job, 24 * 3600,
                                &arguments->overrides};
    request.jobs = request.jobs < USUAL_ARRAY_LIMIT ? request.jobs : USUAL_ARRAY_LIMIT;
    if (option[CG_OPTION_SHARD])
        return cg_reject(error, "--slurm chooses the shards; set their number with --jobs");
    if (!cg_option_count(arguments, CG_OPTION_JOBS, 1, (double)sweep->points, &request.jobs,
                         error) ||
        !read_time_limit(option[CG_OPTION_WALLTIME], &request.seconds, error))
        return false;

    const cg_path path = cg_path_with(sweep->folder, "/job.sh");
    if (!cg_check_output(arguments, path.text, error) || !cg_folder_create(sweep->folder, error) ||
        !cg_sweep_write_slurm_script(sweep, &request, path.text, error))
        return false;
    keep_records(sweep, false, CG_WHOLE_SWEEP);
    printf("wrote %s: %" PRId64 " points in %" PRId64 " jobs; submit it with sbatch\n", path.text,
           sweep->points, request.jobs);
    return true;
}

/* A shard's status decides whether it is requeued, so its summary never fails it. One that Slurm
 * has warned of the time limit hurries on, and reports when its next submission ends. */
static bool summarise(const cg_sweep *sweep, cg_shard shard, bool is_task, cg_status status,
                      cg_error *error)
{
    int64_t done;
    if (is_task && status == CG_STOPPED && cg_stop_is_for_requeue())
        return true;
    if (cg_sweep_summarise(sweep, shard, &done, error))
        printf("%" PRId64 " of %" PRId64 " points are done; see %s\n", done, sweep->points,
               cg_summary_path(sweep->folder).text);
    else if (is_task || status == CG_STOPPED)
        cg_note(cg_say, "warning: the summary is not up to date: %s", error->message);
    else
        return false;
    return true;
}

static bool run_points(const cg_sweep *sweep, const cg_arguments *arguments, cg_error *error)
{
    const char *const *option = arguments->option;
    const bool is_task = option[CG_OPTION_SHARD] != NULL, is_recorded = cg_sweep_is_recorded(sweep);
    cg_shard shard;
    if (option[CG_OPTION_OVERWRITE] || option[CG_OPTION_JOBS])
        return cg_reject(error, "--overwrite and --jobs go with --slurm; to start a sweep afresh, "
                                "remove its folder");
    /* Whoever recorded the sweep has checked all its points, so no task need do that again. */
    if (!((is_task && is_recorded) || cg_check_and_warn_of_sweep(sweep, error)) ||
        !parse_shard(option[CG_OPTION_SHARD], &shard, error) ||
        !cg_folder_create(sweep->folder, error))
        return false;
    keep_records(sweep, is_recorded, shard);
    const cg_status status = cg_run_workers(sweep, shard, option[CG_OPTION_QUIET] != NULL);
    if (!summarise(sweep, shard, is_task, status, error))
        return false;
    if (status == CG_STOPPED)
        cg_error_set(error, CG_STOPPED,
                     "stopped early, with checkpoints; the same command continues");
    else if (status != CG_DONE)
        cg_error_set(error, CG_FAILED, "some points failed; the summary's last column says why");
    return status == CG_DONE;
}

bool cg_command_sweep(const cg_arguments *arguments, cg_error *error)
{
    cg_config base = {0};
    cg_sweep sweep = {0};
    const char *output = arguments->option[CG_OPTION_OUTPUT];
    const cg_path stem = cg_path_stem(arguments->operands[0]);
    const bool ok =
        cg_stop_watch(arguments, error) &&
        cg_config_read(&base, arguments->operands[0], arguments->overrides.items,
                       arguments->overrides.count, error) &&
        cg_sweep_read(&sweep, &base, output ? output : stem.text, cg_say, error) &&
        (arguments->option[CG_OPTION_SLURM] ? write_slurm_script(&sweep, arguments, error)
                                            : run_points(&sweep, arguments, error));
    cg_sweep_destroy(&sweep);
    cg_config_destroy(&base);
    return ok;
}
