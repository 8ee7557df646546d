/* When things happen in a run. All of it follows from a complete config. */
#pragma once

#include "cellgpu/config.h"

/* The stage that makes the step after this one, or else the last. */
const cg_stage *cg_stage_after(const cg_config *config, int64_t step);

/* By its name, in any letter case. */
const cg_stage *cg_find_stage(const cg_config *config, const char *name, cg_error *error);

double cg_time_at(const cg_config *config, int64_t step);

/* The first such step beyond `step`, which may be -1, or INT64_MAX. */
int64_t cg_next_frame_step(const cg_config *config, int64_t step);
int64_t cg_next_scalar_step(const cg_config *config, int64_t step);

/* At most; a minimiser that settles early skips some. */
int64_t cg_count_frames(const cg_config *config);

/* The next of 0 and the rounded powers 10^(j / per_decade). */
int64_t cg_next_log_lag(int64_t lag, int64_t per_decade);
