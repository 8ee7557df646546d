/* One thread for each element. The step number and the halt flag live in device memory, so the
 * same launches serve every step and the host need not wait for any. */
#include "kernels.h"

#include "kernels/passes/control.h"
#include "kernels/passes/population.h"
#include "kernels/passes/repair.h"

template <bool together> CG_KERNEL const cg_view *own_view(const cg_view *argument)
{
    return together ? &argument->together[blockIdx.y] : argument;
}

template <bool together> CG_KERNEL bool has_stopped(const cg_view *view)
{
    return cg_has_stopped(view->progress) | (together && view->progress->step >= view->last_step);
}

/* Left to itself, ptxas spills registers of the larger kernels to fit in one more block. */
[[maybe_unused]] constexpr int blocks_per_multiprocessor(cg_model model, cg_stage stage)
{
    const bool finds_forces =
        stage == CG_STAGE_MOVE || stage == CG_STAGE_GENERAL_MOVE || stage == CG_STAGE_REPORT;
    return finds_forces && model == CG_SPV ? 4 : 6;
}

/* The first template argument only keeps the names of the two precisions apart. */
template <typename, cg_model model, cg_stage stage, bool together = false>
__global__ void __launch_bounds__(CG_PASS_THREADS, blocks_per_multiprocessor(model, stage))
    pass(const cg_view argument)
{
    const cg_view *view = own_view<together>(&argument);
    const int32_t element = (int32_t)(blockIdx.x * blockDim.x + threadIdx.x);
    const int32_t size = cg_pass_size(view, model, stage);
    const int64_t step = cg_step_of_stage(view, stage);
    const bool runs = !cg_stage_is_part_of_step(stage) || !has_stopped<together>(view);
    if (runs && element < size && cg_pass(view, model, stage, element, size, step))
        cg_list_suspects(view, step, &element, 1);
}

template <typename, cg_model model>
__global__ void __launch_bounds__(CG_WIDE_ROUND_THREADS) propose(const cg_view view)
{
    const cg_team grid = {(int32_t)(blockIdx.x * blockDim.x + threadIdx.x),
                          (int32_t)(gridDim.x * blockDim.x)};
    const int64_t step = cg_step_of_stage(&view, CG_STAGE_REPAIR);
    if (!has_stopped<false>(&view))
        cg_open_round(&view, model, grid, cg_first_round(&view, model, step));
}

template <typename, cg_model model>
__global__ void __launch_bounds__(CG_WIDE_ROUND_THREADS) flip(const cg_view view)
{
    const cg_team block = {(int32_t)threadIdx.x, (int32_t)blockDim.x};
    const int64_t step = cg_step_of_stage(&view, CG_STAGE_REPAIR);
    if (!has_stopped<false>(&view))
        cg_make_flips(&view, model, block, cg_first_round(&view, model, step));
}

template <typename, cg_model model>
__global__ void __launch_bounds__(CG_REPAIR_THREADS, 1) steer(const cg_view view)
{
    const cg_team team = {(int32_t)threadIdx.x, (int32_t)blockDim.x};
    if (!has_stopped<false>(&view))
        cg_steer(&view, cg_moving_points(&view, model), team,
                 cg_step_of_stage(&view, CG_STAGE_STEER));
}

template <typename, cg_model model, cg_stage stage>
__global__ void __launch_bounds__(CG_PASS_THREADS, 1) change_population(const cg_view view)
{
    const int32_t element = (int32_t)(blockIdx.x * blockDim.x + threadIdx.x);
    if (element < cg_pass_size(&view, model, stage))
        cg_population_pass(&view, model, stage, element);
}

/* One block for each tissue, whose barriers separate the rounds of flips. */
template <typename, cg_model model, bool together>
__global__ void __launch_bounds__(CG_REPAIR_THREADS, 1) repair(const cg_view argument)
{
    const cg_view *view = own_view<together>(&argument);
    const cg_team team = {(int32_t)threadIdx.x, (int32_t)blockDim.x};
    const bool stopped = has_stopped<together>(view);
    const int64_t step = cg_step_of_stage(view, CG_STAGE_REPAIR);
    /* Every thread must have read those two before the first changes them. */
    cg_team_wait(team);
    if (stopped)
        return;
    if (team.rank == 0)
        cg_close_step(view, step);
    if (!cg_step_is_quiet(view, step))
        cg_repair(view, model, team, step);
}

template <cg_model model, bool together> static void list_step_kernels(const void **kernel)
{
    kernel[CG_STAGE_MOVE] = (const void *)&pass<cg_scalar, model, CG_STAGE_MOVE, together>;
    kernel[CG_STAGE_GENERAL_MOVE] =
        (const void *)&pass<cg_scalar, model, CG_STAGE_GENERAL_MOVE, together>;
    kernel[CG_STAGE_MEASURE] = (const void *)&pass<cg_scalar, model, CG_STAGE_MEASURE, together>;
    kernel[CG_STAGE_REPAIR] = (const void *)&repair<cg_scalar, model, together>;
}

template <cg_model model> static void list_kernels(cg_cuda_kernels *table)
{
    const void **kernel = table->kernel[model];
    list_step_kernels<model, false>(kernel);
    list_step_kernels<model, true>(table->together[model]);
    table->wide_round[model][0] = (const void *)&propose<cg_scalar, model>;
    table->wide_round[model][1] = (const void *)&flip<cg_scalar, model>;
    kernel[CG_STAGE_ALIGN] = (const void *)&pass<cg_scalar, model, CG_STAGE_ALIGN>;
    kernel[CG_STAGE_STEER] = (const void *)&steer<cg_scalar, model>;
    kernel[CG_STAGE_INDEX] = (const void *)&pass<cg_scalar, model, CG_STAGE_INDEX>;
    kernel[CG_STAGE_SURVEY] = (const void *)&pass<cg_scalar, model, CG_STAGE_SURVEY>;
    kernel[CG_STAGE_REPORT] = (const void *)&pass<cg_scalar, model, CG_STAGE_REPORT>;
    kernel[CG_STAGE_CENSUS] = (const void *)&change_population<cg_scalar, model, CG_STAGE_CENSUS>;
    kernel[CG_STAGE_EVENTS] = (const void *)&change_population<cg_scalar, model, CG_STAGE_EVENTS>;
    kernel[CG_STAGE_GROW] = (const void *)&change_population<cg_scalar, model, CG_STAGE_GROW>;
}

cg_cuda_kernels CG_KERNELS(void)
{
    cg_cuda_kernels table = {};
    list_kernels<CG_SPV>(&table);
    list_kernels<CG_AVM>(&table);
    table.kernel[CG_SPV][CG_STAGE_PATCH] = (const void *)&pass<cg_scalar, CG_SPV, CG_STAGE_PATCH>;
    return table;
}
