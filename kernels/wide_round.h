/* The first round of a step in three parts, of which a GPU spreads two over the whole chip. A large
 * fluid has too many flips for one block. The outcome is that of cg_flip_round().
 *
 * The first part is cg_open_round(). */
#pragma once

#include "rounds.h"

/* A flip's cells are its own, so a block can measure them as soon as it has made the flip. Four
 * threads serve each proposal, from number `first` on. */
CG_KERNEL void cg_flip_and_measure(const cg_view *view, cg_model model, cg_team block, int64_t step,
                                   int32_t first, int32_t suspects, cg_round *round)
{
    const int32_t i = first + block.rank / 4, k = block.rank % 4;
    if (i < suspects && k == 0 && cg_try_flip(view, model, block, step, round, &view->proposals[i]))
        view->proposals[i].edge = CG_FLIP_MADE;
    cg_team_wait(block);
    if (i < suspects && view->proposals[i].edge == CG_FLIP_MADE) {
        const cg_group cell = cg_group_listed(view->proposals[i].cell, k, k + 1);
        view->is_pending[cell.member[0]] = 1;
        cg_measure_again(view, model, block, step, round, &cell);
    }
}

/* By one team. A loser that no flip changed is still a suspect. */
CG_KERNEL void cg_close_wide_round(const cg_view *view, cg_team team, int32_t suspects,
                                   cg_round *round)
{
    for (int32_t i = team.rank; i < suspects; i += team.size) {
        const cg_proposal proposal = view->proposals[i];
        const bool lost = proposal.edge != CG_FLIP_MADE && proposal.edge != CG_NO_FLIP_NEEDED;
        if (lost && !view->is_pending[proposal.cell[CG_A]])
            view->suspects[cg_atomic_add(team, &round->suspects, 1)] = proposal.cell[CG_A];
        cg_release_claims(view, &proposal);
    }
    cg_team_wait(team);
    for (int32_t i = team.rank; i < suspects; i += team.size) {
        const cg_proposal proposal = view->proposals[i];
        if (proposal.edge != CG_FLIP_MADE)
            continue;
        CG_UNROLL
        for (int k = 0; k < 4; k++)
            view->is_pending[proposal.cell[k]] = 0;
    }
    cg_team_wait(team);
}
