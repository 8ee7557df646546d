#include "cellgpu/bench.h"

#include <inttypes.h>
#include <stdlib.h>

#include "cellgpu/files.h"
#include "cellgpu/text.h"
#include "cellgpu/version.h"
#include "cli.h"

static const int32_t sizes[] = {100, 400, 1024, 4096, 16384, 65536, 262144, 1000000};
enum { QUICK_SIZES = 5 };

static void print_result(const cg_bench_result *r)
{
    printf("%-17s %8d %11.1f %5.1f%% %8.1f %9.3g ", r->bench_case->name, r->cells, 1e6 * r->median,
           100 * (r->slowest - r->fastest) / r->median, 1e9 * r->median / r->cells,
           r->flips_per_step);
    for (int part = 0; part < CG_TIME_PARTS; part++)
        printf(" %6.0f%%", 100 * r->time_share[part]);
    printf("  %s\n", r->backend_name.text);
    fflush(stdout);
}

static void print_job(const cg_bench_job_result *r)
{
    printf("%-17s %8d %6d %7" PRId64 " %9.3f %10.0f %5.0f%%  %s\n", r->name, r->cells, r->points,
           r->steps, r->seconds, (double)r->steps * r->points / r->seconds, 100 * r->busy_share,
           r->backend_name.text);
    fflush(stdout);
}

/* Larger tissues take fewer steps, so that a job lasts seconds on a CPU. */
static bool time_jobs(bool quick, int32_t only_size, const char *folder, const char *build,
                      cg_error *error)
{
    static const int32_t job_sizes[] = {1024, 65536};
    const size_t size_count = quick || only_size > 0 ? 1 : CG_COUNT(job_sizes);
    printf("\n%-17s %8s %6s %7s %9s %10s %6s  %s\n", "job", "cells", "points", "steps", "seconds",
           "steps/s", "busy", "back end");
    cg_list results = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < size_count; i++) {
        const int32_t cells = only_size > 0 ? only_size : job_sizes[i];
        const double length = (quick ? 0.1 : 1) * fmin(1, 4096.0 / cells);
        const cg_bench_job_size size = {cells, fmax(length, 0.01), .with_sweep = i == 0};
        ok = cg_bench_run_jobs(size, folder, &results, print_job, error);
    }
    ok = ok && cg_bench_save_jobs(&results, folder, build, error);
    free(results.items);
    return ok;
}

bool cg_command_bench(const cg_arguments *arguments, cg_error *error)
{
    const bool quick = arguments->option[CG_OPTION_QUICK] != NULL;
    cg_bench_plan plan = {.sizes = sizes,
                          .size_count = quick ? QUICK_SIZES : CG_COUNT(sizes),
                          .warm_up_steps = quick ? 500 : 1000,
                          .seconds_per_repeat = quick ? 0.02 : 0.1,
                          .repeats = quick ? 5 : 7,
                          .on_result = print_result};
    int64_t count = 0;
    if (!cg_option_count(arguments, CG_OPTION_CELLS, 100, CG_MOST_CELLS, &count, error))
        return false;
    const int32_t only_size = (int32_t)count;
    if (count > 0) {
        plan.sizes = &only_size;
        plan.size_count = 1;
    }
    const char *folder =
        arguments->option[CG_OPTION_OUTPUT] ? arguments->option[CG_OPTION_OUTPUT] : "bench";
    if (!cg_check_output(arguments, cg_path_with(folder, "/timings.csv").text, error) ||
        !cg_check_output(arguments, cg_path_with(folder, "/jobs.csv").text, error) ||
        !cg_folder_create(folder, error))
        return false;

    cg_print_machine();
    printf("\n%-17s %8s %11s %6s %8s %9s  %7s %7s %7s %7s  %s\n", "case", "cells", "us/step",
           "spread", "ns/cell", "flips", "move", "measure", "repair", "host", "back end");
    char build[200];
    snprintf(build, sizeof build, "cellgpu %s; %s; CUDA %.60s", CG_VERSION, CG_COMPILER,
             cg_cuda_versions().text);
    cg_list results = {0};
    const bool ok = cg_bench_run(&plan, &results, error) &&
                    cg_bench_save(&results, folder, build, cg_say, error) &&
                    time_jobs(quick, only_size, folder, build, error);
    if (ok)
        cg_note(cg_say, "the tables and the figures are in %s/", folder);
    free(results.items);
    return ok;
}
