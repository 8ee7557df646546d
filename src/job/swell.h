/* Keeping the density where a0 jumps between stages. Ramps and events are the engine's. */
#pragma once

#include "cellgpu/config.h"

/* Scales the box and the points of a tissue that is about to take a stage's values. One that has
 * them already, as after a restart, stays as it is. */
void cg_swell_into_stage(cg_tissue *tissue, const cg_stage *stage);
