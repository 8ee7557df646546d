#include "swell.h"

void cg_swell_into_stage(cg_tissue *tissue, const cg_stage *stage)
{
    if (tissue->step != stage->values.conditions.first_step ||
        tissue->parameter[CG_A0].uniform == stage->values.parameter[CG_A0])
        return;
    const double factor = stage->swelling;
    const cg_box box = tissue->box;
    tissue->box = (cg_box){factor * box.lx, factor * box.ly, factor * box.xy};
    for (int32_t point = 0; point < cg_tissue_points(tissue); point++)
        tissue->position[point] = cg_xy_scale(factor, tissue->position[point]);
}
