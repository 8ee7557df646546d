/* The tissue itself. The view is a rectangle of the periodic plane, so each image of a cell that
 * reaches into it is drawn, and cut off at its edge. */
#include "canvas.h"
#include "cellgpu/contour.h"
#include "cellgpu/polygons.h"

static void line_to(const cg_canvas *c, cg_xy point)
{
    const cg_xy at = cg_on_page(c, point);
    cairo_line_to(c->cairo, at.x, at.y);
}

/* From its start, where the path must be. The page's y points down. */
static void follow_side(const cg_canvas *c, const cg_contour *contour, cg_xy shift)
{
    const cg_contour_side *side = &contour->side;
    if (side->arc == 0) {
        line_to(c, cg_xy_add(side->to, shift));
        return;
    }
    const cg_xy centre = contour->tissue->position[contour->cell];
    const cg_xy at = cg_on_page(c, cg_xy_add(centre, shift));
    const double start = atan2(centre.y - side->from.y, side->from.x - centre.x);
    cairo_arc_negative(c->cairo, at.x, at.y, c->scale * contour->tissue->cell_radius, start,
                       start - side->arc);
}

static void trace_side(const cg_canvas *c, const cg_contour *contour, cg_xy shift)
{
    cairo_new_sub_path(c->cairo);
    line_to(c, cg_xy_add(contour->side.from, shift));
    follow_side(c, contour, shift);
}

static bool is_chosen(const cg_canvas *c, int32_t cell)
{
    return cg_is_of_type(c->scene->snapshot.tissue.species[cell], c->picture->request->type);
}

static uint32_t outline_colour(bool chosen)
{
    return chosen ? 0x1A1A1A : 0xBBBBBB;
}

static void draw_polygon(const cg_canvas *c, int32_t cell, cg_xy shift)
{
    const cg_tissue *tissue = &c->scene->snapshot.tissue;
    for (cg_contour contour = cg_contour_of(tissue, cell); cg_contour_next(&contour);)
        follow_side(c, &contour, shift);
    cairo_close_path(c->cairo);
    const double value = c->scene->value[c->picture->request->colour][cell];
    cg_use_colour(c->cairo, is_chosen(c, cell) ? cg_colour_of(c->picture, value) : 0xEFEFEF);
    cairo_fill_preserve(c->cairo);
    cg_use_colour(c->cairo, outline_colour(is_chosen(c, cell)));
    if (c->has_outlines && !c->is_hasty)
        cairo_stroke(c->cairo);
    cairo_new_path(c->cairo);
}

/* A side belongs to the chosen one of its two cells, or else to the first. */
static void trace_own_sides(const cg_canvas *c, int32_t cell, cg_xy shift)
{
    const cg_tissue *tissue = &c->scene->snapshot.tissue;
    for (cg_contour contour = cg_contour_of(tissue, cell); cg_contour_next(&contour);) {
        const int32_t other = contour.side.neighbour;
        if (other == CG_NO_CELL ||
            (is_chosen(c, cell) == is_chosen(c, other) ? cell <= other : is_chosen(c, cell)))
            trace_side(c, &contour, shift);
    }
}

static void draw_rim(const cg_canvas *c, int32_t cell, cg_xy shift)
{
    const cg_tissue *tissue = &c->scene->snapshot.tissue;
    for (cg_contour contour = cg_contour_of(tissue, cell); cg_contour_next(&contour);)
        if (contour.side.neighbour == CG_NO_CELL)
            trace_side(c, &contour, shift);
    cg_use_colour(c->cairo, outline_colour(true));
    cairo_stroke(c->cairo);
}

/* White with a dark rim, to show on every colour. It is two thirds as long as `along`. */
static void draw_arrow(const cg_canvas *c, cg_xy centre, cg_xy along)
{
    static const cg_xy arrow[] = {{0.34, 0},       {0.08, 0.14},   {0.08, 0.045}, {-0.32, 0.045},
                                  {-0.32, -0.045}, {0.08, -0.045}, {0.08, -0.14}};
    for (const cg_xy *p = arrow; p < arrow + CG_COUNT(arrow); p++)
        line_to(c, cg_xy_add(centre, cg_xy_of(p->x * along.x - p->y * along.y,
                                              p->x * along.y + p->y * along.x)));
    cairo_close_path(c->cairo);
    cg_use_colour(c->cairo, 0xFFFFFF);
    cairo_fill_preserve(c->cairo);
    cg_use_colour(c->cairo, 0x1A1A1A);
    cairo_stroke(c->cairo);
}

static void draw_director(const cg_canvas *c, int32_t cell, cg_xy shift)
{
    const double angle = c->scene->snapshot.tissue.director[cell];
    draw_arrow(c, cg_xy_add(c->scene->snapshot.centre[cell], shift),
               cg_xy_scale(c->spacing, cg_xy_of(cos(angle), sin(angle))));
}

/* On the centre, or on each vertex. */
static void draw_mode(const cg_canvas *c, int32_t cell, cg_xy shift)
{
    const cg_tissue *tissue = &c->scene->snapshot.tissue;
    const cg_mode_shape *mode = c->picture->request->mode;
    const double scale = c->spacing / mode->largest;
    if (tissue->model == CG_SPV) {
        draw_arrow(c, cg_xy_add(c->scene->snapshot.centre[cell], shift),
                   cg_xy_scale(1.5 * scale, mode->motion[cell]));
        return;
    }
    int32_t corner = tissue->mesh.first_corner[cell];
    do {
        draw_arrow(c, cg_xy_add(cg_vertex_at(tissue, corner), shift),
                   cg_xy_scale(scale, mode->motion[cg_triangle_of(corner)]));
        corner = cg_swing(&tissue->mesh, corner);
    } while (corner != tissue->mesh.first_corner[cell]);
}

/* Through the centre, and longer for a longer cell. */
static void draw_long_axis(const cg_canvas *c, int32_t cell, cg_xy shift)
{
    const double angle = c->scene->value[CG_CELL_ORIENTATION][cell];
    if (isnan(angle))
        return;
    const double length = 0.5 * c->spacing * (1 - 1 / c->scene->value[CG_CELL_ASPECT_RATIO][cell]);
    const cg_xy half = cg_xy_scale(length, cg_xy_of(cos(angle), sin(angle)));
    const cg_xy centre = cg_xy_add(c->scene->snapshot.centre[cell], shift);
    line_to(c, cg_xy_sub(centre, half));
    line_to(c, cg_xy_add(centre, half));
    const bool is_on_dark =
        c->picture->request->colour == CG_CELL_NEMATIC_ORDER &&
        c->scene->value[CG_CELL_NEMATIC_ORDER][cell] < (c->picture->low + c->picture->high) / 2;
    cg_use_colour(c->cairo, is_on_dark ? 0xFFFFFF : 0x1A1A1A);
    cairo_stroke(c->cairo);
}

/* With round ends, since a new side is often very short. */
static void draw_new_sides(const cg_canvas *c, int32_t cell, cg_xy shift)
{
    const cg_tissue *tissue = &c->scene->snapshot.tissue;
    for (cg_contour contour = cg_contour_of(tissue, cell); cg_contour_next(&contour);) {
        if (contour.side.neighbour != CG_NO_CELL && c->scene->is_new_side[contour.side.corner]) {
            trace_side(c, &contour, shift);
            cg_use_colour(c->cairo, 0x08306B);
            cairo_stroke(c->cairo);
        }
    }
}

static void for_each_image(const cg_canvas *c, int32_t cell,
                           void (*draw)(const cg_canvas *c, int32_t cell, cg_xy shift))
{
    const cg_xy centre = c->scene->snapshot.centre[cell];
    const cg_bounds bounds = cg_bounds_of_cell(&c->scene->snapshot.tissue, cell);
    cg_draw_images(c, cg_join_bounds(bounds, (cg_bounds){centre, centre}), cell, draw);
}

static void for_each_chosen(const cg_canvas *c,
                            void (*draw)(const cg_canvas *c, int32_t cell, cg_xy shift))
{
    for (int32_t cell = 0; cell < c->scene->snapshot.tissue.mesh.cells; cell++)
        if (is_chosen(c, cell))
            for_each_image(c, cell, draw);
}

static void draw_sides(const cg_canvas *c, bool chosen)
{
    enum { CELLS_PER_STROKE = 4096 };
    cg_use_colour(c->cairo, outline_colour(chosen));
    for (int32_t cell = 0; cell < c->scene->snapshot.tissue.mesh.cells; cell++) {
        if (is_chosen(c, cell) == chosen)
            for_each_image(c, cell, trace_own_sides);
        if ((cell + 1) % CELLS_PER_STROKE == 0)
            cairo_stroke(c->cairo);
    }
    cairo_stroke(c->cairo);
}

static cg_canvas canvas_for(cairo_t *cairo, const cg_picture *picture, const cg_scene *scene,
                            double pixel)
{
    const cg_tissue *tissue = &scene->snapshot.tissue;
    cg_canvas c = {cairo,
                   picture,
                   scene,
                   picture->window.low,
                   picture->window.high,
                   .scale = picture->panel.x / picture->extent.x,
                   .spacing = cg_tissue_spacing(tissue)};
    if (!picture->has_window)
        c.high = cg_xy_of(tissue->box.lx, tissue->box.ly);
    const cg_xy size = cg_xy_scale(c.scale, cg_xy_sub(c.high, c.low));
    c.origin = cg_xy_of(CG_MARGIN + (picture->panel.x - size.x) / 2,
                        CG_MARGIN + (picture->panel.y + size.y) / 2);
    c.has_outlines = c.scale * c.spacing >= 5 * pixel;
    c.is_hasty = c.has_outlines && cg_is_movie(picture->request->path);
    return c;
}

void cg_draw_cells(cairo_t *cairo, const cg_picture *picture, const cg_scene *scene, double pixel)
{
    const cg_tissue *tissue = &scene->snapshot.tissue;
    const cg_canvas c = canvas_for(cairo, picture, scene, pixel);
    const cg_xy size = cg_xy_scale(c.scale, cg_xy_sub(c.high, c.low));
    const double cell_size = c.scale * c.spacing;

    cairo_save(cairo);
    cairo_rectangle(cairo, c.origin.x, c.origin.y - size.y, size.x, size.y);
    cairo_clip(cairo);
    const bool has_rim = cg_tissue_has(tissue, CG_RIM);
    if (has_rim)
        cg_draw_walls(&c, 1);
    /* With no outlines to hide them, blended edges would let the paper through. */
    if (!c.has_outlines || c.is_hasty)
        cairo_set_antialias(cairo, CAIRO_ANTIALIAS_NONE);
    cairo_set_line_join(cairo, CAIRO_LINE_JOIN_BEVEL);
    cairo_set_line_width(cairo, fmin(0.05 * cell_size, 0.7));
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++)
        if (!is_chosen(&c, cell))
            for_each_image(&c, cell, draw_polygon);
    for_each_chosen(&c, draw_polygon);
    if (c.is_hasty) {
        cairo_set_antialias(cairo, CAIRO_ANTIALIAS_FAST);
        draw_sides(&c, false);
        draw_sides(&c, true);
    }
    cairo_set_line_cap(cairo, CAIRO_LINE_CAP_ROUND);
    cairo_set_line_width(cairo, fmin(0.09 * cell_size, 1.1));
    if (has_rim && c.has_outlines)
        for_each_chosen(&c, draw_rim);
    /* Confluent cells cover the walls. */
    if (!has_rim)
        cg_draw_walls(&c, 0.75);
    cairo_set_line_width(cairo, fmin(0.07 * cell_size, 1.2));
    if (c.has_outlines && scene->value[CG_CELL_ORIENTATION])
        for_each_chosen(&c, draw_long_axis);
    cairo_set_line_width(cairo, fmin(0.2 * cell_size, 3));
    if (c.has_outlines && scene->is_new_side)
        for_each_chosen(&c, draw_new_sides);
    cairo_set_line_width(cairo, fmin(0.025 * cell_size, 0.4));
    if (picture->request->directors)
        for_each_chosen(&c, draw_director);
    if (picture->request->mode && c.has_outlines)
        for_each_chosen(&c, draw_mode);
    cairo_restore(cairo);

    cairo_rectangle(cairo, c.origin.x, c.origin.y - size.y, size.x, size.y);
    cairo_set_line_width(cairo, 0.6);
    cg_use_colour(cairo, 0);
    cairo_stroke(cairo);
}
