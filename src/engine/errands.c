/* What the host does for finite cells after a step. They need no surgery, since their mesh follows
 * from their centres. So the host makes the divisions and deaths that the passes could not, where
 * cells are few or border their own images across a gap. It also fits an open tissue's box anew. */
#include <stdlib.h>

#include "cellgpu/centres.h"
#include "cellgpu/delaunay.h"
#include "insides.h"
#include "kernels/physics/life.h"

static int compare_events(const void *a, const void *b)
{
    const int32_t first = ((const cg_event *)a)->id, second = ((const cg_event *)b)->id;
    return (first > second) - (first < second);
}

/* Keeps the refused events, in order of id and with their cells' present indices. */
static bool fetch_refused(cg_engine *engine, cg_list *refused, cg_error *error)
{
    const cg_mesh *mesh = &engine->tissue->mesh;
    const size_t count = engine->progress.of_events.made;
    cg_event *events = refused->items = cg_allocate(count, sizeof *events, error);
    if (!events ||
        !engine->backend->download(engine->backend, events, engine->view.census.events,
                                   count * sizeof *events, error) ||
        !engine->backend->wait(engine->backend, error))
        return false;
    for (size_t k = 0; k < count; k++)
        if (events[k].kind == CG_REFUSED)
            events[refused->count++] = events[k];
    qsort(events, refused->count, sizeof *events, compare_events);
    for (int32_t cell = 0; cell < mesh->cells; cell++) {
        const cg_event key = {.id = mesh->cell_id[cell]};
        cg_event *event = bsearch(&key, events, refused->count, sizeof key, compare_events);
        if (event)
            event->cell = cell;
    }
    return true;
}

/* From the mother's centre to her own new one. */
static cg_xy step_aside(const cg_engine *engine, int32_t mother)
{
    const cg_tissue *tissue = engine->tissue;
    const int32_t first = tissue->mesh.first_corner[mother];
    double nearest = INFINITY;
    int32_t corner = first;
    do {
        const cg_xy spoke = cg_tissue_spoke(tissue, corner, cg_next(corner));
        nearest = fmin(nearest, cg_xy_dot(spoke, spoke));
        corner = cg_swing(&tissue->mesh, corner);
    } while (corner != first);
    const cg_xy along =
        cg_cut_direction(engine->conditions.seed, tissue->step, tissue->mesh.cell_id[mother]);
    return cg_xy_scale(cg_offset_of_daughters(sqrt(nearest), tissue->cell_radius),
                       cg_xy_of(-along.y, along.x));
}

static void record(cg_tissue *tissue, cg_event_kind kind, int32_t cell, double weights)
{
    const double *a0 = tissue->parameter[CG_A0].per_cell;
    tissue->population.weight[tissue->species[cell] & (CG_MOST_TYPES - 1)] +=
        weights * (a0 ? a0[cell] : 1);
    tissue->population.count[CG_REFUSED]--;
    tissue->population.count[kind]++;
}

static void divide(const cg_engine *engine, int32_t mother)
{
    cg_tissue *tissue = engine->tissue;
    const bool shares_a0 = engine->fates[tissue->species[mother] & (CG_MOST_TYPES - 1)].growth > 1;
    const cg_xy aside = step_aside(engine, mother);
    const int32_t daughter = tissue->mesh.cells++;
    record(tissue, CG_DIVISION, mother, shares_a0 ? 0 : 1);
    if (shares_a0)
        tissue->parameter[CG_A0].per_cell[mother] /= 2;
    cg_tissue_copy_cell(tissue, daughter, mother, true);
    tissue->mesh.cell_id[daughter] = (int32_t)tissue->population.next_cell_id++;
    tissue->parent[daughter] = tissue->mesh.cell_id[mother];
    tissue->position[mother] = cg_xy_add(tissue->position[mother], aside);
    tissue->position[daughter] = cg_xy_sub(tissue->position[daughter], aside);
}

/* The last cell does not die. It leaves the mesh out of date. */
static bool make_events(cg_engine *engine, const cg_list *list, cg_error *error)
{
    cg_tissue *tissue = engine->tissue;
    const cg_event *events = list->items;
    const double weight_before = cg_total_weight(&tissue->population);
    bool *is_dead;
    if (tissue->population.next_cell_id + (int64_t)list->count > INT32_MAX)
        return cg_fail(error, "the 2^31 ids are used up; start a new run from the last frame");
    if (!CG_NEW(is_dead, tissue->mesh.cells + list->count, error))
        return false;
    for (size_t k = 0; k < list->count; k++)
        if (events[k].wanted == CG_DIVISION)
            divide(engine, events[k].cell);
    int32_t living = tissue->mesh.cells;
    for (size_t k = 0; k < list->count && living > 1; k++) {
        if (events[k].wanted == CG_DEATH) {
            record(tissue, CG_DEATH, events[k].cell, -1);
            is_dead[events[k].cell] = true;
            living--;
        }
    }
    cg_drop_centres(tissue, is_dead);
    free(is_dead);
    if (engine->conditions.population.keep_density)
        cg_tissue_scale(tissue, sqrt(cg_total_weight(&tissue->population) / weight_before));
    return true;
}

bool cg_engine_run_errand(cg_engine *engine, cg_error *error)
{
    cg_tissue *tissue = engine->tissue;
    cg_tally *tally = cg_tally_of(&engine->progress, tissue->step);
    const cg_errand errand = tally->for_host;
    if (errand == CG_NO_ERRAND)
        return true;
    cg_list refused = {0};
    bool ok = cg_engine_fetch(engine, CG_WHOLE_TISSUE, error) &&
              (errand != CG_FINISH_EVENTS || fetch_refused(engine, &refused, error));
    /* A new layout also forgets the rings of the dead. */
    ok = ok && (refused.count == 0 ||
                (cg_engine_make_room(engine, tissue->mesh.cells + (int64_t)refused.count, error) &&
                 make_events(engine, &refused, error)));
    free(refused.items);
    if (!ok)
        return false;
    if (cg_tissue_has(tissue, CG_OPEN) && cg_has_outgrown_its_box(tissue))
        cg_fit_hidden_box(tissue);
    tally->for_host = CG_NO_ERRAND;
    engine->progress.halt = CG_RUNNING;
    engine->counts.global_repairs++;
    int32_t duplicates[2];
    return cg_triangulate(tissue, duplicates, error) && cg_engine_upload(engine, error);
}
