/* Whether two runs are replicas of one experiment. */
#pragma once

#include "cellgpu/config.h"

/* Compares their types and tensions, a stage of each, and the stages before those. The seed, the
 * start, the hardware and the output may differ. If anything else does, `difference` names it. */
bool cg_runs_differ(const cg_config *a, const cg_stage *stage_a, const cg_config *b,
                    const cg_stage *stage_b, cg_label *difference);
