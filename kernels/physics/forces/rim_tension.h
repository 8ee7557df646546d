/* E = rim_tension l, for the length l of a cell's rim. */
#pragma once

#include "kernels/state/group.h"

CG_KERNEL cg_real cg_rim_energy(const cg_view *view, const cg_group *cells, cg_real rim)
{
    return cg_group_parameter(view, cells, CG_RIM_TENSION) * rim;
}

/* Of the cell index[l], in lane l. */
CG_KERNEL cg_real cg_rim_tension_of(const cg_view *view, const int32_t *index)
{
    const cg_cell_values *tension = &view->parameter[CG_RIM_TENSION];
    return tension->per_cell ? cg_look_up(tension->per_cell, cg_load_int(index))
                             : cg_all(tension->uniform);
}
