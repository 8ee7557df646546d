#include "leave_out.h"

#include <stdlib.h>

#include "cellgpu/cut_out.h"
#include "cellgpu/removal.h"
#include "cellgpu/sort.h"

static bool close_up_ids(cg_tissue *tissue, cg_inheritance *inheritance, cg_error *error)
{
    int32_t *id = tissue->mesh.cell_id, *order = cg_order_by_id(id, tissue->mesh.cells, error);
    for (int32_t rank = 0; order && rank < tissue->mesh.cells; rank++) {
        for (int which = 0; which < CG_PARAMETER_COUNT; which++)
            if (inheritance->origin[which])
                inheritance->origin[which][rank] = inheritance->origin[which][id[order[rank]]];
        id[order[rank]] = rank;
    }
    free(order);
    return order != NULL;
}

bool cg_leave_out(cg_tissue *tissue, const bool *is_gone, cg_inheritance *inheritance,
                  cg_error *error)
{
    return cg_remove_cells(tissue, is_gone, error) && close_up_ids(tissue, inheritance, error) &&
           (tissue->model == CG_SPV || cg_renumber_vertices(tissue, error)) &&
           cg_tissue_reserve(tissue, cg_room_to_step(tissue), error);
}
