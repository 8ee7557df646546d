/* What frames need beyond the kernels' own findings. Both run on the host, after a survey. */
#pragma once

#include "cellgpu/frame.h"

/* Adds to each cell's energy half the line energy of its sides. */
void cg_add_line_energy(const cg_tissue *tissue, const double *line_tension, cg_survey *survey);

/* Each cell's share of dE/d(strain), over its area. `line_tension` may be NULL. */
void cg_find_stress(const cg_tissue *tissue, const double *line_tension, cg_survey *survey);
