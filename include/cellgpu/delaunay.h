/* Delaunay meshes made on the host, through CGAL: the first mesh, and repairs that flips cannot do.
 * Neither function moves a point. */
#pragma once

#include "cellgpu/memory.h"
#include "cellgpu/tissue.h"

/* Triangulates the centres of an SPV tissue from nothing. Two equal points are bad input, and
 * `duplicates` then holds their ids; otherwise it holds -1. */
bool cg_triangulate(cg_tissue *tissue, int32_t duplicates[2], cg_error *error);

/* The same, and quicker, for centres that have just been sorted. */
bool cg_triangulate_sorted(cg_tissue *tissue, int32_t duplicates[2], cg_error *error);

/* Replaces the whole mesh, and counts each new edge as a rearrangement. */
bool cg_repair_globally(cg_tissue *tissue, cg_error *error);

/* The paper's repair: finds the true neighbours of each listed cell (int32_t), and of any other
 * cell that this affects, which it appends. If the patches do not fit together, it leaves the mesh
 * as it was and sets `repaired` to false. */
bool cg_repair_rings(cg_tissue *tissue, cg_list *cells, bool *repaired, cg_error *error);
