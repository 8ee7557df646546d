/* Finding where an earlier run left off. */
#pragma once

#include "cellgpu/job.h"

/* Checks the config against the existing trajectory, and notes how many frames stay. Unless the run
 * is finished, it loads the newest usable checkpoint into job.tissue and `origin`. If there is
 * none, `origin` stays NULL. */
bool cg_job_find_state(cg_job *job, cg_xy **origin, cg_error *error);
