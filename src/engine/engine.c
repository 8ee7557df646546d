/* The run loop: batches of steps, with the host's work between them at fixed step numbers. */
#include <inttypes.h>
#include <stdlib.h>

#include "cellgpu/clock.h"
#include "cellgpu/memory.h"
#include "cellgpu/mesh.h"
#include "cellgpu/sort.h"
#include "cellgpu/stress.h"
#include "state.h"

enum { LONGEST_BATCH = 4096 };

/* A minimiser that has just settled will soon do so again, and a GPU idles from then on. */
enum { BATCH_AFTER_SETTLING = 64 };

/* Per step. With fewer, two more launches cost more than they save. */
enum { FLIPS_FOR_A_WIDE_ROUND = 8 };

/* About the steps in which a free cell would cross four others, or shear tilt the box by a quarter.
 */
static int64_t steps_to_mix(const cg_tissue *tissue, const cg_dynamics *dynamics)
{
    const cg_deformation_plan *plan = &dynamics->deform;
    double speed = dynamics->kind == CG_ACTIVE ? 0 : 0.1 * tissue->first_spacing;
    for (int32_t cell = 0; dynamics->kind == CG_ACTIVE && cell < tissue->mesh.cells; cell++)
        speed = fmax(speed, cg_cell_value(&tissue->parameter[CG_V0], cell));
    const double thousands = 4 * tissue->first_spacing / (speed * dynamics->dt) / 1000;
    if (plan->shear_increment != 0)
        return plan->increment_every;
    const double most =
        cg_deforms(dynamics) || cg_population_changes(&dynamics->population) ? 1 : 100;
    return (int64_t)fmax(1, fmin(1000 * floor(fmax(1, fmin(most, thousands))),
                                 0.25 / fabs(plan->shear_rate * dynamics->dt)));
}

static bool open_backend(cg_engine *engine, cg_error *error)
{
    const cg_tissue *tissue = engine->tissue;
    engine->backend =
        cg_backend_open(&engine->hardware, tissue->model, tissue->mesh.cells, engine->notes, error);
    if (!engine->backend)
        return false;
    engine->hardware.device.kind = cg_engine_is_on_gpu(engine) ? CG_DEVICE_CUDA : CG_DEVICE_CPU;
    return cg_engine_build_view(engine, error) && cg_engine_load(engine, error);
}

bool cg_engine_enlarge(cg_engine *engine, int32_t cells, cg_error *error)
{
    if (!cg_engine_fetch(engine, CG_WHOLE_TISSUE, error))
        return false;
    cg_engine_free_view(engine);
    const cg_engine_bytes now =
        cg_engine_size(engine->tissue, &engine->dynamics, engine->hardware.precision);
    const double needed =
        (double)(now.mirrored + (engine->hardware.device.kind == CG_DEVICE_CPU ? now.working : 0)) *
        cells / engine->tissue->capacity;
    if (needed > cg_free_memory())
        return cg_out_of_memory((size_t)needed, error);
    return cg_tissue_reserve(engine->tissue, cells, error) && open_backend(engine, error);
}

cg_engine *cg_engine_create(cg_tissue *tissue, const cg_dynamics *dynamics,
                            const cg_hardware *hardware, cg_notes notes, cg_error *error)
{
    const bool has_events = cg_population_changes(&dynamics->population);
    cg_engine *engine;
    if ((dynamics->kind > CG_BROWNIAN && !cg_tissue_add_momenta(tissue, error)) ||
        (has_events && !cg_tissue_add_lineage(tissue, error)) ||
        (cg_cells_grow(&dynamics->population) && !cg_tissue_vary(tissue, CG_A0, error)) ||
        !CG_NEW(engine, 1, error))
        return NULL;
    if (tissue->first_spacing == 0)
        tissue->first_spacing = cg_tissue_spacing(tissue);
    *engine = (cg_engine){.tissue = tissue,
                          .dynamics = *dynamics,
                          .hardware = *hardware,
                          .has_events = has_events,
                          .notes = notes,
                          .wrap_every = steps_to_mix(tissue, dynamics),
                          .batch = LONGEST_BATCH};
    if (dynamics->sort_every == CG_AUTO)
        engine->dynamics.sort_every = engine->wrap_every;
    if ((!has_events || cg_engine_prepare_events(engine, error)) && open_backend(engine, error))
        return engine;
    cg_engine_destroy(engine);
    return NULL;
}

void cg_engine_destroy(cg_engine *engine)
{
    if (!engine)
        return;
    cg_engine_free_view(engine);
    free(engine);
}

static int64_t steps_until(int64_t step, int64_t period)
{
    return period > 0 ? period - step % period : INT64_MAX;
}

/* Wrapping rounds positions, so its schedule owes nothing to sorting or to output. */
static bool tidy_if_due(cg_engine *engine, cg_error *error)
{
    cg_tissue *tissue = engine->tissue;
    const int64_t sort_every = engine->dynamics.sort_every;
    const int64_t elapsed = tissue->step - engine->dynamics.first_step;
    const bool wrap = elapsed % engine->wrap_every == 0;
    const bool sort = sort_every > 0 && elapsed % sort_every == 0;
    if (!wrap && !sort)
        return true;
    if (!cg_engine_fetch(engine, CG_WHOLE_TISSUE, error))
        return false;
    if (!cg_mesh_validate(&tissue->mesh, error)) {
        cg_error_prefix(error, "the mesh is broken, which is a fault in cellgpu or the hardware; "
                               "run \"cellgpu selftest\" and report it: ");
        return false;
    }
    if (wrap && engine->deforms) {
        cg_tissue_reduce_tilt(tissue);
        cg_engine_set_step(engine, tissue->step, tissue->box);
    }
    if (wrap)
        cg_tissue_wrap(tissue);
    return (!sort || cg_tissue_sort(tissue, error)) && cg_engine_load(engine, error);
}

bool cg_engine_blame_step(const cg_engine *engine, cg_error *error)
{
    cg_error_prefix(error, "step %" PRId64 ": ", engine->tissue->step);
    return false;
}

/* A minimiser that has settled skips the rest of its steps, so that later ones keep their numbers.
 */
static bool close_minimisation(cg_engine *engine, int64_t end, bool settled, cg_error *error)
{
    cg_tissue *tissue = engine->tissue;
    const cg_dynamics *dynamics = &engine->dynamics;
    if (!settled && tissue->step == end && !engine->warned_of_budget) {
        engine->warned_of_budget = true;
        cg_note(engine->notes,
                "warning: step %" PRId64 ": the minimiser ran out of steps before the forces fell "
                "below run.force_tolerance = %g; /observables/largest_force has what remains",
                end, dynamics->force_tolerance);
    }
    if (!settled)
        return true;
    if (dynamics->deform.shear_increment == 0)
        cg_note(engine->notes, "minimised in %" PRId64 " steps: no force exceeds %g",
                tissue->step - dynamics->first_step, dynamics->force_tolerance);
    if (!cg_engine_fetch(engine, CG_WHOLE_TISSUE, error))
        return false;
    tissue->step = end;
    memset(engine->progress.tally, 0, sizeof engine->progress.tally);
    return cg_engine_load(engine, error);
}

bool cg_engine_start_batch(cg_engine *engine, int64_t count, cg_error *error)
{
    return engine->stagewise
               ? cg_engine_launch_steps(engine, count, error)
               : engine->backend->run_steps(engine->backend, &engine->view, count, error);
}

bool cg_engine_finish_batch(cg_engine *engine, cg_error *error)
{
    const int64_t first = engine->tissue->step, flips_before = engine->tissue->rearrangements;
    if (!cg_engine_fetch(engine, 0, error))
        return false;
    /* A GPU idles through the rest of a halted batch, so batches follow the gaps between halts. */
    engine->batch = engine->progress.halt == CG_RUNNING
                        ? cg_smaller(2 * engine->batch, LONGEST_BATCH)
                        : engine->tissue->step - first;
    engine->view.wide_round =
        cg_engine_is_on_gpu(engine) && engine->tissue->rearrangements - flips_before >
                                           FLIPS_FOR_A_WIDE_ROUND * (engine->tissue->step - first);
    const bool settled = engine->progress.last_step == engine->tissue->step;
    if (settled)
        engine->batch = cg_smaller(engine->batch, BATCH_AFTER_SETTLING);
    return (!engine->stagewise || cg_engine_catch_up(engine, first, error)) &&
           cg_engine_recover(engine, error) &&
           (engine->dynamics.kind != CG_FIRE ||
            close_minimisation(engine, cg_engine_end_of_budget(engine, first), settled, error)) &&
           tidy_if_due(engine, error);
}

int64_t cg_engine_batch_length(const cg_engine *engine, int64_t most_steps)
{
    const int64_t step = engine->tissue->step - engine->dynamics.first_step;
    const int64_t until_due = cg_smaller(steps_until(step, engine->wrap_every),
                                         steps_until(step, engine->dynamics.sort_every));
    const int64_t until_census = 1 + cg_engine_steps_to_census(engine, engine->tissue->step + 1);
    return cg_smaller(cg_smaller(most_steps, until_due), cg_smaller(until_census, engine->batch));
}

bool cg_engine_advance(cg_engine *engine, int64_t last_step, cg_error *error)
{
    while (engine->tissue->step < last_step) {
        const int64_t count = cg_engine_batch_length(engine, last_step - engine->tissue->step);
        if (!cg_engine_start_batch(engine, count, error) || !cg_engine_finish_batch(engine, error))
            return cg_engine_blame_step(engine, error);
    }
    return true;
}

bool cg_engine_profile(cg_engine *engine, int64_t last_step, double seconds[CG_STAGES_PER_STEP + 1],
                       cg_error *error)
{
    while (engine->tissue->step < last_step) {
        for (int stage = 0; stage <= CG_STAGES_PER_STEP; stage++) {
            const double start = cg_seconds();
            if (!(stage < CG_STAGES_PER_STEP ? cg_engine_launch(engine, stage, error)
                                             : cg_engine_finish_batch(engine, error)) ||
                !engine->backend->wait(engine->backend, error))
                return cg_engine_blame_step(engine, error);
            seconds[stage] += cg_seconds() - start;
        }
    }
    return true;
}

bool cg_engine_update_tissue(cg_engine *engine, cg_error *error)
{
    return cg_engine_fetch(engine, CG_WHOLE_TISSUE, error) || cg_engine_blame_step(engine, error);
}

bool cg_engine_survey(cg_engine *engine, cg_error *error)
{
    const bool wants_motion = engine->dynamics.survey_force || engine->dynamics.survey_velocity;
    if (!cg_engine_launch(engine, CG_STAGE_SURVEY, error) ||
        (wants_motion && !cg_engine_launch(engine, CG_STAGE_REPORT, error)) ||
        !cg_engine_fetch(engine, CG_WHOLE_TISSUE | CG_FINDINGS, error))
        return cg_engine_blame_step(engine, error);
    if (engine->dynamics.line_tension)
        cg_add_line_energy(engine->tissue, engine->dynamics.line_tension, &engine->survey);
    if (engine->dynamics.survey_stress)
        cg_find_stress(engine->tissue, engine->dynamics.line_tension, &engine->survey);
    return true;
}

const cg_survey *cg_engine_findings(const cg_engine *engine)
{
    return &engine->survey;
}

cg_engine_counts cg_engine_count(const cg_engine *engine)
{
    cg_engine_counts counts = engine->counts;
    counts.rearrangements = engine->tissue->rearrangements;
    return counts;
}

const char *cg_engine_backend(const cg_engine *engine)
{
    return engine->backend->name.text;
}

bool cg_engine_is_on_gpu(const cg_engine *engine)
{
    return !engine->backend->shares_host_memory;
}
