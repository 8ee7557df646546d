#pragma once

#include "cellgpu/sweep.h"

/* Fills axis->values from a list of values and ranges. Warnings name axis->place; errors do not. */
bool cg_axis_read_values(cg_sweep_axis *axis, const char *text, cg_notes notes, cg_error *error);
