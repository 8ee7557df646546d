#pragma once

#include "cellgpu/tissue.h"

/* Evens out centres that lie in the box, as soft discs that push each other apart. The last digits
 * depend on their order in memory, but not on the number of threads. */
bool cg_relax_as_discs(cg_tissue *tissue, cg_error *error);
