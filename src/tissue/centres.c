#include "cellgpu/centres.h"

void cg_drop_centres(cg_tissue *tissue, const bool *is_gone)
{
    int32_t kept = 0;
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++) {
        if (is_gone[cell])
            continue;
        cg_tissue_copy_cell(tissue, kept, cell, false);
        tissue->mesh.cell_id[kept++] = tissue->mesh.cell_id[cell];
    }
    tissue->mesh.cells = kept;
}

/* The tissue may grow by half before the host must come back. */
void cg_fit_hidden_box(cg_tissue *tissue)
{
    const cg_bounds bounds = cg_bounds_of(tissue->position, (size_t)tissue->mesh.cells);
    const cg_xy size = cg_xy_sub(bounds.high, bounds.low);
    const double side = 1.5 * fmax(size.x, size.y) + 16 * tissue->cell_radius;
    tissue->middle = cg_middle_of_bounds(bounds);
    tissue->box = (cg_box){side, side, 0};
    tissue->first_side = side;
}

bool cg_has_outgrown_its_box(const cg_tissue *tissue)
{
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++)
        if (!cg_is_well_inside(tissue->box, tissue->middle, tissue->cell_radius,
                               tissue->position[cell]))
            return true;
    return false;
}
