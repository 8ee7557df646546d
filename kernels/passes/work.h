/* What a back end hands to a pass, beside the view. */
#pragma once

#include "kernels/mesh/walk.h"
#include "kernels/passes/table.h"

typedef struct {
    cg_model model;
    int64_t step;      /* see cg_step_for() */
    cg_team team;      /* if a team runs the pass */
    cg_group group;    /* if it runs over cells or points */
    uint32_t suspects; /* the pass sets the lanes that may need a flip */
} cg_work;

/* The members of a group one by one, for work that has no vector form. */
CG_KERNEL bool cg_has_member(const cg_work *work, int lane)
{
    return lane < CG_LANES && work->group.live >> lane;
}

/* A vector build gets a second copy of a step's kernels, without the rare cases. A GPU does not,
 * since a warp with both kinds of cell would run both. */
CG_KERNEL bool cg_takes_plain_copy(const cg_ring *ring, cg_ring *plain)
{
    *plain = *ring;
    plain->plain = true;
    return CG_LANES > 1 && ring->plain;
}

CG_KERNEL void cg_list_suspects(const cg_view *view, int64_t step, const int32_t *cells,
                                uint32_t count)
{
    const uint32_t first =
        cg_atomic_add(cg_everyone(), &cg_tally_of(view->progress, step)->suspects, count);
    for (uint32_t k = 0; k < count; k++)
        view->repair.suspects[first + k] = cells[k];
}

/* Elements first, first + 1, ... of those that a pass runs over. */
CG_KERNEL cg_group cg_group_of(const cg_view *view, cg_extent extent, int32_t first, int32_t count)
{
    return extent == CG_OVER_LISTED ? cg_group_listed(view->repair.suspects, first, count)
                                    : cg_group_at(first, count);
}
