/* Cells that a start does without. */
#pragma once

#include "assign.h"

/* They are marked by index. The ids of the others close up, in their order. */
bool cg_leave_out(cg_tissue *tissue, const bool *is_gone, cg_inheritance *inheritance,
                  cg_error *error);
