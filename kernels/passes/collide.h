/* The pass that keeps an AVM tissue from overlapping and changes its rim, after the screen pass.
 * Also the pass that first makes sure of room for new vertices. */
#pragma once

#include "kernels/mesh/rim_surgery.h"
#include "kernels/passes/overlaps.h"
#include "kernels/passes/sorting.h"
#include "kernels/passes/terms.h"

CG_KERNEL void cg_room_pass(const cg_view *view, cg_work *work)
{
    cg_team_wait(work->team); /* since others may still be reading the flag */
    const int32_t wanted = cg_vertex_reserve(&view->mesh);
    if (work->team.rank == 0 && work->model == CG_AVM &&
        (cg_vertex_count(&view->mesh) + wanted > 2 * view->capacity ||
         view->census.population->next_vertex_id + wanted > INT32_MAX))
        view->progress->halt = CG_NEEDS_ROOM;
}

/* Its squares leave room for what pushing and surgery can add to the sides, and move them by. */
CG_KERNEL cg_rim_grid cg_grid_for_rim(const cg_view *view, double longest_travel)
{
    const cg_collision_state *state = view->collisions.state;
    float squared;
    memcpy(&squared, &state->longest_side, sizeof squared);
    const double slack = longest_travel + view->now.t1_length + 100 * cg_least_gap(view);
    const double longest = sqrt((double)squared) + 4 * slack, width = longest + 2 * slack;
    cg_rim_grid grid = {1 / width, 1 / width, 0, longest, 2 * slack - view->now.t1_length,
                        0,         0,         31};
    while (grid.shift > 2 && 2U << (32 - grid.shift) <= 4 * state->rim &&
           1 << (32 - grid.shift) <= view->capacity)
        grid.shift--;
    if (cg_has(view, CG_OPEN))
        return grid;
    const cg_box box = view->now.box;
    const double across = cg_box_area(box) / sqrt(box.ly * box.ly + box.xy * box.xy);
    grid.columns = across > width ? (int32_t)(across / width) : 1;
    grid.rows = box.ly > width ? (int32_t)(box.ly / width) : 1;
    grid.columns_per_length = grid.columns / box.lx;
    grid.rows_per_length = grid.rows / box.ly;
    grid.tilt = box.xy / box.ly;
    return grid;
}

CG_KERNEL void cg_fill_grid(const cg_view *view, cg_team team, int64_t step, double longest_travel)
{
    const cg_rim_grid grid = cg_grid_for_rim(view, longest_travel);
    if (team.rank == 0)
        view->collisions.state->grid = grid;
    cg_share mine = cg_share_of(team, 1 << (32 - grid.shift));
    for (int32_t bucket = mine.first; bucket < mine.end; bucket++)
        view->collisions.buckets[bucket] = 0;
    cg_team_wait(team);
    mine = cg_share_of(team, (int32_t)view->collisions.state->rim);
    for (int32_t entry = mine.first; entry < mine.end; entry++)
        cg_file_rim_side(view, team, step, entry);
    cg_team_wait(team);
}

/* Their order changes from step to step, so that none waits for ever if there are too many. */
CG_KERNEL void cg_list_candidates(const cg_view *view, cg_team team, int64_t step)
{
    cg_collision_state *state = view->collisions.state;
    const cg_share mine = cg_share_of(team, (int32_t)state->rim);
    for (int32_t entry = mine.first; entry < mine.end; entry++) {
        const int32_t vertex = view->collisions.rim[entry].vertex;
        const int32_t corner = cg_rim_corner(&view->mesh, vertex);
        int reason = view->collisions.rim[entry].is_crowded || cg_has_odd_length(view, step, corner)
                         ? 0
                         : (int)CG_REASONS;
        while (reason < CG_REASONS &&
               cg_plan_rim_change(view, step, corner, (cg_reason)reason).kind == CG_KEEP_RIM)
            reason++;
        const uint32_t priority =
            (uint32_t)view->vertex_id[vertex] * 0x9E3779B1U + (uint32_t)step * 0x85EBCA77U;
        const cg_event candidate = {0, (int32_t)priority, vertex, -1, 0};
        if (reason < CG_REASONS)
            view->collisions.candidates[cg_atomic_add(team, &state->changes, 1)] = candidate;
    }
    cg_team_wait(team);
}

/* Each is planned again, since those before it may have changed its neighbours. */
CG_KERNEL void cg_change_rim(cg_view *view, int64_t step, int32_t count)
{
    for (int32_t k = 0; k < count && k < CG_MOST_RIM_CHANGES; k++) {
        const int32_t vertex = view->collisions.candidates[k].cell;
        const int32_t corner = cg_is_free(&view->mesh, vertex) || view->collisions.mark[vertex]
                                   ? -1
                                   : cg_rim_corner(&view->mesh, vertex);
        CG_NO_UNROLL
        for (int reason = 0; corner >= 0 && reason < CG_REASONS; reason++) {
            const cg_rim_change change = cg_plan_rim_change(view, step, corner, (cg_reason)reason);
            if (change.kind != CG_KEEP_RIM && cg_try_rim_change(view, step, vertex, &change))
                break;
        }
    }
}

/* A thermostat's terms go in order of id, and new vertices have the highest. There were
 * `old_count`. */
CG_KERNEL void cg_rank_again(const cg_view *view, cg_team team, int32_t old_count, int32_t count)
{
    const cg_mesh *mesh = &view->mesh;
    cg_share mine = cg_share_of(team, cg_vertex_count(mesh));
    for (int32_t vertex = mine.first; vertex < mine.end; vertex++) {
        int32_t rank =
            vertex < old_count ? cg_term_rank(view->term_slot[vertex], old_count) : vertex;
        for (int32_t gone = view->collisions.state->freed; gone >= 0;
             gone = cg_next_free(mesh, gone))
            rank -= view->vertex_id[gone] < view->vertex_id[vertex];
        view->term_slot[vertex] = cg_term_slot(rank, count);
    }
    mine = cg_share_of(team, (CG_POWER_TERMS + 1) * cg_term_rows(count) * CG_PARTIAL_SUMS);
    for (int32_t k = mine.first; k < mine.end; k++)
        ((double *)view->motion.terms)[k] = 0;
}

CG_KERNEL void cg_close_vertex_gaps(cg_view *view, int32_t count)
{
    int32_t end = cg_vertex_count(&view->mesh);
    for (int32_t gap = view->collisions.state->freed, following; gap >= 0; gap = following) {
        following = cg_next_free(&view->mesh, gap);
        if (gap < count) {
            end = cg_fill_triangle_gap(view, CG_AVM, gap, end);
            cg_refresh_triangle(view, CG_AVM, gap);
        }
    }
    view->mesh.extra_vertices = count - 2 * view->mesh.cells;
}

CG_KERNEL void cg_mend_rim(cg_view *view, cg_team team, int64_t step)
{
    cg_collision_state *state = view->collisions.state;
    const int32_t old_count = cg_vertex_count(&view->mesh);
    cg_list_candidates(view, team, step);
    const int32_t candidates = (int32_t)state->changes;
    if (candidates == 0)
        return;
    cg_sort_events(view->collisions.candidates, candidates, team);
    if (team.rank == 0) {
        state->marked = 0;
        state->freed = -1;
        cg_change_rim(view, step, candidates);
    }
    cg_team_wait(team);
    const int32_t count = cg_vertex_count(&view->mesh) - cg_count_free(&view->mesh, state->freed);
    cg_clear_marks(view, team);
    if (cg_has(view, CG_CONTROL) && (state->freed >= 0 || count != old_count))
        cg_rank_again(view, team, old_count, count);
    cg_team_wait(team);
    if (team.rank == 0) {
        cg_close_vertex_gaps(view, count);
        view->motion.freedoms += 2 * (count - old_count);
    }
}

/* On a CPU, a team's barriers cost more than it saves on fewer cells and sides than this. */
enum { CG_FEWEST_SHARED_SIDES = 200 };

CG_KERNEL void cg_collide_pass(cg_view *view, cg_work *work)
{
    if (work->model != CG_AVM)
        return;
    cg_collision_state *state = view->collisions.state;
    const uint32_t rim = state->rim, listed = rim + state->cells;
    const cg_team alone = {0, 1};
    const cg_team team = CG_ON_A_GPU || listed >= CG_FEWEST_SHARED_SIDES ? work->team : alone;
    cg_team_wait(work->team);
    if (listed == 0 || work->team.rank >= team.size)
        return;

    /* A move that went further than this is the repair pass's to report. */
    const double travel = cg_longest_travel(cg_tally_of(view->progress, work->step));
    const bool is_sane = travel <= CG_LONGEST_LOCAL_TRAVEL * view->now.spacing;
    if (is_sane && rim > 0)
        cg_fill_grid(view, team, work->step, travel);
    const bool is_tangled = is_sane && !cg_undo_overlaps(view, team, work->step);
    cg_clear_marks(view, team);
    cg_team_wait(team);
    if (is_sane && !is_tangled && rim > 0)
        cg_mend_rim(view, team, work->step);
    cg_team_wait(team);
    if (team.rank != 0)
        return;
    if (is_tangled) {
        view->progress->halt = CG_TANGLED;
        view->progress->listed = state->culprit - 1;
    }
    state->cells = state->rim = state->marked = state->changes = state->longest_side = 0;
    state->last_fault = state->last_moved = 0;
}
