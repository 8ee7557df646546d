/* The three stages that change the population, in every check_every-th step.
 *
 * The census comes before the move. The events and the growth come after it, so that the step's own
 * measure and repair stages find the new shapes and flips, and no further pass is needed. */
#pragma once

#include "kernels/mesh/death.h"
#include "kernels/passes/tally.h"

/* Without [type] sections all the entries are equal, and a species may be any number. */
CG_KERNEL int32_t cg_type_of(const cg_view *view, int32_t cell)
{
    return view->species[cell] & (CG_MOST_TYPES - 1);
}

/* What a cell adds to population.weight. */
CG_KERNEL double cg_weight_of(const cg_view *view, int32_t cell)
{
    return view->parameter[CG_A0].per_cell ? view->parameter[CG_A0].per_cell[cell] : 1;
}

CG_KERNEL bool cg_is_small_triangle(const cg_view *view, int64_t step, int32_t cell)
{
    if (view->t2_area == 0 || cg_cell_sides(view, cell) != 3 || cg_cell_is_pinned(view, cell))
        return false;
    if (cg_borders_a_pinned_cell(view, cell) ? cg_side_to_merge(view, step, cell) < 0
                                             : !cg_may_shrink(view, cell))
        return false;
    const int32_t first = view->mesh.first_corner[cell], second = cg_swing(&view->mesh, first);
    const cg_xy a = cg_ring_position(view, CG_AVM, step, first);
    const cg_xy b = cg_ring_position(view, CG_AVM, step, second);
    const cg_xy c = cg_ring_position(view, CG_AVM, step, cg_swing(&view->mesh, second));
    return cg_xy_cross(cg_xy_sub(b, a), cg_xy_sub(c, a)) < 2 * view->t2_area;
}

CG_KERNEL void cg_take_census(const cg_view *view, cg_model model, int64_t step, int32_t cell)
{
    const cg_fate fate = view->fates[cg_type_of(view, cell)];
    const int32_t id = view->mesh.cell_id[cell];
    const cg_random_block bits = cg_philox(view->seed, CG_RANDOM_FATE, id, step);
    cg_event event = {CG_DIVISION, id, cell, {0, 0}};
    if (model == CG_AVM && cg_is_small_triangle(view, step - 1, cell))
        event.kind = CG_T2;
    else if (cg_fine_uniform(bits.word[0], bits.word[1]) < fate.death_chance)
        event.kind = CG_DEATH;
    else if (cg_fine_uniform(bits.word[2], bits.word[3]) >= fate.division_chance &&
             !(fate.division_size > 0 && cg_weight_of(view, cell) >= fate.division_size))
        return;
    view->events[cg_atomic_add(cg_everyone(), &view->progress->events, 1)] = event;
}

/* Daughters share their mother's a0 if they will grow back, and otherwise each has the whole. */
CG_KERNEL bool cg_make_division(const cg_view *view, cg_model model, int64_t step, int32_t cell)
{
    const int32_t type = cg_type_of(view, cell);
    if (!cg_divide(view, model, step, cell))
        return false;
    double *a0 = view->parameter[CG_A0].per_cell;
    if (view->fates[type].growth > 1)
        a0[view->population->cells - 1] = a0[cell] /= 2;
    else
        view->population->weight[type] += cg_weight_of(view, cell);
    return true;
}

/* Moves the last cells and triangles into the places of the dead. */
CG_KERNEL void cg_close_gaps(const cg_view *view, cg_model model, int64_t step, int32_t survivors)
{
    int32_t cell_end = (int32_t)view->population->cells, triangle_end = 2 * cell_end;
    for (const cg_event *e = view->events; e < view->events + view->progress->events; e++) {
        if (e->kind != CG_DEATH && e->kind != CG_T2)
            continue;
        if (e->cell < survivors)
            cell_end = cg_fill_cell_gap(view, model, step, e->cell, cell_end);
        CG_NO_UNROLL
        for (int k = 0; k < 2; k++)
            if (e->freed[k] < 2 * survivors)
                triangle_end = cg_fill_triangle_gap(view, model, e->freed[k], triangle_end);
    }
    view->population->cells = survivors;
}

/* By one thread. The host has sorted the events by kind and id, and made room for the daughters. */
CG_KERNEL void cg_make_events(const cg_view *view, cg_model model, int64_t step)
{
    cg_population *population = view->population;
    int32_t removed = 0;
    for (cg_event *e = view->events; e < view->events + view->progress->events; e++) {
        if (e->kind == CG_DIVISION) {
            e->kind = cg_make_division(view, model, step, e->cell) ? CG_DIVISION : CG_REFUSED;
        } else if (population->cells - removed > CG_SMALLEST_POPULATION &&
                   cg_remove_cell(view, model, step, e->cell, e->freed)) {
            population->weight[cg_type_of(view, e->cell)] -= cg_weight_of(view, e->cell);
            removed++;
        } else {
            e->kind = CG_REFUSED;
        }
        population->count[e->kind]++;
    }
    cg_close_gaps(view, model, step, (int32_t)population->cells - removed);
    for (int type = 0; type < CG_MOST_TYPES; type++)
        population->weight[type] *= view->fates[type].growth;
    view->progress->events = 0;
}

/* Grows a cell, and carries a point along with the box. */
CG_KERNEL void cg_grow(const cg_view *view, int64_t step, int32_t index)
{
    if (index < view->mesh.cells && view->parameter[CG_A0].per_cell)
        view->parameter[CG_A0].per_cell[index] *= view->fates[cg_type_of(view, index)].growth;
    cg_put_point(view, step, index,
                 cg_xy_scale(view->swelling, cg_positions_at(view, step)[index]));
}

/* Any of the three stages, for one element. */
CG_KERNEL void cg_population_pass(const cg_view *view, cg_model model, cg_stage stage,
                                  int32_t element)
{
    const int64_t step = view->progress->step + 1;
    if (stage == CG_STAGE_CENSUS)
        cg_take_census(view, model, step, element);
    else if (stage == CG_STAGE_EVENTS)
        cg_make_events(view, model, step);
    else
        cg_grow(view, step, element);
}
