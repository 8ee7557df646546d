/* The means over the cells of one frame. */
#pragma once

#include "cellgpu/cell_fields.h"

/* The columns of `analyze means` come first, in their order. */
enum { CG_FRAME_MEANS = 13 };

const char *cg_frame_mean_name(int which);
bool cg_has_frame_mean(const cg_recording *recording, int which);

/* Over the cells of a type, or CG_EVERY_TYPE. A mean that has no cell or no data is NaN. */
bool cg_find_frame_means(const cg_recording *recording, int64_t frame, int32_t type,
                         double values[CG_FRAME_MEANS], cg_error *error);
