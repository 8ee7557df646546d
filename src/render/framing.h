/* The view of an open tissue. */
#pragma once

#include "cellgpu/render.h"

/* One that holds the tissue in all of these frames, and any walls that are close to it. */
bool cg_frame_open_tissue(const cg_recording *recording, cg_frame_range frames, cg_bounds *view,
                          cg_error *error);
