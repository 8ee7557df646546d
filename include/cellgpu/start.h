/* The tissue that a config asks for, generated or read from a file. */
#pragma once

#include "cellgpu/config.h"

/* Also records in the config what a file turned out to decide, such as the number of cells. Whether
 * or not it succeeds, the tissue must be destroyed. */
bool cg_start_tissue(cg_config *config, cg_tissue *tissue, cg_notes notes, cg_error *error);

/* The same, and lists the name of each species number (char *) unless `type_names` is NULL. */
bool cg_start_named_tissue(cg_config *config, cg_tissue *tissue, cg_list *type_names,
                           cg_notes notes, cg_error *error);

/* The checks of a config that need a tissue, which may be new or from a checkpoint. */
bool cg_check_config_on(const cg_config *config, const cg_tissue *tissue, cg_error *error);
