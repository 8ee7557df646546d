/* Once the points have moved, the box and the conditions follow them to the new step. */
#pragma once

#include "kernels/passes/work.h"
#include "kernels/physics/protocol.h"

CG_KERNEL void cg_advance_pass(cg_view *view, cg_work *work)
{
    view->now.strain += view->now.next_shear;
    cg_set_box(view, work->model, view->now.box, view->now.next_deformation);
    cg_set_conditions(view, view->conditions, work->step);
}
