/* One frame on a surface of cairo's. */
#pragma once

#include "picture.h"

bool cg_check_cairo(cairo_status_t status, const cg_picture *picture, cg_error *error);

typedef struct {
    int width, height;
} cg_pixels;

cg_pixels cg_image_size(const cg_picture *picture);
cairo_surface_t *cg_create_image(const cg_picture *picture);

bool cg_draw_page(cairo_surface_t *surface, const cg_picture *picture, int64_t frame,
                  cg_error *error);
