/* Conflict-free parallel rounds of flips, for both models.
 *
 * Each suspect cell proposes one edge and claims the edge's four cells with a priority made from
 * its id. A proposal that holds all four flips. The changed cells are measured again. Those that
 * still fail, and the losers, are the next round's suspects. No outcome depends on the order of a
 * list or on which thread does what. */
#pragma once

#include "kernels/mesh/delaunay.h"
#include "kernels/mesh/t1.h"
#include "kernels/passes/measure.h"

/* Hashed, so that a row of consecutive ids does not wait in line. Unique, and never 0. */
CG_KERNEL uint32_t cg_priority(const cg_view *view, int32_t cell)
{
    return ((uint32_t)view->mesh.cell_id[cell] + 1) * 0x9E3779B1U;
}

/* The first edge that can flip, of `count` spokes from the one at a cell's corner. */
CG_KERNEL cg_proposal cg_search_spokes(const cg_view *view, cg_model model, int64_t step,
                                       int32_t cell, int32_t corner, int32_t count)
{
    cg_proposal found = {CG_NO_FLIP_NEEDED, {cell}};
    CG_NO_UNROLL
    for (; count > 0 && found.edge < 0; count--) {
        const cg_quad quad = cg_quad_at(&view->mesh, cg_previous(corner));
        corner = cg_swing(&view->mesh, corner);
        const cg_verdict verdict = model == CG_SPV
                                       ? cg_delaunay_verdict(view, cg_points_at(view, step), &quad)
                                       : cg_t1_verdict(view, step, &quad);
        if (verdict != CG_EDGE_FINE)
            found.edge = verdict == CG_EDGE_FLIP ? quad.near_edge : CG_NO_FLIP_POSSIBLE;
        CG_UNROLL
        for (int k = 0; k < 4; k++)
            found.cell[k] = quad.cell[k];
    }
    return found;
}

CG_KERNEL cg_proposal cg_propose(const cg_view *view, cg_model model, cg_team team, int64_t step,
                                 int32_t cell)
{
    const int32_t sides = cg_cell_sides(view, cell);
    const int32_t sound =
        model == CG_SPV ? cg_sound_spokes(view, cg_points_at(view, step), cell) : 0;
    const cg_proposal proposal = cg_search_spokes(
        view, model, step, cell, cg_corner_at_slot(&view->mesh, cell, sound, sides), sides - sound);
    const uint32_t priority = cg_priority(view, cell);
    CG_UNROLL
    for (int k = 0; k < 4; k++)
        if (proposal.edge >= 0)
            cg_atomic_max(team, &view->repair.claim[proposal.cell[k]], priority);
    return proposal;
}

CG_KERNEL bool cg_holds_its_claims(const cg_view *view, const cg_proposal *proposal)
{
    const uint32_t priority = cg_priority(view, proposal->cell[CG_A]);
    bool holds = true;
    CG_UNROLL
    for (int k = 0; k < 4; k++)
        holds &= view->repair.claim[proposal->cell[k]] == priority;
    return holds;
}

/* Consecutive rounds use different counters, as those of the last may still be read. */
typedef struct {
    int64_t step;
    int32_t suspects;
    uint32_t stamp; /* marks the cells that it changes; none recurs between two uploads */
    cg_round_counts *counts;
} cg_round;

CG_KERNEL cg_round cg_round_of(const cg_view *view, int64_t step, int32_t number, int32_t suspects)
{
    const cg_round round = {step, suspects, 4096 * (uint32_t)step + (uint32_t)number + 1,
                            &view->progress->round[number & 1]};
    return round;
}

/* A round has three parts, with a barrier after each. This is the first. */
CG_KERNEL void cg_open_round(const cg_view *view, cg_model model, cg_team team, cg_round round)
{
    if (team.rank == 0)
        round.counts->flips = round.counts->in_gaps = round.counts->stuck = round.counts->suspects =
            0;
    const cg_share share = cg_share_of(team, round.suspects);
    for (int32_t i = share.first; i < share.end; i++)
        view->repair.proposals[i] =
            cg_propose(view, model, team, round.step, view->repair.suspects[i]);
}

CG_KERNEL void cg_close_proposal(const cg_view *view, cg_round round, cg_proposal *proposal)
{
    proposal->edge = CG_FLIP_MADE;
    CG_UNROLL
    for (int k = 0; k < 4; k++)
        view->repair.changed_at[proposal->cell[k]] = round.stamp;
}

CG_KERNEL void cg_make_flip(const cg_view *view, cg_model model, cg_round round,
                            cg_proposal *proposal)
{
    const cg_quad quad = cg_quad_at(&view->mesh, proposal->edge);
    if (model == CG_SPV && cg_has(view, CG_DISCS) &&
        !cg_flip_is_a_t1(view, cg_points_at(view, round.step), &quad))
        cg_atomic_add(cg_everyone(), &round.counts->in_gaps, 1);
    if (model == CG_SPV)
        cg_flip(&view->mesh, &quad);
    else
        cg_t1(view, round.step, &quad);
    cg_close_proposal(view, round, proposal);
}

CG_KERNEL bool cg_try_flip(const cg_view *view, cg_model model, cg_round round,
                           cg_proposal *proposal)
{
    if (proposal->edge < 0 || !cg_holds_its_claims(view, proposal))
        return false;
    if (model == CG_AVM && cg_has(view, CG_COLLISIONS) &&
        !cg_t1_would_fit(view, round.step, proposal->edge)) {
        cg_put_off_t1(view, round.step, proposal->edge);
        cg_close_proposal(view, round, proposal);
    } else {
        cg_make_flip(view, model, round, proposal);
    }
    return true;
}

CG_KERNEL void cg_measure_again(const cg_view *view, cg_model model, cg_team team, cg_round round,
                                const cg_group *cells)
{
    const cg_ring ring = cg_ring_of(&view->geometry.ring, cells);
    cg_group_append(cells, cg_measure(view, model, &ring, round.step, NULL).suspects, team,
                    view->repair.suspects, &round.counts->suspects);
}

/* A flip's four cells are its own, so this may run while other flips are being made. */
CG_KERNEL void cg_renew_cells(const cg_view *view, cg_model model, cg_team team, cg_round round,
                              const cg_group *cells)
{
    for (int lane = 0; lane < CG_LANES && cells->live >> lane; lane++)
        cg_build_ring_quickly(view, model, cells->member[lane]);
    cg_measure_again(view, model, team, round, cells);
}

#ifdef __CUDACC__
/* The second part, for one of several blocks. Four threads serve each proposal. */
CG_KERNEL void cg_make_flips(const cg_view *view, cg_model model, cg_team team, cg_round round)
{
    const int32_t per_block = team.size / 4, k = team.rank % 4;
    for (int32_t first = (int32_t)blockIdx.x * per_block; first < round.suspects;
         first += (int32_t)gridDim.x * per_block) {
        const int32_t i = first + team.rank / 4;
        if (i < round.suspects && k == 0 &&
            cg_try_flip(view, model, round, &view->repair.proposals[i]))
            cg_atomic_add(team, &round.counts->flips, 1);
        cg_team_wait(team);
        if (i < round.suspects && view->repair.proposals[i].edge == CG_FLIP_MADE) {
            const cg_group cell = cg_group_listed(view->repair.proposals[i].cell, k, k + 1);
            cg_renew_cells(view, model, team, round, &cell);
        }
    }
}
#else
/* The second part. A thread saves up changed cells until they fill its lanes. */
CG_KERNEL void cg_make_flips(const cg_view *view, cg_model model, cg_team team, cg_round round)
{
    const cg_share share = cg_share_of(team, round.suspects);
    int32_t changed[CG_PADDING], count = 0;
    uint32_t flips = 0;
    for (int32_t i = share.first; i < share.end; i++) {
        if (cg_try_flip(view, model, round, &view->repair.proposals[i])) {
            memcpy(changed + count, view->repair.proposals[i].cell,
                   sizeof view->repair.proposals[i].cell);
            count += 4;
            flips++;
        }
        if (count < CG_PADDING && i + 1 < share.end)
            continue;
        for (int32_t first = 0; first < count; first += CG_LANES) {
            const cg_group cells = cg_group_listed(changed, first, count);
            cg_renew_cells(view, model, team, round, &cells);
        }
        count = 0;
    }
    cg_atomic_add(team, &round.counts->flips, flips);
}
#endif

/* The third part. */
CG_KERNEL void cg_close_round(const cg_view *view, cg_team team, cg_round round)
{
    const cg_share share = cg_share_of(team, round.suspects);
    for (int32_t i = share.first; i < share.end; i++) {
        const cg_proposal proposal = view->repair.proposals[i];
        if (proposal.edge == CG_NO_FLIP_NEEDED)
            continue;
        if (proposal.edge != CG_FLIP_MADE &&
            view->repair.changed_at[proposal.cell[CG_A]] != round.stamp)
            view->repair.suspects[cg_atomic_add(team, &round.counts->suspects, 1)] =
                proposal.cell[CG_A];
        if (proposal.edge == CG_NO_FLIP_POSSIBLE) {
            cg_atomic_add(team, &round.counts->stuck, 1);
            continue;
        }
        CG_UNROLL
        for (int k = 0; k < 4; k++)
            cg_atomic_clear(&view->repair.claim[proposal.cell[k]]);
    }
}
