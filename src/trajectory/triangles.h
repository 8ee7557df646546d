/* A frame's connectivity: the ids of each triangle's cells, counter-clockwise from the lowest. */
#pragma once

#include <stddef.h>

#include "cellgpu/finite_cells.h"

typedef int32_t cg_triple[3];

/* What `rows` must hold for either function, since both work in the space after the result. */
size_t cg_triangle_list_bytes(int32_t cells);

void cg_list_triangles(const cg_mesh *mesh, const int32_t *vertex_order, cg_triple *rows);

/* SPV triangles have no ids, so they are listed by their lowest cell, round its ring. */
void cg_list_triangles_by_cell(const cg_mesh *mesh, const int32_t *cell_order, cg_triple *rows);

/* The vertices of finite cells, in the same order. One on the rim is (a, b, CG_NO_CELL), whichever
 * of the two has the lower id. */
void cg_list_finite_vertices(const cg_mesh *mesh, const cg_contacts *contacts,
                             const int32_t *cell_order, cg_triple *rows);
