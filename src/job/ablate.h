#pragma once

#include "cellgpu/config.h"

/* Removes the cells in the stage's region, if the tissue is at its first step, and counts them as
 * deaths. Doing so again finds none, so `notes` should then be NULL. */
bool cg_ablate_into_stage(cg_tissue *tissue, const cg_stage *stage, cg_notes notes,
                          cg_error *error);
