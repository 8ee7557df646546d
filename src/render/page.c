#include "page.h"

bool cg_check_cairo(cairo_status_t status, const cg_picture *picture, cg_error *error)
{
    return status == CAIRO_STATUS_SUCCESS ||
           cg_fail(error, "%s: cannot draw it: %s", picture->request->path,
                   cairo_status_to_string(status));
}

bool cg_draw_page(cairo_surface_t *surface, const cg_picture *picture, int64_t frame,
                  cg_error *error)
{
    const bool has_pixels = cairo_surface_get_type(surface) == CAIRO_SURFACE_TYPE_IMAGE;
    const double pixel =
        has_pixels ? (double)CG_PICTURE_WIDTH / cairo_image_surface_get_width(surface) : 0;
    cg_scene scene = {0};
    bool ok = cg_picture_read(picture, frame, &scene, error);
    if (ok) {
        cairo_t *cairo = cairo_create(surface);
        cairo_font_options_t *font = cairo_font_options_create();
        cairo_font_options_set_antialias(font, CAIRO_ANTIALIAS_GRAY);
        cairo_font_options_set_hint_metrics(font, CAIRO_HINT_METRICS_OFF);
        cairo_set_font_options(cairo, font);
        cairo_font_options_destroy(font);
        if (has_pixels)
            cairo_scale(cairo, 1 / pixel, 1 / pixel);
        cg_use_colour(cairo, 0xFFFFFF);
        cairo_paint(cairo);
        cg_draw_cells(cairo, picture, &scene, pixel);
        cg_draw_labels(cairo, picture, &scene);
        ok = cg_check_cairo(cairo_status(cairo), picture, error);
        cairo_destroy(cairo);
    }
    cg_scene_destroy(&scene);
    return ok;
}

/* Video codecs need even sides. */
cg_pixels cg_image_size(const cg_picture *picture)
{
    const double width = (double)picture->request->width;
    return (cg_pixels){2 * (int)ceil(width / 2),
                       2 * (int)ceil(width * picture->height / CG_PICTURE_WIDTH / 2)};
}

cairo_surface_t *cg_create_image(const cg_picture *picture)
{
    const cg_pixels size = cg_image_size(picture);
    return cairo_image_surface_create(CAIRO_FORMAT_RGB24, size.width, size.height);
}
