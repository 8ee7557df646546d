/* After the move of a step with a census: the divisions, the deaths and the growth. The step's own
 * measure and repair passes then find the new shapes and flips. */
#pragma once

#include "kernels/passes/census.h"
#include "kernels/passes/precedence.h"
#include "kernels/physics/box.h"

enum {
    /* The list is taken in windows, of this many events for each thread. */
    CG_EVENTS_PER_THREAD = CG_ON_A_GPU ? 1 : 16,
    /* The events that one thread makes in a row before a pause: under a second on a GPU. */
    CG_EVENT_BUDGET = 1024,
};

/* Daughters share their mother's a0 if they will grow back, and otherwise each has the whole. */
CG_KERNEL bool cg_daughters_share_a0(const cg_view *view, int32_t mother)
{
    return view->census.fates[cg_type_of(view, mother)].growth > 1;
}

/* The divisions head the list, so the place of one is the number of those before it. */
CG_KERNEL void cg_make_event(const cg_view *view, const cg_work *work, int32_t place)
{
    cg_event *e = &view->census.events[place];
    if (e->kind == CG_DIVISION) {
        cg_divide(view, work->model, work->step, e->cell, place);
        double *a0 = view->parameter[CG_A0].per_cell;
        if (cg_daughters_share_a0(view, e->cell))
            a0[view->mesh.cells + place] = a0[e->cell] /= 2;
    } else if (e->kind == CG_REFUSED ||
               view->progress->of_events.cells <= cg_smallest_population(view, work->model) ||
               !cg_remove_cell(view, work->model, work->step, e->cell, &e->freed)) {
        e->kind = CG_REFUSED;
    }
}

/* One thread does this in the order of the list, on which the rounding of the weights depends.
 * Finite cells need no surgery, so the host can make those of their events that were refused. */
CG_KERNEL void cg_record_events(const cg_view *view, int64_t step, int32_t first, int32_t end)
{
    cg_population *population = view->census.population;
    int32_t dead = 0;
    for (int32_t place = first; place < end; place++) {
        const int32_t kind = view->census.events[place].kind,
                      cell = view->census.events[place].cell;
        const bool dies = kind == CG_DEATH || kind == CG_T2;
        const double weight = cg_weight_of(view, cell);
        if (dies || (kind == CG_DIVISION && !cg_daughters_share_a0(view, cell)))
            population->weight[cg_type_of(view, cell)] += dies ? -weight : weight;
        population->count[kind]++;
        dead += dies;
        view->progress->of_events.freed +=
            cg_count_free(&view->mesh, view->census.events[place].freed);
        if (kind == CG_REFUSED && cg_has(view, CG_DISCS))
            cg_tally_of(view->progress, step)->for_host = CG_FINISH_EVENTS;
    }
    view->progress->of_events.cells -= dead;
}

/* Makes the events of a window in rounds, and returns the most that a thread may have made. */
CG_KERNEL int32_t cg_make_window(const cg_view *view, const cg_work *work, cg_team team,
                                 int32_t first, int32_t end)
{
    uint32_t *made = &view->progress->of_events.made;
    const cg_share mine = cg_share_of(team, end - first);
    uint32_t pending = mine.first < mine.end ? (1U << (mine.end - mine.first)) - 1 : 0;
    int32_t rounds = 0;
    do {
        const uint32_t going = cg_events_free_to_go(view, team, first + mine.first, pending);
        uint32_t count = 0;
        CG_NO_UNROLL
        for (int k = 0; k < CG_EVENTS_PER_THREAD; k++) {
            if (going >> k & 1) {
                cg_make_event(view, work, first + mine.first + k);
                count++;
            }
        }
        if (count > 0)
            cg_atomic_add(team, made, count);
        pending &= ~going;
        rounds++;
        cg_team_wait(team);
    } while (*made < (uint32_t)end);
    if (team.rank == 0)
        cg_record_events(view, work->step, first, end);
    cg_team_wait(team);
    return rounds * CG_EVENTS_PER_THREAD;
}

/* A window has no more events than the tissue can spare cells, so its deaths are either all above
 * the smallest population or all at it. */
CG_KERNEL int32_t cg_window_end(const cg_view *view, cg_model model, cg_team team, int32_t first)
{
    const cg_progress *progress = view->progress;
    const int32_t spare = progress->of_events.cells - cg_smallest_population(view, model);
    const int32_t widest = team.size * CG_EVENTS_PER_THREAD;
    const int32_t end = first + (spare > 0 && spare < widest ? spare : widest);
    return end < (int32_t)progress->events ? end : (int32_t)progress->events;
}

/* As there will be once the gaps are closed. */
CG_KERNEL int32_t cg_living_triangles(const cg_view *view)
{
    const cg_progress *progress = view->progress;
    return cg_vertex_count(&view->mesh) + 2 * (int32_t)progress->divisions -
           progress->of_events.freed;
}

/* Moves the last cells and triangles into the places of the dead, with what the events have left
 * of the budget. One thread does, since those that move are mostly neighbours. */
CG_KERNEL void cg_close_gaps(const cg_view *view, const cg_work *work, int32_t budget)
{
    const int32_t count = (int32_t)view->progress->events;
    cg_event_progress *so_far = &view->progress->of_events;
    const int32_t triangles = cg_living_triangles(view);
    view->progress->listed = 0;
    if (so_far->triangle_end == 0)
        so_far->triangle_end = triangles + so_far->freed;
    for (; so_far->closed < count && budget > 0; so_far->closed++, budget--) {
        const cg_event *e = &view->census.events[so_far->closed];
        if (e->kind == CG_REFUSED)
            continue;
        if (e->cell < so_far->cells)
            so_far->cell_end =
                cg_fill_cell_gap(view, work->model, work->step, e->cell, so_far->cell_end);
        for (int32_t gap = e->freed, following; gap >= 0; gap = following) {
            following = cg_next_free(&view->mesh, gap);
            if (gap >= triangles)
                continue;
            so_far->triangle_end =
                cg_fill_triangle_gap(view, work->model, gap, so_far->triangle_end);
            for (int32_t corner = 3 * gap; corner < 3 * gap + 3; corner++)
                cg_outdate_ring(view, view->mesh.corner_cell[corner]);
        }
    }
}

/* Counts the cells anew, grows the weights, and lets the box follow them. */
CG_KERNEL void cg_close_census(cg_view *view, cg_model model)
{
    cg_population *population = view->census.population;
    cg_progress *progress = view->progress;
    view->mesh.extra_vertices = cg_living_triangles(view) - 2 * progress->of_events.cells;
    view->mesh.cells = progress->of_events.cells;
    population->next_cell_id += progress->divisions;
    population->next_vertex_id += model == CG_AVM ? 2 * progress->divisions : 0;
    progress->events = progress->divisions = 0;
    progress->sweeps = 0;

    for (int type = 0; type < CG_MOST_TYPES; type++)
        population->weight[type] *= view->census.fates[type].growth;
    cg_instant *now = &view->now;
    now->swelling = view->conditions->population.keep_density
                        ? sqrt(cg_total_weight(population) / progress->of_events.weight_before)
                        : 1;
    cg_set_box(view, model, now->box_before, cg_swollen(now->deformation, now->swelling));
}

/* On a CPU, a team's barriers cost more than it saves if the events are few, or so crowded that
 * most must wait for each other. */
CG_KERNEL bool cg_events_are_shared(const cg_view *view, int32_t count)
{
    return CG_ON_A_GPU || (count >= 64 && count <= view->mesh.cells / 8);
}

CG_KERNEL void cg_events_pass(cg_view *view, cg_work *work)
{
    cg_progress *progress = view->progress;
    const int32_t count = (int32_t)progress->events;
    int32_t first = (int32_t)progress->of_events.made, budget = CG_EVENT_BUDGET;
    const cg_team alone = {0, 1}, team = cg_events_are_shared(view, count) ? work->team : alone;
    cg_team_wait(work->team); /* since rank 0 may change what has just been read */
    if (work->team.rank >= team.size)
        return;
    while (first < count && budget > 0) {
        const int32_t end = cg_window_end(view, work->model, team, first);
        budget -= cg_make_window(view, work, team, first, end);
        first = end;
    }
    if (team.rank == 0)
        cg_close_gaps(view, work, budget);
    cg_team_wait(team);
    cg_build_outdated_rings(view, work->model, team);
    if (team.rank != 0)
        return;
    if (first == count && progress->of_events.closed == count)
        cg_close_census(view, work->model);
    else
        progress->halt = CG_PAUSED_IN_EVENTS;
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
