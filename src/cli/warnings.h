/* Warnings of values that were accepted, but are probably not what was meant. */
#pragma once

#include "cellgpu/sweep.h"

/* The config must be complete. */
bool cg_warn_of_run(const cg_config *config, cg_error *error);

/* Checks every point, then warns once for the whole grid, of values with no effect in any point. */
bool cg_check_and_warn_of_sweep(const cg_sweep *sweep, cg_error *error);
