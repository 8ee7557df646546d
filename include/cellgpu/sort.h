/* The order of a tissue in memory. It changes the speed and no result. */
#pragma once

#include "cellgpu/tissue.h"

/* Orders cells along a Hilbert curve, and triangles by their cells. */
bool cg_tissue_sort(cg_tissue *tissue, cg_error *error);

/* Only works that order out: the old index at each new one, and the reverse. Each list has the
 * cells and then the triangles. */
bool cg_tissue_plan_sort(const cg_tissue *tissue, int32_t *order, int32_t *rank, cg_error *error);

/* Sorts SPV centres that have no mesh yet. */
bool cg_tissue_sort_centres(cg_tissue *tissue, cg_error *error);

/* Orders cells and triangles at random, to show what sorting is worth. */
bool cg_tissue_scramble(cg_tissue *tissue, uint64_t seed, cg_error *error);

/* The indices of distinct ids, from the lowest id up, to be released with free(). */
int32_t *cg_order_by_id(const int32_t *ids, int32_t count, cg_error *error);

/* Makes a list of corners follow their triangles to new indices. */
void cg_renumber_corners(const int32_t *new_triangle, int32_t *corners, int32_t count);
