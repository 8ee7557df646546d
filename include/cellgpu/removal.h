/* Taking cells out of a tissue on the host, for a start or an ablation. */
#pragma once

#include "cellgpu/region.h"
#include "cellgpu/tissue.h"

/* By its centre (SPV) or its centroid (AVM). A region repeats with a periodic box. */
bool cg_cell_lies_in(const cg_tissue *tissue, int32_t cell, const cg_region *region);

/* Takes out the cells that are marked, by index, and mends the mesh. The others keep their ids. It
 * fails, and changes nothing, if too few would be left. */
bool cg_remove_cells(cg_tissue *tissue, const bool *is_gone, cg_error *error);
