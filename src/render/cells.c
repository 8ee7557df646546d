/* The tissue itself. The view is a rectangle of the periodic plane, so each image of a cell that
 * reaches into it is drawn, and cut off at its edge. */
#include "cellgpu/polygons.h"
#include "picture.h"

typedef struct {
    cairo_t *cairo;
    const cg_picture *picture;
    const cg_scene *scene;
    cg_xy low, high; /* of the view */
    cg_xy origin;    /* where `low` lies on the page */
    double scale, spacing;
    bool has_outlines;
} canvas;

static void line_to(const canvas *c, cg_xy point)
{
    cairo_line_to(c->cairo, c->origin.x + c->scale * (point.x - c->low.x),
                  c->origin.y - c->scale * (point.y - c->low.y));
}

static void draw_polygon(const canvas *c, int32_t cell, cg_xy shift)
{
    const cg_tissue *tissue = &c->scene->snapshot.tissue;
    int32_t corner = tissue->mesh.first_corner[cell];
    do {
        line_to(c, cg_xy_add(cg_vertex_at(tissue, corner), shift));
        corner = cg_swing(&tissue->mesh, corner);
    } while (corner != tissue->mesh.first_corner[cell]);
    cairo_close_path(c->cairo);
    cg_use_colour(c->cairo,
                  cg_colour_of(c->picture, c->scene->value[c->picture->request->colour][cell]));
    cairo_fill_preserve(c->cairo);
    cg_use_colour(c->cairo, 0x1A1A1A);
    if (c->has_outlines)
        cairo_stroke(c->cairo);
    cairo_new_path(c->cairo);
}

/* White with a dark rim, to show on every colour. */
static void draw_director(const canvas *c, int32_t cell, cg_xy shift)
{
    static const cg_xy arrow[] = {{0.34, 0},       {0.08, 0.14},   {0.08, 0.045}, {-0.32, 0.045},
                                  {-0.32, -0.045}, {0.08, -0.045}, {0.08, -0.14}};
    const double angle = c->scene->snapshot.tissue.director[cell];
    const cg_xy along = cg_xy_scale(c->spacing, cg_xy_of(cos(angle), sin(angle)));
    const cg_xy centre = cg_xy_add(c->scene->snapshot.centre[cell], shift);
    for (const cg_xy *p = arrow; p < arrow + CG_COUNT(arrow); p++)
        line_to(c, cg_xy_add(centre, cg_xy_of(p->x * along.x - p->y * along.y,
                                              p->x * along.y + p->y * along.x)));
    cairo_close_path(c->cairo);
    cg_use_colour(c->cairo, 0xFFFFFF);
    cairo_fill_preserve(c->cairo);
    cg_use_colour(c->cairo, 0x1A1A1A);
    cairo_stroke(c->cairo);
}

static void for_each_image(const canvas *c, int32_t cell,
                           void (*draw)(const canvas *c, int32_t cell, cg_xy shift))
{
    const cg_tissue *tissue = &c->scene->snapshot.tissue;
    const cg_box box = tissue->box;
    cg_xy low = c->scene->snapshot.centre[cell], high = low;
    int32_t corner = tissue->mesh.first_corner[cell];
    do {
        const cg_xy vertex = cg_vertex_at(tissue, corner);
        low = cg_xy_of(fmin(low.x, vertex.x), fmin(low.y, vertex.y));
        high = cg_xy_of(fmax(high.x, vertex.x), fmax(high.y, vertex.y));
        corner = cg_swing(&tissue->mesh, corner);
    } while (corner != tissue->mesh.first_corner[cell]);
    for (int64_t j = (int64_t)ceil((c->low.y - high.y) / box.ly);
         low.y + (double)j * box.ly <= c->high.y; j++) {
        const double tilt = (double)j * box.xy;
        for (int64_t i = (int64_t)ceil((c->low.x - high.x - tilt) / box.lx);
             low.x + tilt + (double)i * box.lx <= c->high.x; i++)
            draw(c, cell, cg_box_vector(box, (double)i, (double)j));
    }
}

void cg_draw_cells(cairo_t *cairo, const cg_picture *picture, const cg_scene *scene, double pixel)
{
    const cg_tissue *tissue = &scene->snapshot.tissue;
    const double *window = picture->request->window;
    canvas c = {cairo,
                picture,
                scene,
                {window[0], window[1]},
                {window[2], window[3]},
                .scale = picture->panel.x / picture->extent.x,
                .spacing = cg_tissue_spacing(tissue)};
    if (!picture->request->has_window)
        c.high = cg_xy_of(tissue->box.lx, tissue->box.ly);
    const cg_xy size = cg_xy_scale(c.scale, cg_xy_sub(c.high, c.low));
    c.origin = cg_xy_of(CG_MARGIN + (picture->panel.x - size.x) / 2,
                        CG_MARGIN + (picture->panel.y + size.y) / 2);
    const double cell_size = c.scale * c.spacing;
    c.has_outlines = cell_size >= 5 * pixel;

    cairo_save(cairo);
    cairo_rectangle(cairo, c.origin.x, c.origin.y - size.y, size.x, size.y);
    cairo_clip(cairo);
    /* With no outlines to hide them, blended edges would let the paper through. */
    if (!c.has_outlines)
        cairo_set_antialias(cairo, CAIRO_ANTIALIAS_NONE);
    cairo_set_line_join(cairo, CAIRO_LINE_JOIN_BEVEL);
    cairo_set_line_width(cairo, fmin(0.05 * cell_size, 0.7));
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++)
        for_each_image(&c, cell, draw_polygon);
    cairo_set_line_width(cairo, fmin(0.025 * cell_size, 0.4));
    for (int32_t cell = 0; picture->request->directors && cell < tissue->mesh.cells; cell++)
        for_each_image(&c, cell, draw_director);
    cairo_restore(cairo);

    cairo_rectangle(cairo, c.origin.x, c.origin.y - size.y, size.x, size.y);
    cairo_set_line_width(cairo, 0.6);
    cg_use_colour(cairo, 0);
    cairo_stroke(cairo);
}
