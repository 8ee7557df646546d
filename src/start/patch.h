/* Starts that do not fill a box: system.fill, and open tissues. Each is cut out of a whole one. */
#pragma once

#include "assign.h"
#include "cellgpu/config.h"

/* The cells of the periodic sheet that a generated start is cut out of. */
int64_t cg_cells_of_sheet(const cg_config *config);

/* Keeps the cells that the config asks for, numbers them afresh in the same order, and gives the
 * tissue the config's edges. */
bool cg_cut_out_start(const cg_config *config, cg_tissue *tissue, cg_inheritance *inheritance,
                      cg_notes notes, cg_error *error);
