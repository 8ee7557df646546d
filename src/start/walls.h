/* A start between walls. */
#pragma once

#include "assign.h"

/* Leaves out the cells that lie in a wall, which would throw them into their neighbours. */
bool cg_clear_walls(const cg_config *config, cg_tissue *tissue, cg_inheritance *inheritance,
                    cg_notes notes, cg_error *error);
