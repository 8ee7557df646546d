/* Which events of a list can be made at once, with the result of making them one by one.
 *
 * An event changes only its cell, that cell's neighbours and the triangles among them. So each
 * claims the neighbours, with a priority from its place in the list. Two events that are adjacent
 * share a neighbour too. Those that must wait claim as well, and a cell gains neighbours only among
 * the cells claimed with it. So no earlier event can ever reach one that holds all its claims. */
#pragma once

#include "kernels/passes/work.h"

typedef enum { CG_STAKE, CG_VERIFY, CG_RELEASE, CG_CLAIM_PHASES } cg_claim_phase;

/* Returns false if CG_VERIFY finds an earlier event's claim. */
CG_KERNEL bool cg_claim_neighbours(const cg_view *view, cg_team team, cg_claim_phase phase,
                                   int32_t place)
{
    const cg_mesh *mesh = &view->mesh;
    const uint32_t priority = UINT32_MAX - (uint32_t)place;
    const int32_t first = mesh->first_corner[view->census.events[place].cell];
    int32_t corner = first;
    bool holds = true;
    do {
        /* On the rim, two that are adjacent may share no neighbour, so each claims its own cell. */
        const int32_t neighbour = mesh->corner_cell[cg_next(corner)];
        uint32_t *claim =
            &view->repair.claim[neighbour == CG_NO_CELL ? mesh->corner_cell[corner] : neighbour];
        if (phase == CG_STAKE)
            cg_atomic_max(team, claim, priority);
        else if (phase == CG_VERIFY)
            holds &= *claim == priority;
        else
            cg_atomic_clear(claim);
        corner = cg_swing(mesh, corner);
    } while (corner != first);
    return holds;
}

/* The whole team calls this. Bit k of `pending` stands for this thread's event at first + k, and
 * those that need not wait are returned. A thread on its own just goes in order. */
CG_KERNEL uint32_t cg_events_free_to_go(const cg_view *view, cg_team team, int32_t first,
                                        uint32_t pending)
{
    if (team.size == 1)
        return pending;
    uint32_t unhindered = pending;
    CG_UNROLL
    for (int phase = 0; phase < CG_CLAIM_PHASES; phase++) {
        for (int k = 0; pending >> k; k++)
            if (pending >> k & 1 &&
                !cg_claim_neighbours(view, team, (cg_claim_phase)phase, first + k))
                unhindered &= ~(1U << k);
        cg_team_wait(team);
    }
    return unhindered;
}
