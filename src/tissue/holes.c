#include "holes.h"

#include <stdlib.h>

#include "cellgpu/memory.h"
#include "kernels/mesh/outside.h"

/* A closed stretch of the rim that does not wind round the box. */
typedef struct {
    int32_t first; /* a rim corner */
    double area;   /* positive round a hole, and negative round a piece */
    cg_xy low, high;
} loop;

static cg_xy rim_side(const cg_tissue *tissue, int32_t corner, cg_image *image)
{
    const cg_mesh *mesh = &tissue->mesh;
    const cg_image shift = cg_image_along(mesh, cg_next(corner));
    *image += shift;
    return cg_xy_add(cg_xy_sub(tissue->position[cg_end_of_side(mesh, corner)],
                               tissue->position[cg_triangle_of(corner)]),
                     cg_image_offset(tissue->box, shift));
}

/* Lengths are from its first vertex. One that winds gets no area. */
static loop follow(const cg_tissue *tissue, int32_t first, bool *seen)
{
    loop found = {first};
    cg_image image = 0;
    cg_xy at = {0, 0};
    for (int32_t corner = first; !seen[cg_triangle_of(corner)];
         corner = cg_next_on_rim(&tissue->mesh, corner)) {
        seen[cg_triangle_of(corner)] = true;
        const cg_xy side = rim_side(tissue, corner, &image);
        found.area += cg_xy_cross(at, side) / 2;
        at = cg_xy_add(at, side);
        found.low = cg_xy_of(fmin(found.low.x, at.x), fmin(found.low.y, at.y));
        found.high = cg_xy_of(fmax(found.high.x, at.x), fmax(found.high.y, at.y));
    }
    found.area = image == 0 ? found.area : 0;
    return found;
}

static bool encloses(const cg_tissue *tissue, const loop *hole, cg_xy point)
{
    if (point.x < hole->low.x || point.x > hole->high.x || point.y < hole->low.y ||
        point.y > hole->high.y)
        return false;
    bool inside = false;
    cg_image image = 0;
    int32_t corner = hole->first;
    do {
        const cg_xy side = rim_side(tissue, corner, &image);
        if ((point.y < 0) != (point.y < side.y))
            inside ^= point.x < side.x * point.y / side.y;
        point = cg_xy_sub(point, side);
        corner = cg_next_on_rim(&tissue->mesh, corner);
    } while (corner != hole->first);
    return inside;
}

static bool lies_in(const cg_tissue *tissue, const loop *piece, const loop *hole)
{
    cg_xy point = cg_xy_sub(tissue->position[cg_triangle_of(piece->first)],
                            tissue->position[cg_triangle_of(hole->first)]);
    if (!cg_tissue_has(tissue, CG_OPEN)) {
        const cg_xy middle = cg_xy_scale(0.5, cg_xy_add(hole->low, hole->high));
        point = cg_xy_add(
            point, cg_image_offset(tissue->box,
                                   cg_box_nearest_image(tissue->box, cg_xy_sub(point, middle))));
    }
    return hole->area > -piece->area && encloses(tissue, hole, point);
}

bool cg_area_of_holes(const cg_tissue *tissue, const int32_t *vertex_order, double *area,
                      cg_error *error)
{
    const int32_t vertices = cg_vertex_count(&tissue->mesh);
    cg_list holes = {0}, pieces = {0};
    bool *seen = NULL, ok = CG_NEW(seen, vertices, error);
    *area = 0;
    for (int32_t k = 0; ok && k < vertices; k++) {
        const int32_t corner = cg_rim_corner(&tissue->mesh, vertex_order[k]);
        if (corner < 0 || seen[vertex_order[k]])
            continue;
        const loop found = follow(tissue, corner, seen);
        ok = cg_list_append(found.area > 0 ? &holes : &pieces, &found, sizeof found, error);
        *area += fmax(found.area, 0);
    }
    for (size_t i = 0; ok && i < pieces.count; i++) {
        const loop *piece = (loop *)pieces.items + i;
        size_t k = 0;
        while (k < holes.count && !lies_in(tissue, piece, (loop *)holes.items + k))
            k++;
        *area += k < holes.count ? piece->area : 0;
    }
    free(seen);
    free(holes.items);
    free(pieces.items);
    return ok;
}
