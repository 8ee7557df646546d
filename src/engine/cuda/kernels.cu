/* One kernel for each pass. The step number and the halt flag live in device memory, so the same
 * launches serve every step and the host need not wait for any. */
#include "kernels.h"

#include "kernels/passes/all.h"

/* Left to itself, ptxas spills registers of the larger kernels to fit in one more block. */
[[maybe_unused]] constexpr int blocks_per_multiprocessor(cg_model model, cg_pass pass,
                                                         cg_extent extent, cg_timing timing)
{
    if (timing != CG_EVERY_STEP || (extent != CG_OVER_CELLS && extent != CG_OVER_POINTS))
        return 1;
    if (pass == CG_PASS_FINITE_MOVE || pass == CG_PASS_FINITE_MEASURE)
        return pass == CG_PASS_FINITE_MOVE ? 2 : 4;
    if (extent == CG_OVER_POINTS && model == CG_SPV)
        return 4;
    return pass == CG_PASS_GENERAL_MOVE ? 5 : 6;
}

/* The first template argument only keeps the names of the two precisions apart. */
template <typename, cg_model model, cg_pass pass, cg_extent extent, cg_timing timing,
          cg_features needs, bool by_address>
__global__ void __launch_bounds__(cg_threads_for(extent),
                                  blocks_per_multiprocessor(model, pass, extent, timing))
    run_pass(const cg_view argument)
{
    const cg_companion *company = by_address ? argument.company : nullptr;
    cg_view *view = !by_address ? const_cast<cg_view *>(&argument)
                    : company   ? company[blockIdx.y].view
                                : argument.resident;
    /* Never so, but it lets the compiler drop the trial of each T1. __builtin_assume does not. */
    if (!by_address && cg_has(view, CG_COLLISIONS))
        return;
    const cg_progress *progress = view->progress;
    const int64_t step = cg_step_for(timing, progress->step), coming = progress->step + 1;
    bool runs = timing == CG_ON_REQUEST || !cg_has_stopped(progress);
    if (company)
        runs &= coming <= company[blockIdx.y].last_step &&
                cg_is_due(timing, needs, view->features | CG_MANY_FLIPS, view->conditions, coming);

    cg_work work = {model, step, {(int32_t)threadIdx.x, (int32_t)blockDim.x}, {{0}, 0, true}, 0};
    /* Every thread must have read the step and the flag before the first changes them. */
    if (extent == CG_BY_ONE_TEAM)
        cg_team_wait(work.team);
    const int32_t element = (int32_t)(blockIdx.x * blockDim.x + threadIdx.x);
    if (extent == CG_IN_STRIPES)
        work.team = {element, (int32_t)(gridDim.x * blockDim.x)};
    if (cg_is_over_elements(extent)) {
        const int32_t size = cg_count_elements(view, model, extent);
        runs &= element < size;
        if (runs)
            work.group = cg_group_of(view, extent, element, size);
    }
    if (runs)
        cg_run_pass(pass, view, &work);
    if (work.suspects)
        cg_list_suspects(view, step, &element, 1);
}

template <cg_model model, cg_pass pass, cg_extent extent, cg_timing timing, cg_features needs>
static cg_cuda_kernel kernels_of()
{
    cg_cuda_kernel kernel = {
        nullptr, (const void *)&run_pass<cg_scalar, model, pass, extent, timing, needs, true>};
    if constexpr (timing == CG_EVERY_STEP && !(needs & CG_NEEDS_ADDRESS))
        kernel.by_value =
            (const void *)&run_pass<cg_scalar, model, pass, extent, timing, needs, false>;
    return kernel;
}

void CG_KERNELS(cg_model model, cg_cuda_kernel kernel[CG_PASS_COUNT])
{
#define ROW(id, function, extent, timing, needs, build)                                            \
    CG_IF_##build(kernel[id] = model == CG_SPV ? kernels_of<CG_SPV, id, extent, timing, needs>()   \
                                               : kernels_of<CG_AVM, id, extent, timing, needs>();)
    CG_PASSES(ROW)
#undef ROW
}
