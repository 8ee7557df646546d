/* The host's part in division and death: it orders the events, makes room, and sizes the box. Only
 * the list of events and a few counters cross to a device and back. */
#include <inttypes.h>
#include <stdlib.h>

#include "cellgpu/sort.h"
#include "kernels/lanes/elementary.h"
#include "state.h"

/* A cell's expected number of descendants is then exactly exp((division - death) t). */
static cg_fate fate_of(cg_life life, double interval)
{
    return (cg_fate){.division_chance = cg_exp(life.division_rate * interval) - 1,
                     .death_chance = 1 - cg_exp(-life.death_rate * interval),
                     .growth = cg_exp(life.growth_rate * interval),
                     .division_size = life.division_size};
}

bool cg_engine_prepare_events(cg_engine *engine, cg_error *error)
{
    cg_tissue *tissue = engine->tissue;
    const cg_dynamics *dynamics = &engine->dynamics;
    const double interval = (double)dynamics->population.check_every * dynamics->dt;
    for (int type = 0; type < CG_MOST_TYPES; type++)
        engine->fates[type] = fate_of(dynamics->population.of_type[type], interval);
    tissue->population.cells = tissue->mesh.cells;
    if (tissue->step != dynamics->first_step)
        return true;

    int32_t *order = cg_order_by_id(tissue->mesh.cell_id, tissue->mesh.cells, error);
    const double *a0 = tissue->parameter[CG_A0].per_cell;
    memset(tissue->population.weight, 0, sizeof tissue->population.weight);
    for (int32_t k = 0; order && k < tissue->mesh.cells; k++)
        tissue->population.weight[tissue->species[order[k]] & (CG_MOST_TYPES - 1)] +=
            a0 ? a0[order[k]] : 1;
    free(order);
    return order != NULL;
}

int64_t cg_engine_steps_to_census(const cg_engine *engine, int64_t step)
{
    const int64_t every = engine->dynamics.population.check_every;
    return engine->has_events ? every - 1 - (step - engine->dynamics.first_step) % every
                              : INT64_MAX / 2;
}

static int compare_events(const void *first, const void *second)
{
    const cg_event *a = first, *b = second;
    return a->kind != b->kind ? a->kind - b->kind : (a->id > b->id) - (a->id < b->id);
}

/* Room grows by half at a time, so that the copying costs each daughter a constant amount. */
static bool make_room(cg_engine *engine, int64_t daughters, cg_error *error)
{
    cg_tissue *tissue = engine->tissue;
    const cg_population *population = &tissue->population;
    const int64_t cells = tissue->mesh.cells + daughters;
    if (cells > CG_MOST_CELLS)
        return cg_fail(error, "the tissue has grown beyond %d cells", CG_MOST_CELLS);
    if (population->next_cell_id + daughters > INT32_MAX ||
        (tissue->model == CG_AVM && population->next_vertex_id + 2 * daughters > INT32_MAX))
        return cg_fail(error, "the 2^31 ids are used up; start a new run from the last frame");
    return cells < tissue->capacity ||
           cg_engine_enlarge(engine, (int32_t)cg_smaller(cells + cells / 2, CG_MOST_CELLS), error);
}

bool cg_engine_take_census(cg_engine *engine, cg_error *error)
{
    if (!cg_engine_launch(engine, CG_STAGE_CENSUS, error) || !cg_engine_fetch(engine, 0, error))
        return false;
    const size_t count = engine->progress.events, bytes = count * sizeof(cg_event);
    if (count == 0)
        return true;

    cg_event *events;
    cg_backend *backend = engine->backend;
    bool ok = CG_NEW(events, count, error) &&
              backend->download(backend, events, engine->view.events, bytes, error) &&
              backend->wait(backend, error);
    if (ok) {
        qsort(events, count, sizeof *events, compare_events);
        size_t daughters = 0;
        while (daughters < count && events[daughters].kind == CG_DIVISION)
            daughters++;
        ok = make_room(engine, (int64_t)daughters, error);
    }
    backend = engine->backend;
    ok = ok && backend->upload(backend, engine->view.events, events, bytes, error) &&
         backend->wait(backend, error);
    free(events);
    return ok;
}

static double total_weight(const cg_population *population)
{
    double sum = 0;
    for (int type = 0; type < CG_MOST_TYPES; type++)
        sum += population->weight[type];
    return sum;
}

bool cg_engine_make_events(cg_engine *engine, cg_error *error)
{
    const cg_population *population = &engine->tissue->population;
    const double weight_before = total_weight(population);
    if (!cg_engine_launch(engine, CG_STAGE_EVENTS, error) ||
        !cg_engine_fetch(engine, CG_POPULATION, error))
        return false;
    engine->view.mesh.cells = engine->tissue->mesh.cells = (int32_t)population->cells;
    if (population->count[CG_REFUSED] > 0 && !engine->warned_of_refusal) {
        engine->warned_of_refusal = true;
        cg_note(engine->notes,
                "warning: some cells could not divide or die when their turn came, since pinned "
                "cells hem them in, or the tissue is down to about %d cells",
                CG_SMALLEST_POPULATION);
    }
    const cg_population_plan *plan = &engine->dynamics.population;
    if (plan->keep_density)
        engine->view.swelling = sqrt(total_weight(population) / weight_before);
    return (engine->view.swelling == 1 && !cg_cells_grow(plan)) ||
           cg_engine_launch(engine, CG_STAGE_GROW, error);
}
