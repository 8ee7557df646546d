#include "sites.h"

#include <stdlib.h>

#include "cellgpu/memory.h"

static double snap(double value, double grid)
{
    return rint(value / grid) * grid;
}

bool cg_sites_create(cg_sites *sites, const cg_tissue *tissue, cg_error *error)
{
    const cg_box box = tissue->box;
    int exponent;
    frexp((CG_SITE_REACH + 1) * fmax(box.lx + fabs(box.xy), box.ly), &exponent);
    const double grid = ldexp(1, exponent - 53);

    /* An open tissue stays in one piece, in the middle of its hidden box. */
    const cg_xy corner = cg_tissue_has(tissue, CG_OPEN)
                             ? cg_xy_sub(tissue->middle, cg_box_vector(box, 0.5, 0.5))
                             : cg_xy_of(0, 0);
    *sites = (cg_sites){.box = {snap(box.lx, grid), snap(box.ly, grid), snap(box.xy, grid)}};
    if (!CG_NEW(sites->point, tissue->mesh.cells, error) ||
        !CG_NEW(sites->taken, tissue->mesh.cells, error))
        return false;
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++) {
        cg_xy point = cg_xy_sub(tissue->position[cell], corner);
        const cg_xy fraction = cg_box_fraction(box, point);
        if (!(fabs(fraction.x) < 8000 && fabs(fraction.y) < 8000))
            return cg_fail(error, "cell %d has flown thousands of boxes away",
                           tissue->mesh.cell_id[cell]);
        const cg_wraps taken = cg_box_wrap(box, &point);
        sites->point[cell] = cg_xy_of(snap(point.x, grid), snap(point.y, grid));
        sites->taken[cell] = cg_image_pack(taken.i, taken.j);
    }
    return true;
}

void cg_sites_destroy(cg_sites *sites)
{
    free(sites->point);
    free(sites->taken);
    *sites = (cg_sites){0};
}
