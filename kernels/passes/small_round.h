/* A round of rounds.h, for a GPU block with threads to spare. Such a round
 * lasts as long as its longest chain of loads, so each slot of a ring gets a thread of its own. */
#pragma once

#include "kernels/passes/rounds.h"

/* The rings that a block of 256 threads serves at once, and the most suspects of a small round. */
enum { CG_RINGS_AT_ONCE = 256 / CG_RING_SLOTS };

/* A thread's place. The last few threads of the block have none. */
typedef struct {
    int32_t ring, slot;
    bool is_taken;
} cg_seat;

CG_KERNEL cg_seat cg_seat_of(cg_team team, int32_t rings)
{
    const int32_t ring = team.rank / CG_RING_SLOTS;
    const cg_seat seat = {ring, team.rank % CG_RING_SLOTS, ring < rings && ring < CG_RINGS_AT_ONCE};
    return seat;
}

/* A suspect's proposal, as its block sees it. */
typedef struct {
    cg_proposal proposal;
    uint32_t priority;
    uint32_t best_bid;  /* of its slots */
    uint32_t is_beaten; /* by a proposal that shares a cell */
} cg_contender;

/* Finds the proposal of cg_propose(). The last slot's thread also searches the rest of a long ring.
 */
CG_KERNEL void cg_propose_by_slots(const cg_view *view, cg_model model, cg_team team,
                                   cg_round round, cg_contender *contenders)
{
    const cg_seat seat = cg_seat_of(team, round.suspects);
    cg_contender *own = &contenders[seat.is_taken ? seat.ring : 0];
    cg_proposal found = {CG_NO_FLIP_NEEDED, {0}};
    uint32_t bid = 0, priority = 0;
    if (seat.is_taken) {
        const int32_t cell = view->repair.suspects[seat.ring], sides = cg_cell_sides(view, cell);
        const int32_t count =
            seat.slot == CG_RING_SLOTS - 1 ? sides - seat.slot : seat.slot < sides;
        priority = cg_priority(view, cell);
        found = cg_search_spokes(view, model, round.step, cell,
                                 cg_corner_at_slot(&view->mesh, cell, seat.slot, sides), count);
        /* A flip beats a stuck edge, which beats a sound one. Then the first slot wins. */
        const uint32_t need = found.edge >= 0 ? 3 : found.edge == CG_NO_FLIP_POSSIBLE ? 2 : 1;
        bid = need * CG_RING_SLOTS - (uint32_t)seat.slot;
        if (need > 1 || seat.slot == 0)
            cg_atomic_max(team, &own->best_bid, bid);
    }
    cg_team_wait(team);
    if (seat.is_taken && bid == own->best_bid) {
        own->proposal = found;
        own->priority = priority;
    }
}

/* So few proposals are compared in pairs sooner than they could claim their cells in memory. */
CG_KERNEL void cg_find_the_beaten(cg_team team, cg_contender *contenders, int32_t count)
{
    const cg_seat seat = cg_seat_of(team, count);
    CG_NO_UNROLL
    for (int32_t other = seat.slot; seat.is_taken && other < count; other += CG_RING_SLOTS) {
        cg_contender *own = &contenders[seat.ring];
        const cg_contender *rival = &contenders[other];
        bool share_a_cell = false;
        CG_UNROLL
        for (int k = 0; k < 4 * 4; k++)
            share_a_cell |= own->proposal.cell[k / 4] == rival->proposal.cell[k % 4];
        if (share_a_cell & (rival->proposal.edge >= 0) & (rival->priority > own->priority))
            cg_atomic_max(team, &own->is_beaten, 1);
    }
}

/* A cell of a flip that has been made, with the sides that it has now. */
typedef struct {
    int32_t cell, sides;
} cg_changed_cell;

/* What lies at one corner of a ring. */
typedef struct {
    int64_t rank;
    int32_t corner, index;
    cg_image image;
} cg_ring_entry;

/* One slot of the row of cg_build_ring(), from the entries of a ring that starts anywhere. */
CG_KERNEL void cg_fill_own_slot(const cg_view *view, cg_model model, cg_changed_cell own,
                                int32_t slot, const cg_ring_entry *entries)
{
    int32_t start = 0, crosses_seam = 0;
    int64_t lowest = INT64_MAX;
    CG_UNROLL
    for (int k = 0; k < CG_RING_SLOTS - 1; k++) {
        start = entries[k].rank < lowest ? k : start;
        lowest = entries[k].rank < lowest ? entries[k].rank : lowest;
        crosses_seam |= entries[k].image;
    }
    const int32_t k = slot < own.sides ? start + slot : start;
    const cg_ring_entry entry = entries[k < own.sides ? k : k - own.sides];
    const cg_rows *rows = &view->geometry.ring;
    const bool is_beyond = slot > own.sides;
    rows->index[slot * rows->pitch + own.cell] = is_beyond && model == CG_SPV ? 0 : entry.index;
    rows->image[slot * rows->pitch + own.cell] = is_beyond ? 0 : entry.image;
    if (slot == 0) {
        view->mesh.first_corner[own.cell] = entry.corner;
        rows->header[own.cell] = 2 * own.sides + (crosses_seam != 0);
    }
}

/* Of the first CG_RINGS_AT_ONCE of `count` cells. */
CG_KERNEL void cg_build_rings_by_slots(const cg_view *view, cg_model model, cg_team team,
                                       const cg_changed_cell *cells, int32_t count)
{
    CG_IN_BLOCK cg_ring_entry entries[CG_RINGS_AT_ONCE][CG_RING_SLOTS];
    const cg_mesh *mesh = &view->mesh;
    const cg_seat seat = cg_seat_of(team, count);
    const cg_changed_cell own = cells[seat.is_taken ? seat.ring : 0];
    const bool fits_its_row = own.sides < CG_RING_SLOTS;
    if (seat.is_taken && fits_its_row) {
        cg_ring_entry entry = {INT64_MAX, 0, 0, 0};
        if (seat.slot < own.sides) {
            const int32_t corner = cg_corner_at_slot(mesh, own.cell, seat.slot, own.sides);
            entry = {cg_ring_rank(mesh, corner), corner, cg_ring_index(mesh, model, corner),
                     cg_ring_image(mesh, model, corner)};
        }
        entries[seat.ring][seat.slot] = entry;
    }
    cg_team_wait(team);
    if (seat.is_taken && fits_its_row)
        cg_fill_own_slot(view, model, own, seat.slot, entries[seat.ring]);
    else if (seat.is_taken && seat.slot == 0)
        cg_build_ring(view, model, own.cell);
    cg_team_wait(team);
}

/* All three parts. It needs a barrier after it. */
CG_KERNEL void cg_run_small_round(const cg_view *view, cg_model model, cg_team team, cg_round round)
{
    CG_IN_BLOCK cg_contender contenders[CG_RINGS_AT_ONCE];
    CG_IN_BLOCK cg_changed_cell changed[4 * CG_RINGS_AT_ONCE];
    CG_IN_BLOCK uint32_t flips;
    if (team.rank == 0)
        flips = round.counts->in_gaps = round.counts->stuck = round.counts->suspects = 0;
    if (team.rank < round.suspects)
        contenders[team.rank].best_bid = contenders[team.rank].is_beaten = 0;
    cg_team_wait(team);
    cg_propose_by_slots(view, model, team, round, contenders);
    cg_team_wait(team);
    cg_find_the_beaten(team, contenders, round.suspects);
    cg_team_wait(team);

    if (team.rank < round.suspects) {
        cg_proposal proposal = contenders[team.rank].proposal;
        if (proposal.edge >= 0 && !contenders[team.rank].is_beaten) {
            int32_t sides[4];
            CG_UNROLL
            for (int k = 0; k < 4; k++)
                sides[k] = cg_cell_sides(view, proposal.cell[k]);
            cg_make_flip(view, model, round, &proposal);
            cg_changed_cell *listed = changed + (size_t)4 * cg_atomic_add(team, &flips, 1);
            CG_UNROLL
            for (int k = 0; k < 4; k++)
                listed[k] = {proposal.cell[k], sides[k] + (k == CG_A || k == CG_B ? -1 : 1)};
        }
        view->repair.proposals[team.rank] = proposal;
    }
    cg_team_wait(team);

    const int32_t count = 4 * (int32_t)flips;
    for (int32_t first = 0; first < count; first += CG_RINGS_AT_ONCE)
        cg_build_rings_by_slots(view, model, team, changed + first, count - first);
    if (team.rank < count) {
        const cg_group cell = cg_group_listed(&changed[team.rank].cell, 0, 1);
        cg_measure_again(view, model, team, round, &cell);
    }
    /* The last threads close the round meanwhile. */
    const cg_team reversed = {team.size - 1 - team.rank, team.size};
    if (reversed.rank == 0)
        round.counts->flips = flips;
    cg_close_round(view, reversed, round);
}
