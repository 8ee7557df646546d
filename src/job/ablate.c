#include "ablate.h"

#include <stdlib.h>

#include "cellgpu/removal.h"

bool cg_ablate_into_stage(cg_tissue *tissue, const cg_stage *stage, cg_notes notes, cg_error *error)
{
    if (stage->ablation.shape == CG_NO_REGION ||
        tissue->step != stage->values.conditions.first_step)
        return true;
    bool *is_gone;
    if (!CG_NEW(is_gone, tissue->mesh.cells, error))
        return false;
    int32_t count = 0;
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++) {
        is_gone[cell] = cg_cell_lies_in(tissue, cell, &stage->ablation);
        count += is_gone[cell];
    }
    const bool ok = count == 0 || cg_remove_cells(tissue, is_gone, error);
    free(is_gone);
    if (!ok) {
        cg_error_prefix(error, "cannot ablate %d cells as [stage %s] begins: ", count, stage->name);
        return cg_blame(error, stage->ablation_place);
    }
    tissue->population.count[CG_DEATH] += count;
    if (count > 0)
        cg_note(notes, "[stage %s] ablates %d cell%s", stage->name, count, count == 1 ? "" : "s");
    else
        cg_note(notes, "warning: %s: ablate has no effect, since no cell lies in its region",
                stage->ablation_place);
    return true;
}
