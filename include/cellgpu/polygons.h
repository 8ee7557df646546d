/* Cells as polygons. */
#pragma once

#include "cellgpu/tissue.h"

/* Turns a triangulated SPV tissue into the AVM tissue of its Voronoi cells. */
bool cg_tissue_to_voronoi_polygons(cg_tissue *tissue, cg_error *error);

/* Links the mesh of an imported AVM tissue whose vertices and corners are filled in, and checks
 * that its polygons tile the box once. */
bool cg_tissue_link_polygons(cg_tissue *tissue, cg_error *error);

bool cg_check_tiling(const cg_tissue *tissue, cg_error *error);
double cg_area_of_polygons(const cg_tissue *tissue);

/* As cg_tissue_link_polygons(), if the corners have no images yet. Each takes that of its cell
 * whose centre is nearest. A mesh with a rim must be linked already, since its cells do not tell
 * how. */
bool cg_tissue_gather_polygons(cg_tissue *tissue, const cg_xy *centre, cg_error *error);

/* In either model, the vertex at a corner, in the frame of the corner's cell. */
cg_xy cg_vertex_at(const cg_tissue *tissue, int32_t corner);

typedef struct {
    double area;
    cg_xy centroid; /* in the cell's own frame, so it unwraps with cell_wraps */
    int32_t sides;
} cg_polygon;

cg_polygon cg_polygon_of(const cg_tissue *tissue, int32_t cell);
double cg_perimeter_of(const cg_tissue *tissue, int32_t cell);

static inline double cg_shape_index_of(const cg_tissue *tissue, int32_t cell)
{
    return cg_perimeter_of(tissue, cell) / sqrt(fabs(cg_polygon_of(tissue, cell).area));
}

/* AVM: whether two sides of the cell cross. */
bool cg_polygon_crosses_itself(const cg_tissue *tissue, int32_t cell);
