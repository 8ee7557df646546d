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
    bool
        is_hasty; /* as for a movie: all cells are filled first, and then each side is drawn once */
} canvas;

static void line_to(const canvas *c, cg_xy point)
{
    cairo_line_to(c->cairo, c->origin.x + c->scale * (point.x - c->low.x),
                  c->origin.y - c->scale * (point.y - c->low.y));
}

static bool is_chosen(const canvas *c, int32_t cell)
{
    return cg_is_of_type(c->scene->snapshot.tissue.species[cell], c->picture->request->type);
}

static uint32_t outline_colour(bool chosen)
{
    return chosen ? 0x1A1A1A : 0xBBBBBB;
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
    const double value = c->scene->value[c->picture->request->colour][cell];
    cg_use_colour(c->cairo, is_chosen(c, cell) ? cg_colour_of(c->picture, value) : 0xEFEFEF);
    cairo_fill_preserve(c->cairo);
    cg_use_colour(c->cairo, outline_colour(is_chosen(c, cell)));
    if (c->has_outlines && !c->is_hasty)
        cairo_stroke(c->cairo);
    cairo_new_path(c->cairo);
}

/* A side belongs to the chosen one of its two cells, or else to the first. */
static void trace_own_sides(const canvas *c, int32_t cell, cg_xy shift)
{
    const cg_tissue *tissue = &c->scene->snapshot.tissue;
    int32_t corner = tissue->mesh.first_corner[cell];
    do {
        const int32_t other = tissue->mesh.corner_cell[cg_next(corner)];
        if (is_chosen(c, cell) == is_chosen(c, other) ? cell <= other : is_chosen(c, cell)) {
            cairo_new_sub_path(c->cairo);
            line_to(c,
                    cg_xy_add(cg_vertex_at(tissue, cg_swing_back(&tissue->mesh, corner)), shift));
            line_to(c, cg_xy_add(cg_vertex_at(tissue, corner), shift));
        }
        corner = cg_swing(&tissue->mesh, corner);
    } while (corner != tissue->mesh.first_corner[cell]);
}

/* White with a dark rim, to show on every colour. It is two thirds as long as `along`. */
static void draw_arrow(const canvas *c, cg_xy centre, cg_xy along)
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

static void draw_director(const canvas *c, int32_t cell, cg_xy shift)
{
    const double angle = c->scene->snapshot.tissue.director[cell];
    draw_arrow(c, cg_xy_add(c->scene->snapshot.centre[cell], shift),
               cg_xy_scale(c->spacing, cg_xy_of(cos(angle), sin(angle))));
}

/* On the centre, or on each vertex. */
static void draw_mode(const canvas *c, int32_t cell, cg_xy shift)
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
static void draw_long_axis(const canvas *c, int32_t cell, cg_xy shift)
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
static void draw_new_sides(const canvas *c, int32_t cell, cg_xy shift)
{
    const cg_tissue *tissue = &c->scene->snapshot.tissue;
    int32_t corner = tissue->mesh.first_corner[cell];
    do {
        if (c->scene->is_new_side[corner]) {
            line_to(c,
                    cg_xy_add(cg_vertex_at(tissue, cg_swing_back(&tissue->mesh, corner)), shift));
            line_to(c, cg_xy_add(cg_vertex_at(tissue, corner), shift));
            cg_use_colour(c->cairo, 0x08306B);
            cairo_stroke(c->cairo);
        }
        corner = cg_swing(&tissue->mesh, corner);
    } while (corner != tissue->mesh.first_corner[cell]);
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

static void for_each_chosen(const canvas *c,
                            void (*draw)(const canvas *c, int32_t cell, cg_xy shift))
{
    for (int32_t cell = 0; cell < c->scene->snapshot.tissue.mesh.cells; cell++)
        if (is_chosen(c, cell))
            for_each_image(c, cell, draw);
}

static void draw_sides(const canvas *c, bool chosen)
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
    c.is_hasty = c.has_outlines && cg_is_movie(picture->request->path);

    cairo_save(cairo);
    cairo_rectangle(cairo, c.origin.x, c.origin.y - size.y, size.x, size.y);
    cairo_clip(cairo);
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
