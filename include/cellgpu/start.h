/* The tissue that a config asks for, generated or read from a file. */
#pragma once

#include "cellgpu/config.h"

/* Also records in the config the number of cells that a file turned out to hold. Whether or not it
 * succeeds, the tissue must be destroyed. */
bool cg_start_tissue(cg_config *config, cg_tissue *tissue, cg_notes notes, cg_error *error);
