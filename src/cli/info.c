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

bool cg_command_info(const cg_arguments *arguments, cg_error *error)
{
    if (arguments->operand_count == 1)
        return cg_trajectory_describe(arguments->operands[0], stdout, error);
    cg_print_machine();
    return true;
}
