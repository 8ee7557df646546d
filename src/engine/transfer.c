/* Keeps the host's tissue and the back end's in step. */
#include <stdlib.h>

#include "cellgpu/sort.h"
#include "state.h"

bool cg_engine_send(cg_engine *engine, unsigned kinds, cg_error *error)
{
    cg_backend *backend = engine->backend;
    for (size_t i = 0; i < engine->mirror_count; i++) {
        const cg_mirror *array = &engine->mirrors[i];
        if (array->kind & kinds &&
            !backend->upload(backend, array->device, array->host, array->bytes, error))
            return false;
    }
    engine->progress.step = engine->tissue->step;
    engine->progress.last_step = INT64_MAX;
    engine->progress.control = engine->tissue->control;
    engine->progress.rearrangements = engine->tissue->rearrangements;
    return backend->upload(backend, engine->view.progress, &engine->progress,
                           sizeof engine->progress, error) &&
           backend->wait(backend, error);
}

bool cg_engine_fetch(cg_engine *engine, unsigned kinds, cg_error *error)
{
    cg_backend *backend = engine->backend;
    for (size_t i = 0; i < engine->mirror_count; i++) {
        const cg_mirror *array = &engine->mirrors[i];
        const void *source = array->device;
        if (array->kind == CG_POSITIONS && engine->hardware.precision == CG_DOUBLE_PRECISION)
            source = engine->view.point[engine->tissue->step & 1];
        if (array->kind & kinds & ~CG_CELL_DATA &&
            !backend->download(backend, array->host, source, array->bytes, error))
            return false;
    }
    if (!backend->download(backend, &engine->progress, engine->view.progress,
                           sizeof engine->progress, error) ||
        !backend->wait(backend, error))
        return false;
    engine->tissue->step = engine->progress.step;
    engine->tissue->control = engine->progress.control;
    engine->tissue->rearrangements = engine->progress.rearrangements;
    return true;
}

bool cg_engine_launch(cg_engine *engine, cg_stage stage, cg_error *error)
{
    const int32_t size = stage == CG_STAGE_PATCH
                             ? (int32_t)engine->progress.listed
                             : cg_stage_size(stage, engine->tissue->model, engine->view.mesh.cells);
    return engine->backend->launch(engine->backend, &engine->view, stage, size, error);
}

static bool rank_points(cg_engine *engine, cg_error *error)
{
    const int32_t points = cg_tissue_points(engine->tissue);
    int32_t *order = cg_order_by_id(cg_tissue_point_ids(engine->tissue), points, error);
    for (int32_t rank = 0; order && rank < points; rank++)
        engine->point_rank[order[rank]] = rank;
    free(order);
    return order != NULL;
}

bool cg_engine_load(cg_engine *engine, cg_error *error)
{
    return (!engine->point_rank || rank_points(engine, error)) &&
           cg_engine_send(engine, CG_WHOLE_TISSUE, error) &&
           cg_engine_launch(engine, CG_STAGE_INDEX, error) &&
           cg_engine_launch(engine, CG_STAGE_SURVEY, error);
}
