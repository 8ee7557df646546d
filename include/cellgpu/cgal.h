/* The only door to CGAL: the plain Delaunay triangulation of points in the plane, with exact
 * predicates. Ties are broken in a way that does not change when all points are translated. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "kernels/state/types.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef enum { CG_CGAL_OK, CG_CGAL_DUPLICATE, CG_CGAL_OPEN, CG_CGAL_FAILED } cg_cgal_result;

/* Calls `visit` with each triangle's three indices, counter-clockwise. If two points are equal,
 * stores their indices in `duplicates` instead. Points that are sorted along a space-filling curve
 * save time, and give the same triangles. */
cg_cgal_result cg_cgal_triangulate(const cg_xy *points, size_t count, bool are_sorted,
                                   void (*visit)(void *context, const int32_t corner[3]),
                                   void *context, int32_t duplicates[2]);

/* Stores the neighbours of points[0], counter-clockwise, in `ring`, which has room for `count`.
 * The result is CG_CGAL_OPEN if the other points do not surround it. */
cg_cgal_result cg_cgal_ring(const cg_xy *points, size_t count, int32_t *ring, size_t *length);

#ifdef __cplusplus
}
#endif
