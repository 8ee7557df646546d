/* Taking back the overlaps that a move has made, in rounds.
 *
 * A round finds the sides that cross, and marks their ends. At first those are pushed apart. Any
 * that are still at fault then go halfway back, and at last all the way. Since the tissue had no
 * overlap before the step, that always ends it. No outcome depends on the order of a list. */
#pragma once

#include "kernels/mesh/hits.h"
#include "kernels/passes/screen.h"
#include "kernels/physics/dynamics/motion.h"

enum { CG_ROUNDS_OF_PUSHING = 3, CG_ROUNDS_OF_HALVING = 2 };

/* The mark of a vertex that is all the way back. Any other is the last round that found it at
 * fault. */
#define CG_HELD UINT32_MAX

typedef struct {
    cg_team team;
    int64_t step;
    uint32_t number; /* from 1 */
    double margin;
} cg_overlap_round;

CG_KERNEL void cg_blame_vertex(const cg_view *view, const cg_overlap_round *round, int32_t vertex)
{
    cg_collision_state *state = view->collisions.state;
    const uint32_t old = cg_atomic_max(round->team, &view->collisions.mark[vertex], round->number);
    if (old == 0)
        view->collisions.marked[cg_atomic_add(round->team, &state->marked, 1)] = vertex;
    if (old != CG_HELD)
        cg_atomic_max(round->team, &state->last_moved, round->number);
}

CG_KERNEL void cg_blame_edge(const cg_view *view, const cg_overlap_round *round, int32_t edge)
{
    const cg_mesh *mesh = &view->mesh;
    cg_collision_state *state = view->collisions.state;
    cg_blame_vertex(view, round, cg_triangle_of(edge));
    cg_blame_vertex(view, round, cg_triangle_of(mesh->opposite[edge]));
    cg_atomic_max(round->team, &state->last_fault, round->number);
    const int32_t right = mesh->corner_cell[cg_next(edge)],
                  left = mesh->corner_cell[cg_previous(edge)];
    if (round->margin == 0)
        cg_atomic_max(round->team, &state->culprit,
                      1 + (uint32_t)mesh->cell_id[left == CG_NO_CELL ? right : left]);
}

/* The sides from a corner on: all those of a cell, or one of the rim. */
CG_KERNEL void cg_check_sides(const cg_view *view, const cg_overlap_round *round, int32_t first)
{
    const bool is_rim = view->mesh.corner_cell[first] == CG_NO_CELL;
    const bool is_inside_out = !is_rim && cg_is_inside_out(view, round->step, first);
    int32_t corner = first;
    do {
        if (is_inside_out || cg_side_is_crossed(view, round->step, corner, round->margin))
            cg_blame_edge(view, round, cg_next(corner));
        corner = cg_swing(&view->mesh, corner);
    } while (!is_rim && corner != first);
    const int32_t vertex = cg_triangle_of(first);
    if (is_rim && cg_fork_is_shut(view, round->step, vertex))
        for (int32_t edge = 3 * vertex; edge < 3 * vertex + 3; edge++)
            cg_blame_edge(view, round, edge);
}

CG_KERNEL void cg_find_overlaps(const cg_view *view, const cg_overlap_round *round)
{
    const int32_t cells = (int32_t)view->collisions.state->cells;
    const cg_share mine = cg_share_of(round->team, cells + (int32_t)view->collisions.state->rim);
    for (int32_t k = mine.first; k < mine.end; k++)
        cg_check_sides(view, round,
                       k < cells
                           ? view->mesh.first_corner[view->repair.suspects[k]]
                           : cg_rim_corner(&view->mesh, view->collisions.rim[k - cells].vertex));
    cg_team_wait(round->team);
}

/* A point that coasts loses the velocity that took it too far. */
CG_KERNEL void cg_set_back(const cg_view *view, const cg_overlap_round *round, int32_t vertex,
                           cg_xy shift)
{
    const bool is_last = round->number > CG_ROUNDS_OF_PUSHING + CG_ROUNDS_OF_HALVING;
    cg_put_point(view, round->step, vertex,
                 is_last ? cg_position_before(view, round->step, vertex)
                         : cg_xy_add(cg_positions_at(view, round->step)[vertex], shift));
    if (is_last)
        view->collisions.mark[vertex] = CG_HELD;
    const double dt = view->now.traits & CG_MINIMISES ? view->progress->control.dt : view->now.dt;
    if (view->now.traits & CG_COASTS)
        view->momentum[vertex] = cg_xy_add(view->momentum[vertex], cg_xy_scale(1 / dt, shift));
    for (int32_t corner = 3 * vertex; corner < 3 * vertex + 3; corner++)
        if (view->mesh.corner_cell[corner] != CG_NO_CELL)
            cg_list_for_overlap(view, round->team, view->mesh.corner_cell[corner]);
}

CG_KERNEL void cg_move_culprits(const cg_view *view, const cg_overlap_round *round)
{
    const cg_collision_arrays *arrays = &view->collisions;
    const cg_share mine = cg_share_of(round->team, (int32_t)arrays->state->marked);
    const double back = round->number > CG_ROUNDS_OF_PUSHING + CG_ROUNDS_OF_HALVING ? 1 : 0.5;
    for (int32_t k = mine.first; k < mine.end; k++)
        if (arrays->mark[arrays->marked[k]] == round->number)
            arrays->shift[k] =
                round->number <= CG_ROUNDS_OF_PUSHING
                    ? cg_push_on(view, round->step, arrays->marked[k])
                    : cg_xy_scale(-back, cg_travel_of(view, round->step, arrays->marked[k]));
    cg_team_wait(round->team);
    for (int32_t k = mine.first; k < mine.end; k++)
        if (arrays->mark[arrays->marked[k]] == round->number)
            cg_set_back(view, round, arrays->marked[k], arrays->shift[k]);
    cg_team_wait(round->team);
}

CG_KERNEL void cg_clear_marks(const cg_view *view, cg_team team)
{
    const cg_share mine = cg_share_of(team, (int32_t)view->collisions.state->marked);
    for (int32_t k = mine.first; k < mine.end; k++)
        view->collisions.mark[view->collisions.marked[k]] = 0;
}

/* The whole team calls this. Returns false if sides crossed before the step too. */
CG_KERNEL bool cg_undo_overlaps(const cg_view *view, cg_team team, int64_t step)
{
    const cg_collision_state *state = view->collisions.state;
    cg_overlap_round round = {team, step, 1, cg_least_gap(view)};
    for (;; round.number++) {
        cg_find_overlaps(view, &round);
        if (state->last_fault != round.number || round.margin == 0)
            return state->last_fault != round.number;
        /* Sides that were already too close may stay so. */
        if (state->last_moved != round.number)
            round.margin = 0;
        cg_move_culprits(view, &round);
    }
}
