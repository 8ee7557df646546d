/* The box of the present step, and the lengths that follow from it. */
#pragma once

#include "kernels/state/plane.h"
#include "kernels/state/view.h"

/* The box is `before`, deformed. */
CG_KERNEL void cg_set_box(cg_view *view, cg_model model, cg_box before, cg_deformation deformation)
{
    cg_instant *now = &view->now;
    const cg_xy second = cg_deform(deformation, cg_xy_of(before.xy, before.ly));
    const cg_box box = {deformation.along_x * before.lx, second.y, second.x};
    now->box = box;
    now->box_before = before;
    now->deformation = deformation;
    now->spacing =
        cg_has(view, CG_RIM) ? view->first_spacing : sqrt(cg_box_area(box) / view->mesh.cells);
    now->jump_length = 0.1 * now->spacing;
    /* If neither of its ends moves further, an AVM edge that passes through zero length is still
     * short enough for the usual T1 test to find it. */
    now->safe_length =
        model == CG_SPV ? now->jump_length : fmin(now->jump_length, now->t1_length / 2);
}

CG_KERNEL cg_deformation cg_swollen(cg_deformation map, double swelling)
{
    const cg_deformation swollen = {swelling * map.along_x, swelling * map.along_y,
                                    swelling * map.shear};
    return swollen;
}

CG_KERNEL bool cg_is_identity(cg_deformation map)
{
    return map.along_x == 1 && map.along_y == 1 && map.shear == 0;
}
