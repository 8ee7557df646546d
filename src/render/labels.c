/* The colour bar or legend, the scale bar and the time. */
#include "cellgpu/text.h"
#include "picture.h"

enum { FONT_SIZE = 8, BAR_WIDTH = 9, GAP = 8 };

/* `anchor` is 0 for text that starts at the point, 0.5 for centred text and 1 for text that ends.
 */
static void write_text(cairo_t *cairo, cg_xy at, double anchor, double room, const char *text)
{
    const cg_path plain = cg_plain_text(text);
    cairo_text_extents_t extents;
    cairo_set_font_size(cairo, FONT_SIZE);
    cairo_text_extents(cairo, plain.text, &extents);
    const double shrink = fmin(1, room / extents.x_advance);
    cairo_set_font_size(cairo, shrink * FONT_SIZE);
    cairo_move_to(cairo, at.x - anchor * shrink * extents.x_advance,
                  at.y + 0.36 * shrink * FONT_SIZE);
    cg_use_colour(cairo, 0);
    cairo_show_text(cairo, plain.text);
    cairo_new_path(cairo);
}

/* The largest of 1, 2 or 5 times a power of ten that does not exceed the limit. */
static double round_number(double limit)
{
    const double power = pow(10, floor(log10(limit)));
    return power * (limit >= 5 * power ? 5 : limit >= 2 * power ? 2 : 1);
}

static void draw_swatches(cairo_t *cairo, const cg_picture *picture, double left, double height)
{
    static const char *const sides[] = {"≤ 4", "5", "6", "7", "≥ 8"};
    static const char *const gains[] = {"0", "1", "2", "≥ 3"};
    const bool is_gain = picture->request->colour == CG_CELL_EXCHANGES;
    const bool is_type = picture->request->colour == CG_CELL_TYPE;
    const int count =
        is_type ? picture->type_count : (int)(is_gain ? CG_COUNT(gains) : CG_COUNT(sides));
    const double pitch = fmin(13, height / (count + 1)), room = CG_PICTURE_WIDTH - 1 - left;
    write_text(cairo, cg_xy_of(left, CG_MARGIN + pitch / 2), 0, room,
               cg_cell_field_table[picture->request->colour].label);
    for (int k = 0; k < count; k++) {
        const double middle = CG_MARGIN + (k + 1.5) * pitch, side = 0.7 * pitch;
        const int32_t value = is_type ? picture->types[k] : is_gain ? k : 4 + k;
        const char *name =
            is_type ? cg_type_name(picture->recording, value) : (is_gain ? gains : sides)[k];
        cairo_rectangle(cairo, left, middle - side / 2, side, side);
        cg_use_colour(cairo, cg_colour_of(picture, value));
        cairo_fill_preserve(cairo);
        cg_use_colour(cairo, 0);
        cairo_stroke(cairo);
        const cg_real_text number = cg_print_real(value);
        write_text(cairo, cg_xy_of(left + side + 3, middle), 0, room - side - 3,
                   name ? name : number.text);
    }
}

/* A pointed end means that some cells lie beyond it. */
static void draw_colour_bar(cairo_t *cairo, const cg_picture *picture, double left, double height)
{
    enum { STOPS = 32, POINT = 7, TICK = 2 };
    const double top = CG_MARGIN + POINT, bottom = CG_MARGIN + height - POINT,
                 right = left + BAR_WIDTH;
    cairo_pattern_t *ramp = cairo_pattern_create_linear(0, bottom, 0, top);
    for (int k = 0; k <= STOPS; k++) {
        const uint32_t colour = cg_bar_colour(picture, (double)k / STOPS);
        cairo_pattern_add_color_stop_rgb(ramp, (double)k / STOPS, (colour >> 16) / 255.0,
                                         (colour >> 8 & 255) / 255.0, (colour & 255) / 255.0);
    }
    const cg_xy outline[] = {
        {left, top},     {(left + right) / 2, top - POINT * picture->clips_high},   {right, top},
        {right, bottom}, {(left + right) / 2, bottom + POINT * picture->clips_low}, {left, bottom}};
    for (size_t k = 0; k < CG_COUNT(outline); k++)
        cairo_line_to(cairo, outline[k].x, outline[k].y);
    cairo_close_path(cairo);
    cairo_set_source(cairo, ramp);
    cairo_fill_preserve(cairo);
    cairo_pattern_destroy(ramp);
    cg_use_colour(cairo, 0);
    cairo_stroke(cairo);

    const double span = picture->high - picture->low, step = round_number(span / 3.5),
                 title = CG_PICTURE_WIDTH - 6;
    for (int k = 0; k < 12; k++) {
        const double value = (ceil(picture->low / step - 1e-9) + k) * step + 0.0;
        const double y = bottom + (top - bottom) * (value - picture->low) / span;
        char text[32];
        if (y < top - 1e-6)
            break;
        cairo_move_to(cairo, right, y);
        cairo_line_to(cairo, right + TICK, y);
        cairo_stroke(cairo);
        const int decimals = (int)fmax(0, -floor(log10(step) + 1e-9));
        snprintf(text, sizeof text, decimals <= 4 && fabs(value) < 1e6 ? "%.*f" : "%.*g",
                 decimals <= 4 && fabs(value) < 1e6 ? decimals : 8, value);
        write_text(cairo, cg_xy_of(right + TICK + 1.5, y), 0, title - right - TICK - 8, text);
    }
    cairo_save(cairo);
    cairo_translate(cairo, title, (top + bottom) / 2);
    cairo_rotate(cairo, -M_PI / 2);
    write_text(cairo, cg_xy_of(0, 0), 0.5, height,
               picture->request->colours_by_mode
                   ? "amplitude over its root mean square"
                   : cg_cell_field_table[picture->request->colour].label);
    cairo_restore(cairo);
}

void cg_draw_labels(cairo_t *cairo, const cg_picture *picture, const cg_scene *scene)
{
    const double footer = picture->height - 10, height = footer - 10 - CG_MARGIN;
    const double right = CG_MARGIN + CG_PANEL_SIDE;
    cairo_select_font_face(cairo, "sans-serif", CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_NORMAL);
    cairo_set_line_width(cairo, 0.5);
    if (cg_is_category(picture->request->colour))
        draw_swatches(cairo, picture, right + GAP, height);
    else
        draw_colour_bar(cairo, picture, right + GAP, height);

    const double scale = picture->panel.x / picture->extent.x,
                 length = round_number(CG_PANEL_SIDE / scale / 4);
    char text[64];
    cairo_rectangle(cairo, CG_MARGIN, footer - 1, scale * length, 2);
    cg_use_colour(cairo, 0);
    cairo_fill(cairo);
    snprintf(text, sizeof text, "%g", length);
    write_text(cairo, cg_xy_of(CG_MARGIN + scale * length + 4, footer), 0, INFINITY, text);
    const cg_mode_shape *mode = picture->request->mode;
    if (mode)
        snprintf(text, sizeof text, "mode %d, λ = %.4g", (int)mode->number, mode->eigenvalue);
    else if (scene->is_new_side)
        snprintf(text, sizeof text, "t = %.10g to %.10g", scene->earlier_time, scene->time);
    else
        snprintf(text, sizeof text, "t = %.10g", scene->time);
    write_text(cairo, cg_xy_of(right, footer), 1, INFINITY, text);
    const int32_t type = picture->request->type;
    const cg_real_text number = cg_print_real(type);
    const char *name = cg_type_name(picture->recording, type);
    if (type != CG_EVERY_TYPE)
        write_text(cairo, cg_xy_of(CG_MARGIN + CG_PANEL_SIDE / 2.0, footer), 0.5,
                   CG_PANEL_SIDE / 4.0, cg_path_with("type ", name ? name : number.text).text);
}
