/* What the host does when a batch of steps stops early or saw something odd. */
#include <inttypes.h>
#include <stdlib.h>

#include "cellgpu/delaunay.h"
#include "insides.h"
#include "kernels/physics/protocol.h"

bool cg_engine_retriangulate(cg_engine *engine, cg_error *error)
{
    engine->counts.global_repairs++;
    if (!cg_engine_fetch(engine, CG_WHOLE_TISSUE, error))
        return false;
    if (!cg_repair_globally(engine->tissue, error)) {
        if (error->status == CG_BAD_INPUT)
            cg_error_append(error, "; lower run.dt (now %g), or raise cells.ka",
                            engine->conditions.dt);
        error->status = CG_FAILED;
        return false;
    }
    engine->progress.halt = CG_RUNNING;
    return cg_engine_upload(engine, error);
}

static bool send_patch(cg_engine *engine, const cg_list *cells, cg_error *error)
{
    cg_backend *backend = engine->backend;
    engine->counts.ring_repairs++;
    engine->progress.halt = CG_RUNNING;
    engine->progress.listed = (uint32_t)cells->count;
    return backend->upload(backend, engine->view.repair.suspects, cells->items,
                           cells->count * sizeof(int32_t), error) &&
           cg_engine_send(engine, CG_MESH_AND_POINTS, error) &&
           cg_engine_request(engine, 1U << CG_PASS_PATCH, error);
}

static bool repair_rings(cg_engine *engine, cg_error *error)
{
    cg_backend *backend = engine->backend;
    const size_t count = engine->progress.listed;
    cg_list cells = {cg_allocate(count, sizeof(int32_t), error), count, count};
    bool repaired = false;
    const bool ok =
        cells.items &&
        backend->download(backend, cells.items, engine->view.repair.suspects,
                          count * sizeof(int32_t), error) &&
        cg_engine_fetch(engine, CG_MESH_AND_POINTS, error) &&
        cg_repair_rings(engine->tissue, &cells, &repaired, error) &&
        (repaired ? send_patch(engine, &cells, error) : cg_engine_retriangulate(engine, error));
    free(cells.items);
    return ok;
}

static bool make_room(cg_engine *engine, cg_error *error)
{
    const int64_t cells = cg_room_to_step(engine->tissue) + (int64_t)engine->progress.divisions;
    if (cells < engine->tissue->capacity)
        return cg_fail(error, "the 2^31 ids are used up; start a new run from the last frame");
    if (!cg_engine_fetch(engine, CG_WHOLE_TISSUE, error))
        return false;
    engine->progress.halt = CG_RUNNING;
    engine->progress.events = engine->progress.divisions = 0;
    return cg_engine_make_room(engine, cells, error) && cg_engine_upload(engine, error);
}

/* A minimiser that has settled skips the rest of its steps, so that later ones keep their numbers.
 */
static bool close_minimisation(cg_engine *engine, int64_t first_step, bool settled, cg_error *error)
{
    const cg_tissue *tissue = engine->tissue;
    const cg_conditions *conditions = &engine->conditions;
    const int64_t budget = cg_minimiser_budget(conditions);
    const int64_t end =
        cg_smaller(first_step + budget - (first_step - conditions->first_step) % budget,
                   conditions->last_step);
    if (!settled && tissue->step == end && !engine->warned_of_budget) {
        engine->warned_of_budget = true;
        cg_note(engine->notes,
                "warning: step %" PRId64 ": the minimiser ran out of steps before the forces fell "
                "below run.force_tolerance = %g; /observables/largest_force has what remains",
                end, conditions->force_tolerance);
    }
    if (!settled)
        return true;
    if (conditions->deform.shear_increment == 0)
        cg_note(engine->notes, "minimised in %" PRId64 " steps: no force exceeds %g",
                tissue->step - conditions->first_step, conditions->force_tolerance);
    return cg_engine_skip_to(engine, end, error);
}

static bool check_box(const cg_engine *engine, cg_error *error)
{
    const cg_tissue *tissue = engine->tissue;
    const double spacing = engine->view.now.spacing, swelling = spacing / tissue->first_spacing;
    const bool changes =
        engine->plan.features & CG_DEFORMS ||
        (engine->plan.features & CG_EVENTS && engine->conditions.population.keep_density);
    if (changes && fmin(tissue->box.lx, tissue->box.ly) / spacing < 2)
        return cg_fail(error, "the box has become less than two cells across");
    if (cg_has_discs(tissue) && cg_has(&engine->view, CG_FIXED_POINT) &&
        cg_longest_side(cg_box_upright(tissue->box)) > 0x1p30 * engine->view.geometry.point_unit)
        return cg_fail(error,
                       "the box has grown too far for finite cells in single precision; go on "
                       "in a new run from the last frame, or use precision = double");
    return (swelling > 1.0 / 30 && swelling < 30) ||
           cg_fail(error, "the spacing of the cells has changed 30-fold; use less strain, or "
                          "population.keep_density");
}

static void warn_once(cg_engine *engine)
{
    if (engine->plan.features & CG_EVENTS && engine->tissue->population.count[CG_REFUSED] > 0 &&
        !engine->warned_of_refusal) {
        engine->warned_of_refusal = true;
        if (cg_tissue_has(engine->tissue, CG_RIM))
            cg_note(engine->notes, "warning: the last cell was to die, and is kept");
        else
            cg_note(
                engine->notes,
                "warning: some cells could not divide or die when their turn came, since pinned "
                "cells hem them in, or the tissue is down to about %d cells",
                CG_SMALLEST_POPULATION);
    }
    if (engine->progress.jumps > 0 && !engine->warned_of_jumps) {
        engine->warned_of_jumps = true;
        cg_note(engine->notes,
                "warning: large forces made some %s jump over a tenth of a cell spacing in one "
                "step. That is usual after a rough start such as init = random; otherwise lower "
                "run.dt (now %g).",
                engine->tissue->model == CG_SPV ? "cells" : "vertices", engine->conditions.dt);
    }
    if (engine->progress.blocked_crossings > 0 && !(engine->plan.features & CG_COLLISIONS) &&
        !engine->warned_of_blocked_t1) {
        engine->warned_of_blocked_t1 = true;
        cg_note(engine->notes,
                "warning: a short edge turned round where no T1 is allowed, as on a three-sided "
                "cell. If the tissue should not have such cells, lower run.dt (now %g).",
                engine->conditions.dt);
    }
}

static bool report_instability(const cg_engine *engine, cg_error *error)
{
    const cg_progress *progress = &engine->progress;
    if (progress->halt == CG_NOT_FINITE)
        cg_error_set(error, CG_FAILED, "a force is no longer a finite number");
    else
        cg_error_set(error, CG_FAILED, "points jump by up to %.2g cell spacings in one step",
                     progress->last_longest_travel / engine->view.now.spacing);
    cg_error_prefix(error, "the run is unstable (");
    cg_error_append(error, "); lower run.dt (now %g)", engine->conditions.dt);
    return false;
}

static bool end_halt(cg_engine *engine, cg_error *error)
{
    switch (engine->progress.halt) {
    case CG_NEEDS_RING_REPAIR:
        return repair_rings(engine, error);
    case CG_NEEDS_GLOBAL_REPAIR:
        return cg_engine_retriangulate(engine, error);
    case CG_NEEDS_ROOM:
        return make_room(engine, error);
    default:
        return true;
    }
}

/* Those that are left of a step that has paused, or none. A repair goes on with the whole chip. */
static cg_pass_set rest_of_step(const cg_engine *engine)
{
    const cg_pass_set whole =
        cg_passes_of_step(&engine->plan, &engine->conditions, engine->progress.step + 1);
    switch (engine->progress.halt) {
    case CG_PAUSED_IN_ORDERING:
        return whole >> CG_PASS_ORDER_EVENTS << CG_PASS_ORDER_EVENTS;
    case CG_PAUSED_IN_EVENTS:
        return whole >> CG_PASS_EVENTS << CG_PASS_EVENTS;
    case CG_PAUSED_IN_REPAIR:
        return engine->plan.with_many_flips | 1U << CG_PASS_REPAIR;
    default:
        return 0;
    }
}

static bool finish_paused_step(cg_engine *engine, cg_error *error)
{
    /* Sending would forget that the minimiser has settled in this step. */
    const int64_t last_step = engine->progress.last_step;
    for (cg_pass_set rest = rest_of_step(engine); rest; rest = rest_of_step(engine)) {
        engine->progress.halt = CG_RUNNING;
        if (!cg_engine_send(engine, 0, error) || !cg_engine_request(engine, rest, error) ||
            !cg_engine_fetch(engine, 0, error))
            return false;
    }
    engine->progress.last_step = last_step;
    return true;
}

bool cg_engine_recover(cg_engine *engine, int64_t first_step, cg_error *error)
{
    if (!finish_paused_step(engine, error))
        return false;
    const cg_halt halt = engine->progress.halt;
    const bool settled = engine->progress.last_step == engine->tissue->step;
    if (!check_box(engine, error))
        return false;
    if (halt == CG_NOT_FINITE || halt == CG_UNSTABLE)
        return report_instability(engine, error);
    if (halt == CG_TANGLED)
        return cg_fail(
            error,
            "the sides of cell %u cross each other or another cell's, and collisions can only keep "
            "sides from crossing; start from a tissue with no overlap",
            engine->progress.listed);
    if (!end_halt(engine, error) || !cg_engine_run_errand(engine, error))
        return false;
    warn_once(engine);
    return !(engine->view.now.traits & CG_MINIMISES) ||
           close_minimisation(engine, first_step, settled, error);
}
