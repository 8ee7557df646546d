/* The velocities that an inertial stage starts with. */
#include <stdlib.h>

#include "cellgpu/layout.h"
#include "cellgpu/memory.h"
#include "kernels/noise.h"

bool cg_layout_momenta(cg_tissue *tissue, uint64_t seed, double temperature, cg_error *error)
{
    const int32_t points = cg_tissue_points(tissue), *id = cg_tissue_point_ids(tissue);
    cg_xy *by_id, drift = {0, 0};
    if (!cg_tissue_add_momenta(tissue, error) || !CG_NEW(by_id, points, error))
        return false;
    for (int32_t point = 0; point < points; point++) {
        cg_real normal[4];
        cg_normals(seed, CG_RANDOM_MOMENTUM, point, tissue->step, normal);
        by_id[point] = cg_xy_scale(sqrt(temperature), cg_xy_of(normal[0], normal[1]));
        drift = cg_xy_add(drift, cg_xy_scale(1.0 / points, by_id[point]));
    }
    for (int32_t point = 0; point < points; point++)
        tissue->momentum[point] = cg_xy_sub(by_id[id[point]], drift);
    free(by_id);
    return true;
}
