/* A modulus is the curvature of the energy along a strain, when the points relax as it grows. */
#include <stdlib.h>

#include "hessian.h"
#include "modes.h"

/* The points move by -u for each unit of strain, where H u is the coupling. The curvature is least
 * at that u, so an error in it counts only to second order. That lets the frame's own factor serve
 * the Hessian that is nearer to the minimum. */
static bool find_curvature(const cg_response *response, cg_strain strain, double *curvature,
                           cg_error *error)
{
    const cg_hessian *hessian = &response->relaxed;
    const int32_t order = cg_hessian_order(hessian);
    double *u;
    const bool ok = CG_NEW(u, order, error) &&
                    cg_find_displacement(response, hessian->coupling[strain], u, error);
    if (ok)
        *curvature = hessian->affine[strain] + cg_hessian_curvature(hessian, u) -
                     2 * cg_inner_product(hessian->coupling[strain], u, order);
    free(u);
    return ok;
}

bool cg_find_moduli(const cg_response *response, cg_moduli *moduli, cg_error *error)
{
    const double area = cg_tissue_area(&response->snapshot.tissue);
    double shear, bulk;
    if (!find_curvature(response, CG_SIMPLE_SHEAR, &shear, error) ||
        !find_curvature(response, CG_AREA_STRAIN, &bulk, error))
        return false;
    *moduli =
        (cg_moduli){shear / area, response->relaxed.affine[CG_SIMPLE_SHEAR] / area, bulk / area};
    return true;
}
