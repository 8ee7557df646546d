#pragma once

#include "cellgpu/recording.h"

/* Writes it for any frame, and notes if that is plainly no minimum. */
bool cg_export_hessian(const cg_recording *recording, int64_t frame, const char *path,
                       cg_notes notes, cg_error *error);
