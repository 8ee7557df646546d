/* A GPU that is slow in double precision would rather store a wedge for the move pass than work it
 * out again. Wedge k lies between spokes k and k + 1. */
#pragma once

#include "kernels/mesh/walk.h"
#include "kernels/physics/voronoi.h"

enum { CG_PER_TWICE_AREA, CG_COT_U, CG_COT_V, CG_SPOKE_LENGTH };

CG_KERNEL bool cg_wedge_is_stored(const cg_view *view, int32_t k)
{
    return CG_ON_A_GPU && cg_has(view, CG_STORES_WEDGES) && k < CG_STORED_WEDGES;
}

CG_KERNEL cg_real *cg_stored(const cg_view *view, const cg_ring *ring, int32_t k, int quantity)
{
    return (cg_real *)view->geometry.wedges +
           (CG_WEDGE_REALS * k + quantity) * view->geometry.ring.pitch + ring->group->member[0];
}

CG_KERNEL cg_wedge cg_measure_wedge(const cg_view *view, const cg_ring *ring, int32_t k, cg_vec u,
                                    cg_vec v, cg_mask live)
{
    const cg_wedge wedge = cg_wedge_between(u, v, live);
    if (cg_wedge_is_stored(view, k)) {
        *cg_stored(view, ring, k, CG_PER_TWICE_AREA) = wedge.per_twice_area;
        *cg_stored(view, ring, k, CG_COT_U) = wedge.cot_u;
        *cg_stored(view, ring, k, CG_COT_V) = wedge.cot_v;
        *cg_stored(view, ring, k, CG_SPOKE_LENGTH) = cg_length(u);
    }
    return wedge;
}

CG_KERNEL cg_wedge cg_recall_wedge(const cg_view *view, const cg_ring *ring, int32_t k, cg_vec u,
                                   cg_vec v, cg_mask live)
{
    if (!cg_wedge_is_stored(view, k))
        return cg_wedge_between(u, v, live);
    const cg_wedge wedge = {
        cg_sub(v, u), cg_cross(u, v), *cg_stored(view, ring, k, CG_PER_TWICE_AREA),
        *cg_stored(view, ring, k, CG_COT_U), *cg_stored(view, ring, k, CG_COT_V)};
    return wedge;
}
