#include <inttypes.h>

#include "cellgpu/sweep.h"
#include "cellgpu/text.h"
#include "cellgpu/trajectory.h"
#include "cellgpu/version.h"
#include "cli.h"

void cg_print_machine(void)
{
    printf("cellgpu:   %s, format version %d, built with %s\n", CG_VERSION, CG_FORMAT_VERSION,
           CG_COMPILER);
    printf("processor: %s, %d threads;", cg_processor_name().text, cg_threads_available());
    for (int simd = CG_SIMD_SCALAR; simd < CG_SIMD_COUNT; simd++)
        if (cg_simd_is_available(simd))
            printf(" %s", cg_simd_names[simd]);
    printf("\nCUDA:      %s\n", cg_cuda_versions().text);

    cg_error reason;
    const int gpus = cg_gpu_count(&reason);
    if (gpus == 0)
        printf("GPU:       none, since %s\n", reason.message);
    for (int index = 0; index < gpus; index++) {
        const cg_hardware hardware = {.device = {CG_DEVICE_CUDA, index}};
        cg_label name;
        if (cg_backend_describe(&hardware, 0, &name, NULL, &reason))
            printf("GPU:       %s\n", name.text);
        else
            printf("GPU:       cuda:%d is unusable: %s\n", index, reason.message);
    }
}

static void print_point(const cg_point_state *point)
{
    char step[24] = "";
    if (point->step >= 0)
        snprintf(step, sizeof step, "%" PRId64, point->step);
    printf("%-10s %12s  %s", cg_point_status_names[point->status], step,
           cg_plain_text(strrchr(point->path, '/') + 1).text);
    printf("%s%s\n", *point->failure ? ": " : "", cg_plain_text(point->failure).text);
}

static bool describe_sweep(const char *folder, cg_error *error)
{
    cg_sweep_state state;
    const bool ok = cg_sweep_state_read(&state, folder, cg_say, error);
    if (ok) {
        const cg_point_state *points = state.points.items;
        size_t count[CG_POINT_STATUS_COUNT] = {0};
        printf("%-10s %12s  file\n", "status", "step");
        for (size_t k = 0; k < state.points.count; k++) {
            print_point(&points[k]);
            count[points[k].status]++;
        }
        printf("\n%zu points", state.points.count);
        for (int status = 0; status < CG_POINT_STATUS_COUNT; status++)
            printf("%c %zu %s", status ? ',' : ':', count[status], cg_point_status_names[status]);
        putchar('\n');
    }
    cg_sweep_state_destroy(&state);
    return ok;
}

bool cg_command_info(const cg_arguments *arguments, cg_error *error)
{
    if (arguments->operand_count == 0) {
        cg_print_machine();
        return true;
    }
    const char *path = arguments->operands[0];
    return cg_is_folder(path) ? describe_sweep(path, error)
                              : cg_trajectory_describe(path, stdout, error);
}
