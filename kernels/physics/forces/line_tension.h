/* Line tension between cell types: a side of length l adds tension[a][b] l to the energy. In the
 * forces it adds to the two cells' own tension along that side. */
#pragma once

#include "kernels/state/group.h"

CG_KERNEL cg_int cg_gather_types(const cg_view *view, const int32_t *cells)
{
    int32_t types[CG_LANES];
    for (int lane = 0; lane < CG_LANES; lane++)
        types[lane] = view->species[cells[lane]];
    return cg_load_int(types);
}

CG_KERNEL cg_real cg_line_tension(const cg_view *view, cg_int a, cg_int b)
{
    double tension[CG_LANES];
    for (int lane = 0; lane < CG_LANES; lane++)
        tension[lane] = view->line_tension[CG_MOST_TYPES * CG_LANE(a, lane) + CG_LANE(b, lane)];
    return cg_load_double(tension);
}
