#include "cellgpu/selftest.h"

#include <inttypes.h>

#include "cli.h"

typedef struct {
    int checks, failures;
} score;

static void run_case(const cg_selftest_case *test, const cg_hardware *hardware, score *total)
{
    cg_selftest_result result;
    cg_error error;
    printf("  %-6s  %-18s  ", cg_precision_names[hardware->precision], test->name);
    const bool ran = cg_selftest_run(test, hardware, &result, &error);
    total->checks++;
    total->failures += !ran || !result.agrees;
    if (!ran)
        printf("FAILED: %s\n", error.message);
    else if (result.identical)
        printf("same bits  %5" PRId64 " rearrangements  %3" PRId64 " T3s  %7.1f us per step\n",
               result.rearrangements, result.t3s, 1e6 * result.seconds_per_step);
    else
        printf("%s: differs by %.2g\n", result.agrees ? "close" : "FAILED", result.difference);
    fflush(stdout);
}

static void run_cases(cg_hardware hardware, score *total)
{
    cg_label name = {"an unusable device"};
    cg_error error;
    cg_backend_describe(&hardware, 0, &name, NULL, &error);
    printf("\n%s\n", name.text);
    for (int precision = 0; precision < CG_PRECISION_COUNT; precision++) {
        hardware.precision = precision;
        for (int test = 0; test < CG_SELFTEST_CASES; test++)
            run_case(&cg_selftest_cases[test], &hardware, total);
    }
}

bool cg_command_selftest(const cg_arguments *arguments, cg_error *error)
{
    (void)arguments;
    cg_print_machine();
    score total = {0};
    for (int simd = CG_SIMD_SCALAR; simd < CG_SIMD_COUNT; simd++)
        if (cg_simd_is_available(simd))
            run_cases((cg_hardware){.device = {CG_DEVICE_CPU}, .threads = 2, .simd = simd}, &total);
    const int gpus = cg_gpu_count(error);
    for (int index = 0; index < gpus; index++)
        run_cases((cg_hardware){.device = {CG_DEVICE_CUDA, index}, .cuda_graph = true}, &total);

    printf("\n%d of %d checks agree with the scalar code on one thread\n",
           total.checks - total.failures, total.checks);
    return total.failures == 0 ||
           cg_fail(error, "the self-test failed; please report it, with the output above");
}
