/* Sorting a list of events by kind and id, with a whole team. */
#pragma once

#include "kernels/passes/work.h"

CG_KERNEL void cg_put_in_order(cg_event *low, cg_event *high)
{
    const cg_event a = *low, b = *high;
    if (a.kind != b.kind ? a.kind > b.kind : a.id > b.id) {
        *low = b;
        *high = a;
    }
}

/* One layer of a bitonic network, which merges sorted runs of this length in pairs. */
CG_KERNEL void cg_sweep_events(cg_event *events, int32_t count, cg_team team, int32_t run,
                               int32_t gap)
{
    const cg_share mine = cg_share_of(team, count);
    for (int32_t low = mine.first; low < mine.end; low++) {
        const int32_t high = low ^ (gap == run ? 2 * run - 1 : gap);
        if (high > low && high < count)
            cg_put_in_order(&events[low], &events[high]);
    }
    cg_team_wait(team);
}

CG_KERNEL void cg_sort_events(cg_event *events, int32_t count, cg_team team)
{
    for (int32_t run = 1; run < count; run *= 2)
        for (int32_t gap = run; gap > 0; gap /= 2)
            cg_sweep_events(events, count, team, run, gap);
}
