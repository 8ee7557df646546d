#include "open_centres.h"

#include <stdlib.h>

#include "cellgpu/centres.h"

bool cg_open_centres(const cg_import *import, cg_error *error)
{
    cg_tissue *tissue = import->tissue;
    tissue->features |= CG_OPEN;
    tissue->cell_radius = import->config->cell_radius;
    memset(tissue->cell_wraps, 0, (size_t)tissue->mesh.cells * sizeof *tissue->cell_wraps);
    cg_fit_hidden_box(tissue);
    return cg_box_check(tissue->box, error);
}

typedef struct {
    double longest_side, area;
} triangle_size;

static int compare_sides(const void *a, const void *b)
{
    const triangle_size *first = a, *second = b;
    const double gap = first->longest_side != second->longest_side
                           ? first->longest_side - second->longest_side
                           : first->area - second->area;
    return (gap > 0) - (gap < 0);
}

/* A cell has two triangles. Those that span a gap are told by a side of over twice the median. */
bool cg_find_inner_area(const cg_tissue *tissue, double *area, cg_error *error)
{
    const cg_mesh *mesh = &tissue->mesh;
    triangle_size *sizes;
    if (!CG_NEW(sizes, cg_vertex_count(mesh), error))
        return false;
    int32_t count = 0, inner = 0;
    for (int32_t triangle = 0; triangle < cg_vertex_count(mesh); triangle++) {
        const int32_t a = cg_leading_corner(mesh, triangle), b = cg_next(a), c = cg_previous(a);
        const cg_xy u = cg_tissue_spoke(tissue, a, b), v = cg_tissue_spoke(tissue, a, c),
                    w = cg_xy_sub(v, u);
        if (cg_image_between(mesh, a, b) == 0 && cg_image_between(mesh, a, c) == 0)
            sizes[count++] =
                (triangle_size){sqrt(fmax(fmax(cg_xy_dot(u, u), cg_xy_dot(v, v)), cg_xy_dot(w, w))),
                                cg_xy_cross(u, v) / 2};
    }
    qsort(sizes, (size_t)count, sizeof *sizes, compare_sides);
    double sum = 0;
    for (; inner < count && sizes[inner].longest_side <= 2 * sizes[count / 2].longest_side; inner++)
        sum += sizes[inner].area;
    *area = inner > 0 ? 2 * sum / inner : 0;
    free(sizes);
    return true;
}
