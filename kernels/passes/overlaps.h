/* Taking back the overlaps that a move has made, in rounds.
 *
 * A round finds the sides that cross, and marks their ends. At first those are pushed apart. Any
 * that are still at fault then go halfway back, and at last all the way. Since the tissue had no
 * overlap before the step, that always ends it. No outcome depends on the order of a list. */
#pragma once

#include "kernels/mesh/hits.h"
#include "kernels/passes/work.h"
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
    int32_t marked; /* by the rounds before */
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

/* A side against its rivals, up to the one at the corner `last`. */
CG_KERNEL void cg_check_side(const cg_view *view, const cg_overlap_round *round, int32_t corner,
                             int32_t last)
{
    cg_rivals walk = cg_rivals_of(view, round->step, corner);
    while (cg_next_rival(view, round->step, &walk) && walk.rival.corner != last)
        for (int k = 0;
             k < 2 && cg_sides_meet(&walk.own, &walk.rival, round->margin, view->now.spacing); k++)
            cg_blame_edge(view, round, cg_next(k == 0 ? corner : walk.rival.corner));
}

/* What lies on the left of a side can also be turned over with no crossing: a cell, or the wedge of
 * a fork. */
CG_KERNEL void cg_check_turning(const cg_view *view, const cg_overlap_round *round, int32_t first)
{
    const bool is_inside_out =
        view->mesh.corner_cell[first] != CG_NO_CELL && cg_is_inside_out(view, round->step, first);
    for (int32_t corner = first;
         is_inside_out && (corner = cg_swing(&view->mesh, corner)) != first;)
        cg_blame_edge(view, round, cg_next(corner));
    CG_NO_UNROLL
    for (int k = 0; k < 2 && cg_has(view, CG_RIM); k++) {
        const int32_t vertex = k == 0 ? cg_triangle_of(first) : cg_end_of_side(&view->mesh, first);
        const bool is_shut = cg_fork_is_shut(view, round->step, vertex);
        for (int32_t edge = 3 * vertex; is_shut && edge < 3 * vertex + 3; edge++)
            cg_blame_edge(view, round, edge);
    }
}

/* The first round looks at the cells and the sides of the rim that the screen pass has listed. */
CG_KERNEL void cg_check_listed(const cg_view *view, const cg_overlap_round *round)
{
    const cg_mesh *mesh = &view->mesh;
    const int32_t cells = (int32_t)view->collisions.state->cells;
    const cg_share mine = cg_share_of(round->team, cells + (int32_t)view->collisions.state->rim);
    for (int32_t k = mine.first; k < mine.end; k++) {
        cg_rim_entry *entry = k < cells ? NULL : &view->collisions.rim[k - cells];
        if (entry)
            entry->is_crowded = cg_is_crowded(view, round->step, entry);
        if (entry && !entry->is_crowded)
            continue;
        const int32_t first = entry ? cg_rim_corner(mesh, entry->vertex)
                                    : mesh->first_corner[view->repair.suspects[k]];
        int32_t corner = first;
        do
            cg_check_side(view, round, corner, first);
        while (!entry && (corner = cg_swing(mesh, corner)) != first);
        cg_check_turning(view, round, first);
    }
}

/* Later ones look only at the sides of the vertices that have just moved, and the last at all that
 * did. */
CG_KERNEL void cg_check_marked(const cg_view *view, const cg_overlap_round *round)
{
    const cg_share mine = cg_share_of(round->team, 3 * round->marked);
    for (int32_t k = mine.first; k < mine.end; k++) {
        const int32_t corner = 3 * view->collisions.marked[k / 3] + k % 3;
        const bool has_moved = view->collisions.shift[k / 3].x < INFINITY;
        if (!cg_starts_a_side(&view->mesh, corner) || (!has_moved && round->margin > 0))
            continue;
        CG_NO_UNROLL
        for (int side = 0; side < 2; side++)
            cg_check_side(view, round, side == 0 ? corner : cg_side_before(&view->mesh, corner),
                          -1);
        cg_check_turning(view, round, corner);
    }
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
}

CG_KERNEL void cg_move_culprits(const cg_view *view, cg_overlap_round *round)
{
    const cg_collision_arrays *arrays = &view->collisions;
    round->marked = (int32_t)arrays->state->marked;
    const cg_share mine = cg_share_of(round->team, round->marked);
    const double back = round->number > CG_ROUNDS_OF_PUSHING + CG_ROUNDS_OF_HALVING ? 1 : 0.5;
    for (int32_t k = mine.first; k < mine.end; k++)
        arrays->shift[k] =
            arrays->mark[arrays->marked[k]] != round->number ? cg_xy_of(INFINITY, 0)
            : round->number <= CG_ROUNDS_OF_PUSHING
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
    cg_overlap_round round = {team, step, 1, cg_least_gap(view), 0};
    for (;; round.number++) {
        if (round.number == 1)
            cg_check_listed(view, &round);
        else
            cg_check_marked(view, &round);
        cg_team_wait(team);
        const bool is_done = state->last_moved != round.number;
        if (round.margin == 0 ||
            (is_done && round.number <= CG_ROUNDS_OF_PUSHING + CG_ROUNDS_OF_HALVING + 1))
            return state->last_fault != round.number;
        /* Sides that are all the way back may be too close, as they were, but they may not cross.
         */
        if (is_done)
            round.margin = 0;
        cg_move_culprits(view, &round);
    }
}
