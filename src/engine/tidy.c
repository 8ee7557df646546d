/* Checking the mesh, wrapping and sorting, at fixed step numbers. With a spare copy of the tissue
 * on a GPU, the host checks it and works out its order while the next batch runs, and the passes do
 * the rest. That the order comes a batch late changes no result. */
#include <stdlib.h>

#include "cellgpu/mesh.h"
#include "cellgpu/sort.h"
#include "insides.h"

static bool check_mesh(cg_engine *engine, cg_error *error)
{
    engine->owes_check = false;
    if (cg_tissue_validate(engine->tissue, error))
        return true;
    cg_error_prefix(error, "the mesh is broken, which is a fault in cellgpu or the hardware; "
                           "run \"cellgpu selftest\" and report it: ");
    return false;
}

bool cg_engine_tidy_on_host(cg_engine *engine, bool wrap, bool sort, cg_error *error)
{
    cg_tissue *tissue = engine->tissue;
    if (!cg_engine_fetch(engine, CG_WHOLE_TISSUE, error) || !check_mesh(engine, error))
        return false;
    if (wrap && engine->plan.features & CG_DEFORMS)
        cg_tissue_reduce_tilt(tissue);
    if (wrap)
        cg_tissue_wrap(tissue);
    engine->sorting = CG_SORTED;
    return (!sort || cg_tissue_sort(tissue, error)) && cg_engine_upload(engine, error);
}

static bool send_order(cg_engine *engine, cg_error *error)
{
    cg_backend *beside = engine->backend->beside;
    const size_t count = (size_t)engine->tissue->mesh.cells +
                         (size_t)cg_vertex_count(&engine->tissue->mesh),
                 bytes = count * sizeof(int32_t);
    const cg_tidy_arrays *tidy = &engine->view.tidy;
    int32_t *order = NULL, *rank = NULL;
    const bool ok = CG_NEW(order, count, error) && CG_NEW(rank, count, error) &&
                    cg_tissue_plan_sort(engine->tissue, order, rank, error) &&
                    beside->upload(beside, tidy->order, order, bytes, error) &&
                    beside->upload(beside, tidy->rank, rank, bytes, error) &&
                    beside->wait(beside, error);
    free(order);
    free(rank);
    engine->planned_cells = engine->tissue->mesh.cells;
    engine->planned_triangles = cg_vertex_count(&engine->tissue->mesh);
    engine->sorting = CG_ORDER_SENT;
    return ok;
}

bool cg_engine_do_chores(cg_engine *engine, cg_error *error)
{
    return (!engine->owes_check || check_mesh(engine, error)) &&
           (engine->sorting != CG_ORDER_OWED || send_order(engine, error));
}

static bool tidy_on_device(cg_engine *engine, bool permute, bool wrap, cg_error *error)
{
    cg_tidy_arrays *tidy = &engine->view.tidy;
    tidy->planned_cells = engine->planned_cells;
    tidy->planned_triangles = engine->planned_triangles;
    tidy->laps =
        wrap && engine->plan.features & CG_DEFORMS ? cg_box_untilt(&engine->tissue->box) : 0;
    const cg_pass_set wrapping = (tidy->laps ? 1U << CG_PASS_UNTILT : 0) |
                                 1U << CG_PASS_WRAP_POINTS | 1U << CG_PASS_WRAP_REST;
    return cg_engine_send_instant(engine, error) &&
           (!wrap ||
            (cg_engine_request(engine, wrapping, error) && cg_engine_index(engine, error))) &&
           (!permute || (cg_engine_copy_to_spare(engine, CG_WHOLE_TISSUE, error) &&
                         cg_engine_request(engine, 1U << CG_PASS_PERMUTE, error) &&
                         cg_engine_index(engine, error)));
}

bool cg_engine_tidy_if_due(cg_engine *engine, cg_error *error)
{
    const cg_plan *plan = &engine->plan;
    const int64_t elapsed = engine->tissue->step - engine->conditions.first_step;
    const bool wrap = elapsed % plan->wrap_every == 0;
    const bool sort = plan->sort_every > 0 && elapsed % plan->sort_every == 0;
    if (!engine->has_spare)
        return (!wrap && !sort) || cg_engine_tidy_on_host(engine, wrap, sort, error);

    const bool permute = engine->sorting == CG_ORDER_SENT;
    if (permute || sort)
        engine->sorting = sort ? CG_ORDER_OWED : CG_SORTED;
    if (wrap || sort) {
        engine->owes_check = true;
        engine->to_set_aside |= CG_WHOLE_TISSUE;
    }
    return (!permute && !wrap) || tidy_on_device(engine, permute, wrap, error);
}
