/* Taking cells out of an AVM tissue, which leaves their places to the outside. */
#pragma once

#include "cellgpu/tissue.h"

/* The cells are marked by index. All else keeps its id and its position. */
bool cg_cut_out_cells(cg_tissue *tissue, const bool *is_gone, cg_error *error);

/* Lets it have a rim from now on, and finds its area. */
bool cg_give_rim(cg_tissue *tissue, cg_error *error);

/* Closes the gaps in their ids, and keeps their order. For a start. */
bool cg_renumber_vertices(cg_tissue *tissue, cg_error *error);

/* Turns the centres of an SPV tissue, whose ids have no gaps, into an AVM
 * tissue of their Voronoi cells. Those on the rim end halfway to where a neighbour would be.
 * `duplicates` is as for cg_triangulate(). */
bool cg_polygons_round_centres(cg_tissue *tissue, int32_t duplicates[2], cg_error *error);
