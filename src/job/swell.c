#include "swell.h"

void cg_swell_into_stage(cg_tissue *tissue, const cg_stage *stage)
{
    if (tissue->step != stage->values.conditions.first_step ||
        tissue->parameter[CG_A0].uniform == stage->values.parameter[CG_A0])
        return;
    cg_tissue_scale(tissue, stage->swelling);
}
