/* E = tension[a][b] l, for a side of length l between cells of the types a and b. */
#pragma once

#include "kernels/state/group.h"

CG_KERNEL cg_real cg_line_tension(const cg_view *view, cg_int a, cg_int b)
{
    return cg_look_up(view->motion.line_tension, CG_MOST_TYPES * a + b);
}
