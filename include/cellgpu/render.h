/* Pictures and movies of a tissue. */
#pragma once

#include "cellgpu/cell_fields.h"
#include "cellgpu/mode_shape.h"
#include "cellgpu/text.h"

typedef struct {
    const char *path;      /* its suffix gives the format */
    cg_frame_range frames; /* only a movie takes more than the last */
    cg_cell_field colour;
    int32_t type;              /* the other cells are left pale; or CG_EVERY_TYPE */
    int64_t look_back;         /* exchanges are those since so many frames before */
    const cg_mode_shape *mode; /* of the last frame, as arrows; or NULL */
    bool colours_by_mode;      /* its amplitude stands in for the displacement */
    bool directors, has_window, has_range;
    double window[4]; /* x and y of two opposite corners */
    double range[2];  /* of the colour bar */
    int64_t width;    /* in pixels */
    double frames_per_second;
} cg_render_request;

static inline bool cg_is_movie(const char *path)
{
    return cg_has_suffix(path, ".mp4") || cg_has_suffix(path, ".gif");
}

bool cg_render(const cg_recording *recording, const cg_render_request *request, cg_error *error);
