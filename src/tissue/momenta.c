/* The velocities that an inertial stage starts with. */
#include <stdlib.h>

#include "cellgpu/layout.h"
#include "cellgpu/sort.h"
#include "kernels/lanes/noise.h"

bool cg_layout_momenta(cg_tissue *tissue, uint64_t seed, double temperature, cg_error *error)
{
    const int32_t points = cg_tissue_points(tissue), *id = cg_tissue_point_ids(tissue);
    int32_t *order =
        cg_tissue_add(tissue, CG_MOMENTA, error) ? cg_order_by_id(id, points, error) : NULL;
    if (!order)
        return false;
    cg_xy drift = {0, 0};
    for (int32_t k = 0; k < points; k++) {
        cg_real normal[4];
        cg_normals(seed, CG_RANDOM_MOMENTUM, id[order[k]], tissue->step, normal);
        tissue->momentum[order[k]] = cg_xy_scale(sqrt(temperature), cg_xy_of(normal[0], normal[1]));
        drift = cg_xy_add(drift, cg_xy_scale(1.0 / points, tissue->momentum[order[k]]));
    }
    for (int32_t point = 0; point < points; point++)
        tissue->momentum[point] = cg_xy_sub(tissue->momentum[point], drift);
    free(order);
    return true;
}
