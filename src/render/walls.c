/* Walls, in grey. */
#include "cellgpu/walls.h"

#include "canvas.h"

/* Its surface, whatever the radius of the cells. */
static cg_wall_line surface_of(const cg_canvas *c, int32_t wall)
{
    const cg_tissue *tissue = &c->scene->snapshot.tissue;
    const cg_tissue points = {.features = tissue->features, .box = tissue->box};
    return cg_line_of_wall(&c->picture->recording->config.walls[wall], &points);
}

/* Along an axis in which it has no end, one period of it, or all of an open view. */
static cg_bounds bounds_of(const cg_canvas *c, const cg_wall_line *wall)
{
    const cg_tissue *tissue = &c->scene->snapshot.tissue;
    const cg_xy half = cg_xy_add(wall->half, cg_xy_of(wall->radius, wall->radius));
    const cg_bounds whole = cg_tissue_has(tissue, CG_OPEN)
                                ? (cg_bounds){c->low, c->high}
                                : (cg_bounds){{0, 0}, {tissue->box.lx, tissue->box.ly}};
    return (cg_bounds){{isinf(half.x) ? whole.low.x : wall->centre.x - half.x,
                        isinf(half.y) ? whole.low.y : wall->centre.y - half.y},
                       {isinf(half.x) ? whole.high.x : wall->centre.x + half.x,
                        isinf(half.y) ? whole.high.y : wall->centre.y + half.y}};
}

/* Cairo's coordinates have a limited range. */
static cg_xy near_view(const cg_canvas *c, cg_xy point)
{
    return cg_on_page(c, cg_xy_of(fmin(fmax(point.x, c->low.x), c->high.x),
                                  fmin(fmax(point.y, c->low.y), c->high.y)));
}

static void trace_region(const cg_canvas *c, int32_t index, cg_xy shift)
{
    const cg_wall_line wall = surface_of(c, index);
    cairo_new_sub_path(c->cairo);
    if (wall.radius > 0) {
        const cg_xy centre = cg_on_page(c, cg_xy_add(wall.centre, shift));
        cairo_arc(c->cairo, centre.x, centre.y, c->scale * wall.radius, 0, 2 * M_PI);
        return;
    }
    const cg_bounds bounds = bounds_of(c, &wall);
    const cg_xy low = near_view(c, cg_xy_add(bounds.low, shift)),
                high = near_view(c, cg_xy_add(bounds.high, shift));
    cairo_rectangle(c->cairo, low.x, high.y, high.x - low.x, low.y - high.y);
}

void cg_draw_walls(const cg_canvas *c, double opacity)
{
    const cg_config *config = &c->picture->recording->config;
    const cg_xy low = cg_on_page(c, c->low), high = cg_on_page(c, c->high);
    cairo_set_source_rgba(c->cairo, 0.55, 0.56, 0.6, opacity);
    for (int wall = 0; wall < config->wall_count; wall++) {
        const cg_wall_line surface = surface_of(c, wall);
        /* The view winds the other way, so the regions are holes in it. */
        if (config->walls[wall].confines)
            cairo_rectangle(c->cairo, low.x, low.y, high.x - low.x, high.y - low.y);
        cg_draw_images(c, bounds_of(c, &surface), wall, trace_region);
        cairo_fill(c->cairo);
    }
}
