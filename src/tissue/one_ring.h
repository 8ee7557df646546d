/* The true Delaunay neighbours of one cell: a cell list gives the candidate 1-ring, and CGAL
 * reduces it. */
#pragma once

#include "cellgpu/cell_list.h"
#include "cellgpu/memory.h"
#include "sites.h"

typedef struct {
    const cg_tissue *tissue;
    cg_sites sites;
    cg_cell_list bins;
    cg_list candidates, points, ring, circles; /* reused from cell to cell */
} cg_ring_finder;

bool cg_ring_finder_create(cg_ring_finder *finder, const cg_tissue *tissue, cg_error *error);
void cg_ring_finder_destroy(cg_ring_finder *finder);

/* Appends the cell's neighbours (cg_site) counter-clockwise, with images as the mesh counts them.
 * It appends nothing if they cannot be found locally. */
bool cg_ring_finder_find(cg_ring_finder *finder, int32_t cell, cg_list *neighbours,
                         cg_error *error);
