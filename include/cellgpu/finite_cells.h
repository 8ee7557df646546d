/* Finite cells on the host: which of them touch, and where. The mesh must be Delaunay. */
#pragma once

#include "cellgpu/tissue.h"

/* The side between the cell at a corner and the cell at the next corner. Its ends lie at
 * (spoke + t * spoke turned left) / 2 from the first one's centre, for t = -behind and t = ahead.
 * The cells touch only if behind + ahead is positive. */
typedef struct {
    cg_xy spoke;
    double behind, ahead;
} cg_finite_side;

cg_finite_side cg_finite_side_at(const cg_tissue *tissue, int32_t corner);

typedef struct {
    bool *is_gap;     /* per triangle: its three cells do not meet in a vertex */
    bool *touches;    /* per corner: its cell shares a side with the cell at the next corner */
    int32_t vertices; /* where three cells meet, or two and the outside */
} cg_contacts;

/* `contacts` must be zero, or hold an earlier result. */
bool cg_find_contacts(const cg_tissue *tissue, cg_contacts *contacts, cg_error *error);
void cg_contacts_destroy(cg_contacts *contacts);

/* The same for one triangle, and for one corner. */
bool cg_triangle_is_gap(const cg_tissue *tissue, int32_t triangle);
bool cg_finite_cells_touch(const cg_tissue *tissue, int32_t corner);

/* The area of a gap that no cell covers. That of a single triangle may be negative, since the disc
 * of a cell can reach beyond it; the gaps of one hole add up to the hole. */
double cg_uncovered_area(const cg_tissue *tissue, int32_t triangle);

double cg_finite_cell_area(const cg_tissue *tissue, int32_t cell);

/* Makes the cells of a triangulated SPV tissue finite. */
bool cg_tissue_cut_by_discs(cg_tissue *tissue, double radius, cg_error *error);
