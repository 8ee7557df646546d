/* A cell's contour, side by side, in either model and with or without a rim. */
#pragma once

#include "cellgpu/tissue.h"

/* Its ends are in the cell's own frame, counter-clockwise. */
typedef struct {
    cg_xy from, to;
    double arc; /* the angle that it spans about a finite cell's centre; 0 if it is straight */
    int32_t neighbour; /* the cell beyond it, or CG_NO_CELL on the rim */
    int32_t corner;    /* the cell's own; the neighbour is at the next. Not set for an arc */
} cg_contour_side;

/* for (cg_contour contour = cg_contour_of(tissue, cell); cg_contour_next(&contour);) */
typedef struct {
    cg_contour_side side;
    const cg_tissue *tissue;
    int32_t cell, first, next; /* the last two are corners */
    bool has_begun, owes_arc;
} cg_contour;

cg_contour cg_contour_of(const cg_tissue *tissue, int32_t cell);
bool cg_contour_next(cg_contour *contour);

/* A side as straight pieces: their number, and where each begins. Those of an arc span at most 5
 * degrees. */
int32_t cg_count_chords(const cg_contour_side *side);
cg_xy cg_start_of_chord(const cg_contour *contour, int32_t chord);

cg_bounds cg_bounds_of_cell(const cg_tissue *tissue, int32_t cell);

static inline cg_bounds cg_join_bounds(cg_bounds a, cg_bounds b)
{
    return (cg_bounds){{fmin(a.low.x, b.low.x), fmin(a.low.y, b.low.y)},
                       {fmax(a.high.x, b.high.x), fmax(a.high.y, b.high.y)}};
}

/* Whether the cell at a corner shares a side with the cell at the next corner. */
bool cg_has_neighbour_at(const cg_tissue *tissue, int32_t corner);

/* Whether two cells share a side. */
bool cg_are_neighbours(const cg_tissue *tissue, int32_t cell, int32_t other);

typedef struct {
    double area, perimeter, shape_index;
    int32_t neighbours; /* the sides that are not on the rim */
} cg_cell_measures;

cg_cell_measures cg_measure_cell(const cg_tissue *tissue, int32_t cell);
