/* Frames in the formats of other programs. */
#pragma once

#include "cellgpu/cell_fields.h"

typedef struct {
    const char *path; /* its suffix gives the format */
    bool overwrite;
    cg_frame_range frames; /* only a .pvd file takes more than the last */
} cg_export_request;

bool cg_export(const cg_recording *recording, const cg_export_request *request, cg_notes notes,
               cg_error *error);
