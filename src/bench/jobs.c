/* Whole jobs with their output, run by the worker that runs a sweep's points. */
#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "backends.h"
#include "cellgpu/bench.h"
#include "cellgpu/clock.h"
#include "cellgpu/sweep.h"

enum { MOST_LENGTHS = 4, SWEEP_POINTS = 16, MOST_SWEEP_CELLS = 400 };

typedef struct {
    const char *name, *model;
    const char *config; /* with a %d for each length */
    int lengths[MOST_LENGTHS];
    bool is_sweep;
} job;

/* The first three are the examples of those names. */
static const job jobs[] = {
    {"glass",
     "spv",
     "[cells]\na0_spread = 0.2\n"
     "[run]\ntemperature = 0.01\n"
     "[stage minimise]\ndynamics = fire\nsteps = %d\nforce_tolerance = 0.01\nsave = no\n"
     "[stage equilibrate]\ndynamics = nvt\ntemperature = 0.03 to 0.01\nsteps = %d\nsave = no\n"
     "[stage measure]\ndynamics = nvt\nsteps = %d\nlog_frames = 5\norigins = 3\n"
     "origin_every = %d\nscalars_every = 10\n",
     {2000, 20000, 30000, 10000}},
    {"shear",
     "avm",
     "[cells]\np0 = 3.7\nv0 = 0\n"
     "[stage relax]\nsteps = %d\nsave = no\n"
     "[stage shear]\nsteps = %d\nshear_rate = 0.01\nscalars_every = 50\n",
     {5000, 20000}},
    {"growth",
     "avm",
     "[cells]\np0 = 3.7\nv0 = 0.05\na0_spread = 0.3\n"
     "[population]\ngrowth_rate = 0.01\ndivision_size = 1.4\ndeath_rate = 0.002\n"
     "t2_area = 0.02\nkeep_density = yes\n"
     "[run]\nsteps = %d\n"
     "[output]\nevery = 500\n",
     {29000}},
    {"sweep",
     "spv",
     "[run]\ndynamics = nvt\nsteps = %d\n"
     "[output]\nevery = 200\n"
     "[sweep]\ncells.p0 = 3.7, 3.75, 3.8, 3.85\nrun.temperature = 0.005, 0.01, 0.02, 0.04\n",
     {10000},
     true},
};

static bool write_config(const job *j, int32_t cells, double length, const char *path,
                         cg_error *error)
{
    FILE *file = cg_file_create(path, error);
    if (!file)
        return false;
    int steps[MOST_LENGTHS];
    for (int k = 0; k < MOST_LENGTHS; k++)
        steps[k] = (int)rint(length * j->lengths[k]);
    fprintf(file, "[system]\nmodel = %s\ncells = %d\n", j->model, cells);
    fprintf(file, j->config, steps[0], steps[1], steps[2], steps[3]);
    if (!j->is_sweep)
        fputs("[sweep]\nreplicas = 1\n", file);
    return cg_file_finish(file, path, error);
}

static const char *never_stop(void)
{
    return NULL;
}

/* cg_notes carries no context, so the worker's last word, which explains a failure, is kept here.
 */
static cg_error last_note;

static void keep_note(const char *message)
{
    cg_error_set(&last_note, CG_FAILED, "%s", message);
}

static bool time_points(const cg_sweep *sweep, const cg_hardware *hardware,
                        cg_bench_job_result *result, cg_error *error)
{
    int64_t points[SWEEP_POINTS];
    assert(sweep->points <= SWEEP_POINTS);
    for (int64_t point = 0; point < sweep->points; point++)
        points[point] = point;
    const int threads = cg_threads_available();
    double busy_seconds = 0;
    const cg_worker worker = {
        .gpu = hardware->device.kind == CG_DEVICE_CUDA ? hardware->device.index : -1,
        .threads = (int)hardware->threads,
        .stop_reason = never_stop,
        .notes = keep_note,
        .quiet = true,
        .busy_seconds = &busy_seconds};

    const double start = cg_seconds();
    const cg_status status = cg_sweep_work(sweep, points, (size_t)sweep->points, &worker);
    result->seconds = cg_seconds() - start;
    result->busy_share = busy_seconds / result->seconds;
    result->points = (int)sweep->points;
    cg_threads_limit(threads);
    return status == CG_DONE ||
           cg_fail(error, "the %s job failed: %s", result->name, last_note.message);
}

static bool time_config(const char *path, const char *folder, const cg_hardware *hardware,
                        cg_bench_job_result *result, cg_error *error)
{
    /* Left at auto, a job would take the CPU if its GPU failed to open. */
    const char *const choices[] = {hardware->device.kind == CG_DEVICE_CUDA ? "run.device=cuda"
                                                                           : "run.device=cpu",
                                   hardware->threads == 1 ? "run.threads=1" : "run.threads=auto"};
    cg_config base = {0}, point = {0};
    cg_sweep sweep = {0};
    const bool ok =
        cg_config_read(&base, path, choices, CG_COUNT(choices), error) &&
        cg_sweep_plan(&sweep, &base, folder, error) && cg_sweep_config(&sweep, 0, &point, error) &&
        cg_backend_describe(hardware, result->cells, &result->backend_name, NULL, error) &&
        time_points(&sweep, hardware, result, error);
    result->steps = point.total_steps;
    cg_config_destroy(&point);
    cg_sweep_destroy(&sweep);
    cg_config_destroy(&base);
    return ok;
}

static void remove_with_its_files(const char *folder)
{
    DIR *listing = opendir(folder);
    if (!listing)
        return;
    for (const struct dirent *entry; (entry = readdir(listing));)
        unlinkat(dirfd(listing), entry->d_name, 0);
    closedir(listing);
    rmdir(folder);
}

/* In a new folder, or the worker would resume what an interrupted benchmark left. */
static bool time_job(const job *j, double length, cg_hardware hardware, const char *parent,
                     cg_bench_job_result *result, cg_error *error)
{
    cg_path folder = cg_path_with(parent, "/job-XXXXXX");
    if (!mkdtemp(folder.text))
        return cg_fail(error, "cannot make a folder in %s: %s", parent, strerror(errno));
    const cg_path config = cg_path_with(folder.text, "/job.ini");
    const bool ok = write_config(j, result->cells, length, config.text, error) &&
                    time_config(config.text, folder.text, &hardware, result, error);
    remove_with_its_files(folder.text);
    return ok;
}

bool cg_bench_run_jobs(cg_bench_job_size size, const char *folder, cg_list *results,
                       void (*on_result)(const cg_bench_job_result *result), cg_error *error)
{
    for (const job *j = jobs; j < jobs + CG_COUNT(jobs); j++) {
        if (j->is_sweep && !size.with_sweep)
            continue;
        const bool is_too_large = j->is_sweep && size.cells > MOST_SWEEP_CELLS;
        for (int backend = 0; backend < cg_bench_backend_count(); backend++) {
            cg_bench_job_result result = {.name = j->name,
                                          .cells = is_too_large ? MOST_SWEEP_CELLS : size.cells};
            if (!time_job(j, size.length, cg_bench_hardware(backend), folder, &result, error) ||
                !cg_list_append(results, &result, sizeof result, error))
                return false;
            on_result(&result);
        }
    }
    return true;
}
