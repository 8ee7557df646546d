/* What stays the same in every frame of a picture or movie, and the parts that draw it. */
#pragma once

#include <cairo.h>

#include "cellgpu/render.h"

/* Drawing is in units of a picture this wide, which is 12 cm in print. */
enum { CG_PICTURE_WIDTH = 340, CG_PANEL_SIDE = 274, CG_MARGIN = 4, CG_MOST_SWATCHES = 32 };

typedef struct {
    const cg_recording *recording;
    const cg_render_request *request;
    double low, high; /* of the colours */
    bool clips_low, clips_high;
    int32_t types[CG_MOST_SWATCHES], type_count; /* the lowest that occur, rising */
    bool has_window;                             /* otherwise each frame shows its box */
    cg_bounds window;
    cg_xy extent; /* of the largest view, in the tissue's lengths */
    cg_xy panel;  /* that view on the page */
    double height;
} cg_picture;

/* Looks through some of the frames for the range of the colours, and lays out the page. */
bool cg_picture_plan(cg_picture *picture, const cg_recording *recording,
                     const cg_render_request *request, cg_error *error);

/* With the field that gives the colours. */
bool cg_picture_read(const cg_picture *picture, int64_t frame, cg_scene *scene, cg_error *error);

uint32_t cg_bar_colour(const cg_picture *picture, double share);
uint32_t cg_colour_of(const cg_picture *picture, double value);
void cg_use_colour(cairo_t *cairo, uint32_t colour);

/* `pixel` is the size of one in the units of the page, or 0 if there are none. */
void cg_draw_cells(cairo_t *cairo, const cg_picture *picture, const cg_scene *scene, double pixel);
void cg_draw_labels(cairo_t *cairo, const cg_picture *picture, const cg_scene *scene);
