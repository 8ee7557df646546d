/* The means over one type of cell, frame by frame. */
#pragma once

#include "cellgpu/history.h"
#include "means.h"

/* Of the frames from `first` up to `end`. Destroy each history whatever the outcome. */
bool cg_find_type_histories(const cg_recording *recording, const char *type_name, int64_t first,
                            int64_t end, cg_history histories[CG_FRAME_MEANS], cg_error *error);
