/* One loop for each pass and model. It is built for each instruction set and precision with the
 * VECTOR passes, and with CG_RARE_PASSES for each precision with the others. */
#include "loops.h"

#include "kernels/passes/all.h"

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
CG_KERNEL void prefetch_ahead(const cg_view *view, cg_model model, cg_pass pass, int32_t first,
                              int64_t step)
{
    enum { AHEAD = 512, FITS_IN_CACHE = 20000, USUAL_SLOTS = 8 };
    const bool moves =
        pass == CG_PASS_PLAIN_MOVE || pass == CG_PASS_GENERAL_MOVE || pass == CG_PASS_FINITE_MOVE;
    const bool measures = pass == CG_PASS_MEASURE || pass == CG_PASS_FINITE_MEASURE;
    if ((!moves && !measures) || first % CG_PADDING != 0 || view->mesh.cells < FITS_IN_CACHE)
        return;
    const size_t per_cell = model == CG_AVM ? 2 : 1, real = sizeof(cg_scalar);
    const bool over_vertices = model == CG_AVM && moves;
    const size_t own = (size_t)first + AHEAD, cell = over_vertices ? own / 2 + AHEAD : own;
    const cg_rows *rows = over_vertices ? &view->geometry.links : &view->geometry.ring;
    prefetch(view->geometry.record, 4 * real / (over_vertices ? 2 : 1),
             over_vertices ? 2 * cell : cell);
    if (moves)
        prefetch(cg_points_at(view, step - 1), 2 * real, per_cell * cell);
    else
        prefetch(cg_points_at(view, step), 2 * real * per_cell, cell);
    for (int k = 0; k < (over_vertices ? 3 : USUAL_SLOTS); k++)
        prefetch(rows->index + k * rows->pitch, sizeof(int32_t), own);
}

CG_KERNEL void loop(cg_view *view, cg_model model, cg_pass pass, cg_extent extent, cg_team team,
                    int64_t step)
{
    cg_work work = {model, step, team};
    if (!cg_is_over_elements(extent)) {
        if (extent != CG_BY_ONE_THREAD || team.rank == 0)
            cg_run_pass(pass, view, &work);
        return;
    }
    const int32_t size = cg_count_elements(view, model, extent);
    const int32_t end = share_boundary(size, team.rank + 1, team.size);
    /* Listed in bulk, since every thread shares the list's counter. */
    int32_t suspects[256];
    uint32_t count = 0;
    for (int32_t first = share_boundary(size, team.rank, team.size); first < end;
         first += CG_LANES) {
        prefetch_ahead(view, model, pass, first, step);
        cg_work part = {model, step, team, cg_group_of(view, extent, first, size)};
        cg_run_pass(pass, view, &part);
        for (uint32_t lanes = part.suspects; lanes; lanes &= lanes - 1) {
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

/* Constant arguments make one specialised loop for each case, in a function of its own. */
#define LOOP(name, model, pass, extent)                                                            \
    static void name(cg_view *restrict view, cg_team team, int64_t step)                           \
    {                                                                                              \
        loop(view, model, pass, extent, team, step);                                               \
    }
#define LOOPS(id, function, extent, timing, needs, build)                                          \
    CG_IF_##build(LOOP(function##_spv, CG_SPV, id, extent) LOOP(function##_avm, CG_AVM, id, extent))
CG_PASSES(LOOPS)

#define ENTRY(id, function, extent, timing, needs, build)                                          \
    CG_IF_##build([id] = {[CG_SPV] = function##_spv, [CG_AVM] = function##_avm}, )
const cg_loops CG_LOOPS = {CG_PASSES(ENTRY)};
