#include "cellgpu/removal.h"

#include "cellgpu/centres.h"
#include "cellgpu/cut_out.h"
#include "cellgpu/finite_cells.h"
#include "cellgpu/layout.h"
#include "cellgpu/polygons.h"

bool cg_cell_lies_in(const cg_tissue *tissue, int32_t cell, const cg_region *region)
{
    const cg_xy at =
        tissue->model == CG_SPV ? tissue->position[cell] : cg_polygon_of(tissue, cell).centroid;
    return cg_tissue_has(tissue, CG_OPEN) ? cg_region_contains(region, at)
                                          : cg_periodic_region_contains(region, tissue->box, at);
}

static bool remove_centres(cg_tissue *tissue, const bool *is_gone, cg_error *error)
{
    int32_t duplicates[2];
    cg_drop_centres(tissue, is_gone);
    if (cg_tissue_has(tissue, CG_OPEN))
        cg_fit_hidden_box(tissue);
    return cg_layout_connect(tissue, CG_SPV, duplicates, error) &&
           (!cg_has_discs(tissue) || cg_tissue_cut_by_discs(tissue, tissue->cell_radius, error));
}

bool cg_remove_cells(cg_tissue *tissue, const bool *is_gone, cg_error *error)
{
    int32_t left = 0;
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++)
        left += !is_gone[cell];
    if (left == 0)
        return cg_reject(error, "no cell would be left");
    if (tissue->model == CG_AVM)
        return cg_cut_out_cells(tissue, is_gone, error) && cg_give_rim(tissue, error);
    return cg_check_cell_count(tissue->model, cg_tissue_has(tissue, CG_RIM), left, error) &&
           remove_centres(tissue, is_gone, error);
}
