/* Bringing points back into the box, and the box back upright. Each function changes one cell's or
 * one triangle's share of the mesh, and keeps unwrapped positions as they are. */
#pragma once

#include "kernels/state/corners.h"

/* Takes whole periods off a coordinate, until it is at least `low` and below low + period. */
CG_KERNEL int32_t cg_wrap_coordinate(double *coordinate, double low, double period)
{
    if (*coordinate >= low && *coordinate < low + period)
        return 0;
    double laps = floor((*coordinate - low) / period);
    *coordinate -= laps * period;
    /* Rounding can leave it a hair outside. */
    if (*coordinate >= low + period)
        laps++;
    if (*coordinate < low || *coordinate >= low + period)
        *coordinate = low;
    return (int32_t)laps;
}

/* Moves a point into the box and returns the box vectors taken off. One inside keeps its bits. */
CG_KERNEL cg_wraps cg_box_wrap(cg_box box, cg_xy *position)
{
    const int32_t j = cg_wrap_coordinate(&position->y, 0, box.ly);
    position->x -= j * box.xy;
    const cg_wraps taken = {cg_wrap_coordinate(&position->x, position->y / box.ly * box.xy, box.lx),
                            j};
    return taken;
}

/* Open finite cells lie in a hidden square box about `middle`. While they all keep this far from
 * its sides, none can touch another's image, even after a division. */
CG_KERNEL bool cg_is_well_inside(cg_box box, cg_xy middle, double cell_radius, cg_xy position)
{
    const double limit = box.lx / 2 - 2 * cell_radius;
    return fabs(position.x - middle.x) < limit && fabs(position.y - middle.y) < limit;
}

CG_KERNEL void cg_add_wraps(cg_wraps *total, cg_image image)
{
    total->i += cg_image_i(image);
    total->j += cg_image_j(image);
}

/* Whichever of cells and triangles has no position follows the other, and so is wrapped second.
 * That keeps images small. */
typedef struct {
    cg_model model;
    cg_box box;
    const cg_mesh *mesh;
    cg_xy *position;
    cg_wraps *cell_wraps, *vertex_wraps;
    bool is_open; /* then every point stays where it is */
} cg_wrapping;

CG_KERNEL cg_image cg_wrap_point(const cg_wrapping *w, int32_t point)
{
    if (w->is_open)
        return 0;
    const cg_wraps taken = cg_box_wrap(w->box, &w->position[point]);
    return cg_image_pack(taken.i, taken.j);
}

/* `first` is the corner at which its ring starts. */
CG_KERNEL void cg_wrap_cell(const cg_wrapping *w, int32_t cell, int32_t first)
{
    const cg_image shift =
        w->model == CG_SPV ? cg_wrap_point(w, cell) : -w->mesh->corner_image[first];
    if (shift == 0)
        return;
    cg_add_wraps(&w->cell_wraps[cell], shift);
    int32_t corner = first;
    do {
        w->mesh->corner_image[corner] += shift;
        corner = cg_swing(w->mesh, corner);
    } while (corner != first);
}

CG_KERNEL void cg_wrap_triangle(const cg_wrapping *w, int32_t triangle)
{
    cg_image *image = w->mesh->corner_image + 3 * (size_t)triangle;
    const cg_image shift = w->model == CG_AVM ? cg_wrap_point(w, triangle) : image[0];
    if (w->model == CG_AVM)
        cg_add_wraps(&w->vertex_wraps[triangle], shift);
    for (int k = 0; k < 3; k++)
        image[k] -= w->mesh->corner_cell[3 * triangle + k] == CG_NO_CELL ? image[k] : shift;
}

/* After `laps` times Lx has been taken off the tilt: for a cell or a triangle. */

CG_KERNEL void cg_relabel_cell(const cg_wrapping *w, int32_t cell, int32_t laps)
{
    w->cell_wraps[cell].i += laps * w->cell_wraps[cell].j;
}

CG_KERNEL void cg_relabel_triangle(const cg_wrapping *w, int32_t triangle, int32_t laps)
{
    if (w->model == CG_AVM)
        w->vertex_wraps[triangle].i += laps * w->vertex_wraps[triangle].j;
    for (int32_t corner = 3 * triangle; corner < 3 * triangle + 3; corner++)
        w->mesh->corner_image[corner] += laps * cg_image_j(w->mesh->corner_image[corner]);
}
