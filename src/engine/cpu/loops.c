#include "loops.h"

#include <omp.h>

#include "kernels/passes/control.h"
#include "kernels/passes/repair.h"

/* A team's barriers cost more than it saves on fewer suspects than this. */
enum { FEWEST_SHARED_SUSPECTS = 24 };

static cg_team this_team(void)
{
    return (cg_team){omp_get_thread_num(), omp_get_num_threads()};
}

/* Each thread keeps to one stretch of the tissue, which stays in its own cache. */
static int32_t share_boundary(int32_t size, int32_t rank, int32_t team_size)
{
    const int64_t blocks = (size + CG_PADDING - 1) / CG_PADDING;
    const int32_t boundary = (int32_t)(blocks * rank / team_size) * CG_PADDING;
    return boundary < size ? boundary : size;
}

CG_KERNEL void prefetch(const void *array, size_t size, size_t first)
{
    for (size_t byte = 0; byte < CG_PADDING * size; byte += 64)
        __builtin_prefetch((const char *)array + first * size + byte);
}

/* Neighbours are read before their own turn, and in no order that the processor could foresee. */
CG_KERNEL void prefetch_ahead(const cg_view *view, cg_model model, cg_stage stage, int32_t first,
                              int64_t step)
{
    enum { AHEAD = 512, FITS_IN_CACHE = 20000, USUAL_SLOTS = 8 };
    if (first % CG_PADDING != 0 || view->mesh.cells < FITS_IN_CACHE)
        return;
    const size_t per_cell = model == CG_AVM ? 2 : 1, real = sizeof(cg_scalar);
    const bool over_vertices = model == CG_AVM && stage != CG_STAGE_MEASURE;
    const size_t own = (size_t)first + AHEAD, cell = over_vertices ? own / 2 + AHEAD : own;
    const cg_rows *rows = over_vertices ? &view->links : &view->ring;
    prefetch(view->record, 4 * real / (over_vertices ? 2 : 1), over_vertices ? 2 * cell : cell);
    if (stage == CG_STAGE_MEASURE)
        prefetch(cg_points_at(view, step), 2 * real * per_cell, cell);
    else
        prefetch(cg_points_at(view, step - 1), 2 * real, per_cell * cell);
    for (int k = 0; k < (over_vertices ? 3 : USUAL_SLOTS); k++)
        prefetch(rows->index + k * rows->stride, sizeof(int32_t), own);
}

CG_KERNEL void sweep(const cg_view *view, cg_model model, cg_stage stage, cg_team team,
                     int64_t step)
{
    const int32_t size = cg_pass_size(view, model, stage);
    const int32_t end = share_boundary(size, team.rank + 1, team.size);
    /* Listed in bulk, since every thread shares the list's counter. */
    int32_t suspects[256];
    uint32_t count = 0;
    for (int32_t first = share_boundary(size, team.rank, team.size); first < end;
         first += CG_LANES) {
        if (cg_stage_is_part_of_step(stage))
            prefetch_ahead(view, model, stage, first, step);
        for (uint32_t lanes = cg_pass(view, model, stage, first, size, step); lanes;
             lanes &= lanes - 1) {
            suspects[count++] = first + __builtin_ctz(lanes);
            if (count == sizeof suspects / sizeof *suspects) {
                cg_list_suspects(view, step, suspects, count);
                count = 0;
            }
        }
    }
    if (count > 0)
        cg_list_suspects(view, step, suspects, count);
}

CG_KERNEL void repair(const cg_view *view, cg_model model, cg_team team, int64_t step)
{
    if (team.rank == 0)
        cg_close_step(view, step);
    if (cg_step_is_quiet(view, step))
        return;
    const bool shared = cg_tally_of(view, step)->suspects >= FEWEST_SHARED_SUSPECTS;
    if (shared || team.rank == 0)
        cg_repair(view, model, shared ? team : (cg_team){0, 1}, step);
    cg_team_wait(team);
}

/* Constant arguments make one specialised loop for each case, in a function of its own. */
#define STAGE(name, call)                                                                          \
    static void name(const cg_view *restrict view, cg_team team, int64_t step)                     \
    {                                                                                              \
        call;                                                                                      \
    }
STAGE(spv_move, sweep(view, CG_SPV, CG_STAGE_MOVE, team, step))
STAGE(spv_measure, sweep(view, CG_SPV, CG_STAGE_MEASURE, team, step))
STAGE(spv_repair, repair(view, CG_SPV, team, step))
STAGE(avm_move, sweep(view, CG_AVM, CG_STAGE_MOVE, team, step))
STAGE(avm_measure, sweep(view, CG_AVM, CG_STAGE_MEASURE, team, step))
STAGE(avm_repair, repair(view, CG_AVM, team, step))

STAGE(spv_general_move, sweep(view, CG_SPV, CG_STAGE_GENERAL_MOVE, team, step))
STAGE(avm_general_move, sweep(view, CG_AVM, CG_STAGE_GENERAL_MOVE, team, step))

static void run_stage(const cg_view *view, cg_model model, cg_stage stage, cg_team team,
                      int64_t step)
{
    static void (*const step_stages[][CG_STAGE_GENERAL_MOVE + 1])(const cg_view *, cg_team,
                                                                  int64_t) = {
        [CG_SPV] = {spv_move, spv_measure, spv_repair, spv_general_move},
        [CG_AVM] = {avm_move, avm_measure, avm_repair, avm_general_move},
    };
    if (stage <= CG_STAGE_GENERAL_MOVE)
        step_stages[model][cg_stage_to_run(view, stage)](view, team, step);
    else if (stage == CG_STAGE_STEER)
        cg_steer(view, cg_moving_points(view, model), team, step);
    else
        sweep(view, model, stage, team, step);
    if (stage != CG_STAGE_REPAIR)
        cg_team_wait(team);
}

static void launch(const cg_view *view, cg_model model, cg_stage stage, int threads)
{

    const int64_t step = cg_step_of_stage(view, stage);
    if (cg_stage_is_part_of_step(stage) && cg_has_stopped(view->progress))
        return;
#pragma omp parallel num_threads(threads)
    run_stage(view, model, stage, this_team(), step);
}

static void run_steps(const cg_view *view, cg_model model, int64_t count, int threads)
{
    const int64_t first = view->progress->step + 1;
#pragma omp parallel num_threads(threads)
    {
        const cg_team team = this_team();
        for (int64_t step = first; step < first + count && !view->progress->halt; step++)
            for (int stage = 0; stage < CG_STAGES_PER_STEP; stage++)
                run_stage(view, model, stage, team, step);
    }
}

const cg_cpu_loops CG_LOOPS = {launch, run_steps};
