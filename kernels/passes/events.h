/* After the move of a step with a census: the divisions, the deaths and the growth. The step's own
 * measure and repair passes then find the new shapes and flips. */
#pragma once

#include "kernels/passes/census.h"
#include "kernels/physics/box.h"

/* Daughters share their mother's a0 if they will grow back, and otherwise each has the whole. */
CG_KERNEL void cg_make_division(const cg_view *view, const cg_work *work, int32_t cell,
                                int32_t earlier)
{
    const int32_t type = cg_type_of(view, cell);
    cg_divide(view, work->model, work->step, cell, earlier);
    double *a0 = view->parameter[CG_A0].per_cell;
    if (view->census.fates[type].growth > 1)
        a0[view->mesh.cells + earlier] = a0[cell] /= 2;
    else
        view->census.population->weight[type] += cg_weight_of(view, cell);
}

/* Moves the last cells and triangles into the places of the dead. */
CG_KERNEL void cg_close_gaps(const cg_view *view, const cg_work *work, int32_t cell_end,
                             int32_t survivors)
{
    const cg_event *events = view->census.events;
    int32_t triangle_end = 2 * cell_end;
    for (const cg_event *e = events; e < events + view->progress->events; e++) {
        if (e->kind != CG_DEATH && e->kind != CG_T2)
            continue;
        if (e->cell < survivors)
            cell_end = cg_fill_cell_gap(view, work->model, work->step, e->cell, cell_end);
        CG_NO_UNROLL
        for (int k = 0; k < 2; k++)
            if (e->freed[k] < 2 * survivors)
                triangle_end = cg_fill_triangle_gap(view, work->model, e->freed[k], triangle_end);
    }
}

CG_KERNEL void cg_events_pass(cg_view *view, cg_work *work)
{
    if (work->team.rank != 0)
        return;
    cg_population *population = view->census.population;
    cg_progress *progress = view->progress;
    const double weight_before = cg_total_weight(population);
    const int32_t daughters = (int32_t)progress->divisions, most = view->mesh.cells + daughters;
    int32_t cells = most;
    for (int32_t k = 0; k < (int32_t)progress->events; k++) {
        cg_event *e = &view->census.events[k];
        if (e->kind == CG_DIVISION) {
            cg_make_division(view, work, e->cell, k);
        } else if (e->kind != CG_REFUSED && cells > CG_SMALLEST_POPULATION &&
                   cg_remove_cell(view, work->model, work->step, e->cell, e->freed)) {
            population->weight[cg_type_of(view, e->cell)] -= cg_weight_of(view, e->cell);
            cells--;
        } else {
            e->kind = CG_REFUSED;
        }
        population->count[e->kind]++;
    }
    cg_close_gaps(view, work, most, cells);
    view->mesh.cells = cells;
    population->next_cell_id += daughters;
    population->next_vertex_id += work->model == CG_AVM ? 2 * daughters : 0;
    progress->events = progress->divisions = 0;

    for (int type = 0; type < CG_MOST_TYPES; type++)
        population->weight[type] *= view->census.fates[type].growth;
    cg_instant *now = &view->now;
    now->swelling = view->conditions->population.keep_density
                        ? sqrt(cg_total_weight(population) / weight_before)
                        : 1;
    cg_set_box(view, work->model, now->box_before, cg_swollen(now->deformation, now->swelling));
}

/* Grows a cell, and carries a point along with the box. */
CG_KERNEL void cg_grow_pass(const cg_view *view, cg_work *work)
{
    const int32_t index = work->group.member[0];
    if (index < view->mesh.cells && cg_has(view, CG_OWN_VALUES << CG_A0))
        view->parameter[CG_A0].per_cell[index] *=
            view->census.fates[cg_type_of(view, index)].growth;
    if (view->now.swelling != 1)
        cg_put_point(view, work->step, index,
                     cg_xy_scale(view->now.swelling, cg_positions_at(view, work->step)[index]));
}
