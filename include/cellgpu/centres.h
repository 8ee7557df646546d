/* Work on the centres of an SPV tissue. All that changes them leaves the mesh out of date. */
#pragma once

#include "cellgpu/tissue.h"

/* Takes out the cells that are marked, by index. The others keep their order and their ids. */
void cg_drop_centres(cg_tissue *tissue, const bool *is_gone);

/* Open finite cells live in a periodic box, which is so large that none touches another's image. */
void cg_fit_hidden_box(cg_tissue *tissue);
bool cg_has_outgrown_its_box(const cg_tissue *tissue);
