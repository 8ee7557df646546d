/* Continuing a run that an earlier release began. */
#pragma once

#include "cellgpu/config.h"

/* Like cg_config_complete(), but the stages that the output already has, unchanged, may keep a ramp
 * whose end would be refused in a new one. */
bool cg_config_complete_to_resume(cg_config *config, cg_error *error);

/* Warns of such a ramp, and of each later correction that bears on the trajectory, whose own config
 * is `earlier`. */
void cg_warn_of_old_run(const char *path, const cg_config *earlier, cg_notes notes);
