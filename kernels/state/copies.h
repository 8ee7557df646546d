/* Copying one element's entries of every array in the table. The loops unroll as it is compiled. */
#pragma once

#include "kernels/state/view.h"

CG_KERNEL bool cg_lives_on(cg_home home, cg_model model, cg_home place)
{
    if (home == CG_ON_POINTS)
        return place == (model == CG_SPV ? CG_ON_CELLS : CG_ON_VERTICES);
    return home == place && (model == CG_AVM || home == CG_ON_CELLS);
}

/* For a cell, a vertex or a junction, but not its place in the mesh. At a birth, the arrays that
 * are not inherited get their defaults. */
CG_KERNEL void cg_copy_entries(const cg_view *view, cg_model model, cg_home place, int32_t to,
                               int32_t from, bool at_birth)
{
#define COPY(name, type, home, needs, fallback, birth, ...)                                        \
    if (cg_lives_on(home, model, place) && cg_has(view, needs)) {                                  \
        const type fresh = {fallback};                                                             \
        view->name[to] = at_birth && (place == CG_ON_JUNCTIONS || (birth) == CG_DEFAULTED)         \
                             ? fresh                                                               \
                             : view->name[from];                                                   \
    }
    CG_STATE_ARRAYS(COPY)
#undef COPY
    CG_UNROLL
    for (int which = 0; which < CG_PARAMETER_COUNT; which++)
        if (place == CG_ON_CELLS && cg_has(view, CG_OWN_VALUES << which))
            view->parameter[which].per_cell[to] = view->parameter[which].per_cell[from];
}

/* After surgery has put a new corner opposite an old one. */
CG_KERNEL void cg_adopt_junction(const cg_view *view, cg_model model, int32_t corner)
{
    cg_copy_entries(view, model, CG_ON_JUNCTIONS, corner, view->mesh.opposite[corner], false);
}

/* For a triangle whose first corner faces a new junction, and whose others face old ones. */
CG_KERNEL void cg_open_junction(const cg_view *view, cg_model model, int32_t triangle)
{
    cg_copy_entries(view, model, CG_ON_JUNCTIONS, 3 * triangle, 3 * triangle, true);
    cg_adopt_junction(view, model, 3 * triangle + 1);
    cg_adopt_junction(view, model, 3 * triangle + 2);
}
