/* The run loop: batches of steps, with the host's work between them at fixed step numbers. */
#include <inttypes.h>
#include <stdlib.h>

#include "cellgpu/clock.h"
#include "cellgpu/memory.h"
#include "cellgpu/mesh.h"
#include "cellgpu/sort.h"
#include "state.h"

enum { LONGEST_BATCH = 4096 };

/* Per step. With fewer, two more launches cost more than they save. */
enum { FLIPS_FOR_A_WIDE_ROUND = 8 };

static int64_t smaller(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

/* About the steps in which a free cell would cross four others. */
static int64_t steps_to_mix(const cg_tissue *tissue, double dt)
{
    double speed = 0;
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++)
        speed = fmax(speed, cg_cell_value(&tissue->parameter[CG_V0], cell));
    const double steps = 4 * cg_tissue_spacing(tissue) / (speed * dt);
    return 1000 * (int64_t)fmax(1, fmin(100, steps / 1000));
}

cg_engine *cg_engine_create(cg_tissue *tissue, const cg_dynamics *dynamics,
                            const cg_hardware *hardware, cg_notes notes, cg_error *error)
{
    cg_engine *engine;
    if (!CG_NEW(engine, 1, error))
        return NULL;
    *engine = (cg_engine){.tissue = tissue,
                          .dynamics = *dynamics,
                          .precision = hardware->precision,
                          .notes = notes,
                          .wrap_every = steps_to_mix(tissue, dynamics->dt),
                          .batch = LONGEST_BATCH};
    if (dynamics->sort_every == CG_AUTO)
        engine->dynamics.sort_every = engine->wrap_every;
    engine->backend = cg_backend_open(hardware, tissue->model, tissue->mesh.cells, notes, error);
    if (engine->backend && cg_engine_build_view(engine, error) && cg_engine_load(engine, error))
        return engine;
    cg_engine_destroy(engine);
    return NULL;
}

void cg_engine_destroy(cg_engine *engine)
{
    if (!engine)
        return;
    if (engine->backend)
        engine->backend->close(engine->backend);
    cg_engine_free_findings(engine);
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
    const bool wrap = tissue->step % engine->wrap_every == 0;
    const bool sort = sort_every > 0 && tissue->step % sort_every == 0;
    if (!wrap && !sort)
        return true;
    if (!cg_engine_fetch(engine, CG_WHOLE_TISSUE, error))
        return false;
    if (!cg_mesh_validate(&tissue->mesh, error)) {
        cg_error_prefix(error, "the mesh is broken, which is a fault in cellgpu or the hardware; "
                               "run \"cellgpu selftest\" and report it: ");
        return false;
    }
    if (wrap)
        cg_tissue_wrap(tissue);
    engine->counts.sorts += sort;
    return (!sort || cg_tissue_sort(tissue, error)) && cg_engine_load(engine, error);
}

bool cg_engine_blame_step(const cg_engine *engine, cg_error *error)
{
    cg_error_prefix(error, "step %" PRId64 ": ", engine->tissue->step);
    return false;
}

bool cg_engine_finish_batch(cg_engine *engine, cg_error *error)
{
    const int64_t first = engine->tissue->step, flips_before = engine->tissue->rearrangements;
    if (!cg_engine_fetch(engine, 0, error))
        return false;
    /* A GPU idles through the rest of a halted batch, so batches follow the gaps between halts. */
    engine->batch = engine->progress.halt == CG_RUNNING ? smaller(2 * engine->batch, LONGEST_BATCH)
                                                        : engine->tissue->step - first;
    engine->view.wide_round =
        cg_engine_is_on_gpu(engine) && engine->tissue->rearrangements - flips_before >
                                           FLIPS_FOR_A_WIDE_ROUND * (engine->tissue->step - first);
    return cg_engine_recover(engine, error) && tidy_if_due(engine, error);
}

int64_t cg_engine_batch_length(const cg_engine *engine, int64_t most_steps)
{
    const int64_t step = engine->tissue->step;
    const int64_t until_due = smaller(steps_until(step, engine->wrap_every),
                                      steps_until(step, engine->dynamics.sort_every));
    return smaller(smaller(most_steps, until_due), engine->batch);
}

bool cg_engine_advance(cg_engine *engine, int64_t last_step, cg_error *error)
{
    while (engine->tissue->step < last_step) {
        const int64_t count = cg_engine_batch_length(engine, last_step - engine->tissue->step);
        if (!engine->backend->run_steps(engine->backend, &engine->view, count, error) ||
            !cg_engine_finish_batch(engine, error))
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

bool cg_engine_survey(cg_engine *engine, cg_error *error)
{
    const bool wants_motion = engine->dynamics.survey_force || engine->dynamics.survey_velocity;
    return (cg_engine_launch(engine, CG_STAGE_SURVEY, error) &&
            (!wants_motion || cg_engine_launch(engine, CG_STAGE_REPORT, error)) &&
            cg_engine_fetch(engine, CG_WHOLE_TISSUE | CG_FINDINGS, error)) ||
           cg_engine_blame_step(engine, error);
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
