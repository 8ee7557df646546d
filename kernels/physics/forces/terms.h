/* The terms of the energy. Each is a file here, and is added to one of these two sums. The models
 * turn the sums into energies, forces and stresses. */
#pragma once

#include "kernels/physics/forces/elasticity.h"
#include "kernels/physics/forces/line_tension.h"
#include "kernels/physics/forces/rim_tension.h"

/* The terms that depend on a cell's area and perimeter. */
CG_KERNEL cg_mechanics cg_cell_terms(const cg_view *view, const cg_group *cells, cg_shape shape)
{
    return cg_elasticity(view, cells, shape);
}

/* The energy per length of a side, between cells of two types. It needs CG_SIDE_TERMS. */
CG_KERNEL cg_real cg_side_terms(const cg_view *view, cg_int a, cg_int b)
{
    return cg_line_tension(view, a, b);
}
