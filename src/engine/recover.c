/* What the host does when a batch of steps stops early or saw something odd. */
#include <stdlib.h>

#include "cellgpu/delaunay.h"
#include "state.h"

bool cg_engine_retriangulate(cg_engine *engine, cg_error *error)
{
    engine->counts.global_repairs++;
    if (!cg_engine_fetch(engine, CG_WHOLE_TISSUE, error))
        return false;
    if (!cg_repair_globally(engine->tissue, error)) {
        if (error->status == CG_BAD_INPUT)
            cg_error_append(error, "; lower run.dt (now %g), or raise cells.ka",
                            engine->dynamics.dt);
        error->status = CG_FAILED;
        return false;
    }
    engine->progress.halt = CG_RUNNING;
    return cg_engine_load(engine, error);
}

static bool send_patch(cg_engine *engine, const cg_list *cells, cg_error *error)
{
    cg_backend *backend = engine->backend;
    engine->counts.ring_repairs++;
    engine->progress.halt = CG_RUNNING;
    engine->progress.listed = (uint32_t)cells->count;
    return backend->upload(backend, engine->view.suspects, cells->items,
                           cells->count * sizeof(int32_t), error) &&
           cg_engine_send(engine, CG_TOPOLOGY, error) &&
           cg_engine_launch(engine, CG_STAGE_PATCH, error);
}

static bool repair_rings(cg_engine *engine, cg_error *error)
{
    cg_backend *backend = engine->backend;
    const size_t count = engine->progress.listed;
    cg_list cells = {cg_allocate(count, sizeof(int32_t), error), count, count};
    bool repaired = false;
    const bool ok =
        cells.items &&
        backend->download(backend, cells.items, engine->view.suspects, count * sizeof(int32_t),
                          error) &&
        cg_engine_fetch(engine, CG_POSITIONS | CG_TOPOLOGY, error) &&
        cg_repair_rings(engine->tissue, &cells, &repaired, error) &&
        (repaired ? send_patch(engine, &cells, error) : cg_engine_retriangulate(engine, error));
    free(cells.items);
    return ok;
}

static void warn_once(cg_engine *engine)
{
    if (engine->progress.jumps > 0 && !engine->warned_of_jumps) {
        engine->warned_of_jumps = true;
        cg_note(engine->notes,
                "warning: large forces made some %s jump over a tenth of a cell spacing in one "
                "step. That is usual after a rough start such as init = random; otherwise lower "
                "run.dt (now %g).",
                engine->tissue->model == CG_SPV ? "cells" : "vertices", engine->dynamics.dt);
    }
    if (engine->progress.blocked_crossings > 0 && !engine->warned_of_blocked_t1) {
        engine->warned_of_blocked_t1 = true;
        cg_note(engine->notes,
                "warning: a short edge turned round where no T1 is allowed, as on a three-sided "
                "cell. If the tissue should not have such cells, lower run.dt (now %g).",
                engine->dynamics.dt);
    }
}

static bool report_instability(const cg_engine *engine, cg_error *error)
{
    const cg_progress *progress = &engine->progress;
    if (progress->halt == CG_NOT_FINITE)
        cg_error_set(error, CG_FAILED, "a force is no longer a finite number");
    else
        cg_error_set(error, CG_FAILED, "points jump by up to %.2g cell spacings in one step",
                     progress->last_longest_stride / engine->view.spacing);
    cg_error_prefix(error, "the run is unstable (");
    cg_error_append(error, "); lower run.dt (now %g)", engine->dynamics.dt);
    return false;
}

bool cg_engine_recover(cg_engine *engine, cg_error *error)
{
    const cg_halt halt = engine->progress.halt;
    if (halt == CG_NOT_FINITE || halt == CG_UNSTABLE)
        return report_instability(engine, error);
    warn_once(engine);
    if (halt == CG_NEEDS_RING_REPAIR)
        return repair_rings(engine, error);
    return halt == CG_RUNNING || cg_engine_retriangulate(engine, error);
}
