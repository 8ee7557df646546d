/* Before the move of every check_every-th step: which cells are to divide or die, in what order. */
#pragma once

#include "kernels/mesh/death.h"
#include "kernels/passes/sorting.h"
#include "kernels/physics/life.h"

/* Without [type] sections all the fates are equal, and a species may be any number. */
CG_KERNEL int32_t cg_type_of(const cg_view *view, int32_t cell)
{
    return view->species[cell] & (CG_MOST_TYPES - 1);
}

/* What a cell adds to population.weight. */
CG_KERNEL double cg_weight_of(const cg_view *view, int32_t cell)
{
    return cg_has(view, CG_OWN_VALUES << CG_A0) ? view->parameter[CG_A0].per_cell[cell] : 1;
}

CG_KERNEL bool cg_is_small_triangle(const cg_view *view, int64_t step, int32_t cell)
{
    const double t2_area = view->conditions->population.t2_area;
    if (t2_area == 0 || cg_cell_sides(view, cell) != 3 || cg_cell_is_pinned(view, cell))
        return false;
    if (!cg_has(view, CG_RIM) &&
        (cg_borders_a_pinned_cell(view, cell) ? cg_side_to_merge(view, step, cell) < 0
                                              : !cg_may_shrink(view, cell)))
        return false;
    const int32_t first = view->mesh.first_corner[cell], second = cg_swing(&view->mesh, first);
    const cg_xy a = cg_ring_position(view, CG_AVM, step, first);
    const cg_xy b = cg_ring_position(view, CG_AVM, step, second);
    const cg_xy c = cg_ring_position(view, CG_AVM, step, cg_swing(&view->mesh, second));
    return cg_xy_cross(cg_xy_sub(b, a), cg_xy_sub(c, a)) < 2 * t2_area;
}

CG_KERNEL int32_t cg_smallest_population(const cg_view *view, cg_model model)
{
    return cg_has_outside(view, model) ? 1 : (int32_t)CG_SMALLEST_POPULATION;
}

CG_KERNEL void cg_census_pass(const cg_view *view, cg_work *work)
{
    const int32_t cell = work->group.member[0], id = view->mesh.cell_id[cell];
    cg_event event = {CG_T2, id, cell, -1, CG_T2};
    if (work->model == CG_SPV || !cg_is_small_triangle(view, work->step - 1, cell))
        event.kind =
            cg_draw_fate(view->census.fates[cg_type_of(view, cell)], cg_weight_of(view, cell),
                         cg_philox(view->now.seed, CG_RANDOM_FATE, id, work->step));
    if (event.kind == CG_EVENT_KINDS)
        return;
    event.wanted = event.kind;
    if (event.kind == CG_DIVISION && (!cg_may_divide(&view->mesh, cell) ||
                                      view->mesh.cells < cg_smallest_population(view, work->model)))
        event.kind = CG_REFUSED;
    if (event.kind == CG_DIVISION)
        cg_atomic_add(cg_everyone(), &view->progress->divisions, 1);
    view->census.events[cg_atomic_add(cg_everyone(), &view->progress->events, 1)] = event;
}

CG_KERNEL bool cg_has_room(const cg_view *view, cg_model model, int64_t daughters)
{
    const cg_population *population = view->census.population;
    const int64_t vertices =
        2 * daughters + (cg_has_outside(view, model) ? cg_vertex_reserve(&view->mesh) : 0);
    return view->mesh.cells + daughters < view->capacity &&
           cg_vertex_count(&view->mesh) + vertices <= 2 * view->capacity &&
           population->next_cell_id + daughters <= INT32_MAX &&
           (model == CG_SPV || population->next_vertex_id + vertices <= INT32_MAX);
}

/* Events times sweeps, after which the sorting pauses. About 16,000 events need no pause. */
enum { CG_SORTING_BUDGET = 1 << 21 };

/* Sorts the events by kind and id, or stops the steps if the daughters would not fit. */
CG_KERNEL void cg_order_events_pass(const cg_view *view, cg_work *work)
{
    const cg_team team = work->team;
    cg_progress *progress = view->progress;
    if (!cg_has_room(view, work->model, progress->divisions)) {
        if (team.rank == 0)
            progress->halt = CG_NEEDS_ROOM;
        return;
    }
    const int32_t count = (int32_t)progress->events, earlier = progress->sweeps;
    for (int32_t run = 1, sweep = 0; run < count; run *= 2) {
        for (int32_t gap = run; gap > 0; gap /= 2, sweep++) {
            if ((int64_t)(sweep - earlier) * count > CG_SORTING_BUDGET) {
                if (team.rank == 0) {
                    progress->sweeps = sweep;
                    progress->halt = CG_PAUSED_IN_ORDERING;
                }
                return;
            }
            if (sweep >= earlier)
                cg_sweep_events(view->census.events, count, team, run, gap);
        }
    }
    if (team.rank == 0) {
        const int32_t daughters = (int32_t)progress->divisions, most = view->mesh.cells + daughters;
        const cg_event_progress start = {
            0, most, daughters, most, 0, 0, cg_total_weight(view->census.population)};
        progress->of_events = start;
    }
}
