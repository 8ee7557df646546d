/* The polygons of an AVM tissue. */
#pragma once

#include "cellgpu/tissue.h"

/* Turns a triangulated SPV tissue into the AVM tissue of its Voronoi cells. */
bool cg_tissue_to_voronoi_polygons(cg_tissue *tissue, cg_error *error);

/* Links the mesh of an imported AVM tissue whose vertices and corners are filled in, and checks
 * that its polygons tile the box once. */
bool cg_tissue_link_polygons(cg_tissue *tissue, cg_error *error);

typedef struct {
    double area;
    cg_xy centroid; /* in the cell's own frame, so it unwraps with cell_wraps */
} cg_polygon;

cg_polygon cg_polygon_of(const cg_tissue *tissue, int32_t cell);

/* Whether two sides of the cell cross. */
bool cg_polygon_crosses_itself(const cg_tissue *tissue, int32_t cell);
