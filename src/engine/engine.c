/* An engine's life, and what others may ask of it between steps. */
#include <stdlib.h>

#include "cellgpu/sort.h"
#include "insides.h"
#include "kernels/passes/terms.h"
#include "kernels/physics/life.h"

static bool rank_points(cg_tissue *tissue, cg_error *error)
{
    int32_t *order = cg_order_by_id(cg_tissue_point_ids(tissue), cg_tissue_points(tissue), error);
    for (int32_t rank = 0; order && rank < cg_tissue_points(tissue); rank++)
        tissue->term_slot[order[rank]] = cg_term_slot(rank, cg_tissue_points(tissue));
    free(order);
    return order != NULL;
}

static bool prepare_events(cg_engine *engine, cg_error *error)
{
    cg_tissue *tissue = engine->tissue;
    const cg_conditions *conditions = &engine->conditions;
    const double interval = (double)conditions->population.check_every * conditions->dt;
    for (int type = 0; type < CG_MOST_TYPES; type++)
        engine->fates[type] = cg_fate_of(conditions->population.of_type[type], interval);
    if (tissue->step != conditions->first_step)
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

cg_engine *cg_engine_create(cg_tissue *tissue, const cg_conditions *conditions,
                            const cg_hardware *hardware, cg_notes notes, cg_error *error)
{
    cg_engine *engine;
    if (!cg_tissue_add(tissue, cg_features_to_add(conditions), error) ||
        (cg_room_to_step(tissue) >= tissue->capacity &&
         !cg_tissue_reserve(tissue, cg_room_to_step(tissue) + tissue->mesh.cells / 32, error)) ||
        !CG_NEW(engine, 1, error))
        return NULL;
    if (tissue->first_spacing == 0)
        tissue->first_spacing = cg_tissue_spacing(tissue);
    *engine = (cg_engine){.tissue = tissue,
                          .conditions = *conditions,
                          .hardware = *hardware,
                          .notes = notes,
                          .plan = cg_make_plan(tissue, conditions, hardware->precision)};
    if ((!(engine->plan.features & CG_EVENTS) || prepare_events(engine, error)) &&
        (!(engine->plan.features & CG_CONTROL) || rank_points(tissue, error)) &&
        cg_engine_lay_out(engine, error) && cg_engine_upload(engine, error))
        return engine;
    cg_engine_destroy(engine);
    return NULL;
}

void cg_engine_destroy(cg_engine *engine)
{
    if (!engine)
        return;
    cg_engine_clear_layout(engine);
    free(engine->samples.items);
    free(engine);
}

bool cg_engine_update_tissue(cg_engine *engine, cg_error *error)
{
    engine->to_set_aside = 0;
    const bool ok =
        engine->sorting != CG_SORTED
            ? cg_engine_tidy_on_host(engine, false, true, error)
            : cg_engine_fetch(engine, CG_WHOLE_TISSUE, error) && cg_engine_do_chores(engine, error);
    return ok || cg_engine_blame_step(engine, error);
}

enum { ALL_OBSERVED = CG_WHOLE_TISSUE | CG_OBSERVATION | CG_SAMPLES };

bool cg_engine_observe(cg_engine *engine, cg_error *error)
{
    const bool is_queued = engine->to_set_aside == ALL_OBSERVED;
    engine->to_set_aside = 0;
    return ((is_queued || cg_engine_request(engine, engine->plan.at_a_sample, error)) &&
            cg_engine_fetch(engine, ALL_OBSERVED, error) && cg_engine_do_chores(engine, error)) ||
           cg_engine_blame_step(engine, error);
}

bool cg_engine_can_observe_later(const cg_engine *engine)
{
    return engine->has_spare;
}

bool cg_engine_observe_later(cg_engine *engine, cg_error *error)
{
    engine->to_set_aside = ALL_OBSERVED;
    return cg_engine_request(engine, engine->plan.at_a_sample, error) ||
           cg_engine_blame_step(engine, error);
}

bool cg_engine_set_origins(cg_engine *engine, cg_error *error)
{
    const cg_pass_set centres = engine->plan.at_a_sample & 1U << CG_PASS_CENTROID;
    return cg_engine_request(engine, centres | 1U << CG_PASS_ORIGIN, error);
}

cg_sample cg_engine_last_sample(const cg_engine *engine)
{
    return engine->ring.row[(engine->ring.count - 1) % engine->view.sampling.rows];
}

cg_list *cg_engine_samples(cg_engine *engine)
{
    return &engine->samples;
}

const cg_observation *cg_engine_observation(const cg_engine *engine)
{
    return &engine->observed;
}

cg_engine_counts cg_engine_count(const cg_engine *engine)
{
    cg_engine_counts counts = engine->counts;
    counts.rearrangements = engine->tissue->rearrangements;
    counts.busy_seconds += engine->backend->busy_seconds;
    return counts;
}

cg_features cg_engine_features(const cg_engine *engine)
{
    return engine->plan.features;
}

const char *cg_engine_backend(const cg_engine *engine)
{
    return engine->backend->name.text;
}

bool cg_engine_is_on_gpu(const cg_engine *engine)
{
    return engine->backend->is_gpu;
}
