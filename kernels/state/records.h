/* What the measure pass leaves for the next move, side by side for each cell. */
#pragma once

#include "kernels/state/group.h"

typedef struct {
    cg_vec vector; /* SPV: the centre, as a cg_point. AVM: the self-propulsion */
    cg_real pressure, tension;
} cg_record;

CG_KERNEL cg_record cg_fetch_records(const cg_view *view, const int32_t *index)
{
    cg_real field[4];
    cg_gather_records(view->geometry.record, index, field);
    const cg_record record = {{field[0], field[1]}, field[2], field[3]};
    return record;
}

CG_KERNEL void cg_store_records(const cg_view *view, const cg_group *cells, cg_record record)
{
    const cg_real field[4] = {record.vector.x, record.vector.y, record.pressure, record.tension};
    cg_scatter_records(view->geometry.record, cells->member, field);
}
