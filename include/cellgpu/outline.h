/* What a tissue with a rim looks like as a whole. */
#pragma once

#include "cellgpu/finite_cells.h"

typedef struct {
    double area, rim_length;
    int64_t pieces;   /* sets of cells that hang together by shared sides */
    double hole_area; /* that cells enclose. Empty space that wraps round the box is outside */
    int64_t vertices;
} cg_outline;

/* `contacts` are those of finite cells, and the orders list the cells and an AVM
 * tissue's vertices by id. No bit of the
 * result depends on the memory order. */
bool cg_measure_outline(const cg_tissue *tissue, const cg_observation *observed,
                        const cg_contacts *contacts, const int32_t *cell_order,
                        const int32_t *vertex_order, cg_outline *outline, cg_error *error);
