/* Gives the cells of a new tissue their types, and the values that follow from them. */
#pragma once

#include "cellgpu/config.h"

bool cg_assign_types(const cg_config *config, cg_tissue *tissue, cg_notes notes, cg_error *error);
