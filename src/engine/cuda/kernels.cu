/* One thread for each element. The step number and the halt flag live in device memory, so the
 * same launches serve every step and the host need not wait for any. */
#include "kernels.h"

#include "kernels/repair.h"

/* The first template argument only keeps the names of the two precisions apart. */
template <typename, cg_model model, cg_stage stage>
__global__ void __launch_bounds__(CG_PASS_THREADS) pass(const cg_view view)
{
    const int32_t element = (int32_t)(blockIdx.x * blockDim.x + threadIdx.x);
    const int32_t size = cg_pass_size(&view, model, stage);
    if (element < size && !view.progress->halt)
        cg_pass(&view, model, stage, element, size, cg_step_of_stage(&view, stage));
}

/* A single block, whose barriers separate the rounds of flips. */
template <typename, cg_model model>
__global__ void __launch_bounds__(CG_REPAIR_THREADS) repair(const cg_view view)
{
    const cg_team team = {(int32_t)threadIdx.x, (int32_t)blockDim.x};
    const bool halted = view.progress->halt;
    const int64_t step = cg_step_of_stage(&view, CG_STAGE_REPAIR);
    /* Every thread must have read those two before the first changes them. */
    cg_team_wait(team);
    if (halted)
        return;
    if (team.rank == 0)
        cg_close_step(&view, step);
    if (!cg_step_is_quiet(&view, step))
        cg_repair(&view, model, team, step);
}

template <cg_model model> static void list_kernels(const void *kernel[CG_STAGE_COUNT])
{
    kernel[CG_STAGE_MOVE] = (const void *)&pass<cg_scalar, model, CG_STAGE_MOVE>;
    kernel[CG_STAGE_MEASURE] = (const void *)&pass<cg_scalar, model, CG_STAGE_MEASURE>;
    kernel[CG_STAGE_REPAIR] = (const void *)&repair<cg_scalar, model>;
    kernel[CG_STAGE_INDEX] = (const void *)&pass<cg_scalar, model, CG_STAGE_INDEX>;
    kernel[CG_STAGE_SURVEY] = (const void *)&pass<cg_scalar, model, CG_STAGE_SURVEY>;
    kernel[CG_STAGE_REPORT] = (const void *)&pass<cg_scalar, model, CG_STAGE_REPORT>;
}

cg_cuda_kernels CG_KERNELS(void)
{
    cg_cuda_kernels table = {};
    list_kernels<CG_SPV>(table.kernel[CG_SPV]);
    list_kernels<CG_AVM>(table.kernel[CG_AVM]);
    table.kernel[CG_SPV][CG_STAGE_PATCH] = (const void *)&pass<cg_scalar, CG_SPV, CG_STAGE_PATCH>;
    return table;
}
