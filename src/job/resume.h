/* Finding where an earlier run left off. */
#pragma once

#include "cellgpu/job.h"

/* Checks the config against the existing trajectory, and notes how many frames stay. Unless the run
 * is finished, it loads the newest usable checkpoint, if there is one, and sets checkpoint_step. */
bool cg_job_find_state(cg_job *job, cg_error *error);
