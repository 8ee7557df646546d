/* Conflict-free parallel rounds of flips, for both models.
 *
 * Each suspect cell proposes one edge and claims the edge's four cells with a priority made from
 * its id. A proposal that holds all four flips. The changed cells and the losers are measured
 * again, which yields the next round's suspects. No outcome depends on the order of a list or on
 * which thread does what. */
#pragma once

#include "passes.h"
#include "t1.h"

/* Hashed, so that a row of consecutive ids does not wait in line. Unique, and never 0. */
CG_KERNEL uint32_t cg_priority(const cg_view *view, int32_t cell)
{
    return ((uint32_t)view->mesh.cell_id[cell] + 1) * 0x9E3779B1U;
}

CG_KERNEL void cg_propose(const cg_view *view, cg_model model, cg_team team, int64_t step,
                          int32_t cell, cg_proposal *proposal)
{
    const int32_t first = view->mesh.first_corner[cell];
    int32_t corner = first, outcome = CG_NO_FLIP_NEEDED;
    do {
        const cg_quad quad = cg_quad_at(&view->mesh, cg_previous(corner));
        const cg_verdict verdict = model == CG_SPV
                                       ? cg_delaunay_verdict(view, cg_points_at(view, step), &quad)
                                       : cg_t1_verdict(view, step, &quad);
        if (verdict == CG_EDGE_FLIP) {
            proposal->edge = quad.near_edge;
            CG_UNROLL
            for (int k = 0; k < 4; k++) {
                proposal->cell[k] = quad.cell[k];
                cg_atomic_max(team, &view->claim[quad.cell[k]], cg_priority(view, cell));
            }
            return;
        }
        if (verdict == CG_EDGE_STUCK)
            outcome = CG_NO_FLIP_POSSIBLE;
        corner = cg_swing(&view->mesh, corner);
    } while (corner != first);
    proposal->edge = outcome;
    proposal->cell[CG_A] = cell;
}

CG_KERNEL bool cg_holds_its_claims(const cg_view *view, const cg_proposal *proposal)
{
    const uint32_t priority = cg_priority(view, proposal->cell[CG_A]);
    bool holds = true;
    CG_UNROLL
    for (int k = 0; k < 4; k++)
        holds &= view->claim[proposal->cell[k]] == priority;
    return holds;
}

CG_KERNEL void cg_mark_pending(const cg_view *view, cg_team team, cg_round *round, int32_t cell)
{
    if (cg_atomic_max(team, &view->is_pending[cell], 1) == 0)
        view->pending[cg_atomic_add(team, &round->pending, 1)] = cell;
}

/* Makes the flip if the proposal holds its cells, and returns whether it did. */
CG_KERNEL bool cg_try_flip(const cg_view *view, cg_model model, cg_team team, int64_t step,
                           cg_round *round, const cg_proposal *proposal)
{
    if (proposal->edge == CG_NO_FLIP_POSSIBLE)
        cg_atomic_add(team, &round->stuck, 1);
    if (proposal->edge < 0 || !cg_holds_its_claims(view, proposal))
        return false;
    const cg_quad quad = cg_quad_at(&view->mesh, proposal->edge);
    if (model == CG_SPV)
        cg_flip(&view->mesh, &quad);
    else
        cg_t1(view, step, &quad);
    cg_atomic_add(team, &round->flips, 1);
    return true;
}

CG_KERNEL void cg_decide(const cg_view *view, cg_model model, cg_team team, int64_t step,
                         cg_round *round, const cg_proposal *proposal)
{
    if (cg_try_flip(view, model, team, step, round, proposal)) {
        CG_UNROLL
        for (int k = 0; k < 4; k++)
            cg_mark_pending(view, team, round, proposal->cell[k]);
    } else if (proposal->edge != CG_NO_FLIP_NEEDED) {
        cg_mark_pending(view, team, round, proposal->cell[CG_A]);
    }
}

CG_KERNEL void cg_release_claims(const cg_view *view, const cg_proposal *proposal)
{
    if (proposal->edge == CG_NO_FLIP_NEEDED || proposal->edge == CG_NO_FLIP_POSSIBLE)
        return;
    CG_UNROLL
    for (int k = 0; k < 4; k++)
        cg_atomic_clear(&view->claim[proposal->cell[k]]);
}

CG_KERNEL void cg_measure_again(const cg_view *view, cg_model model, cg_team team, int64_t step,
                                cg_round *round, const cg_group *cells)
{
    for (int lane = 0; lane < CG_LANES && cells->live >> lane; lane++)
        cg_build_ring(view, model, cells->member[lane]);
    cg_shape shape;
    const cg_ring ring = cg_ring_of(&view->ring, cells);
    cg_group_append(cells, cg_measure(view, model, &ring, step, &shape), team, view->suspects,
                    &round->suspects);
}

CG_KERNEL void cg_open_round(const cg_view *view, cg_model model, cg_team team, int64_t step,
                             int32_t suspects, cg_round *round)
{
    if (team.rank == 0)
        round->flips = round->stuck = round->pending = round->suspects = 0;
    for (int32_t i = team.rank; i < suspects; i += team.size)
        cg_propose(view, model, team, step, view->suspects[i], &view->proposals[i]);
}

/* One round, by the whole team. `round` must not be the last round's, which may still be read. */
CG_KERNEL void cg_flip_round(const cg_view *view, cg_model model, cg_team team, int64_t step,
                             int32_t suspects, cg_round *round)
{
    cg_open_round(view, model, team, step, suspects, round);
    cg_team_wait(team);

    for (int32_t i = team.rank; i < suspects; i += team.size)
        cg_decide(view, model, team, step, round, &view->proposals[i]);
    cg_team_wait(team);

    for (int32_t i = team.rank; i < suspects; i += team.size)
        cg_release_claims(view, &view->proposals[i]);
    const int32_t pending = (int32_t)round->pending;
    for (int32_t i = team.rank; i < pending; i += team.size)
        view->is_pending[view->pending[i]] = 0;
    for (int32_t i = team.rank * CG_LANES; i < pending; i += team.size * CG_LANES) {
        const cg_group cells = cg_group_listed(view->pending, i, pending);
        cg_measure_again(view, model, team, step, round, &cells);
    }
    cg_team_wait(team);
}
