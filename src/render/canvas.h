/* One frame's view of the plane, and its place on the page. */
#pragma once

#include "picture.h"

typedef struct {
    cairo_t *cairo;
    const cg_picture *picture;
    const cg_scene *scene;
    cg_xy low, high; /* of the view */
    cg_xy origin;    /* where `low` lies on the page */
    double scale, spacing;
    bool has_outlines;
    /* As for a movie: all cells are filled first, and then each side is drawn once. */
    bool is_hasty;
} cg_canvas;

static inline cg_xy cg_on_page(const cg_canvas *c, cg_xy point)
{
    return cg_xy_of(c->origin.x + c->scale * (point.x - c->low.x),
                    c->origin.y - c->scale * (point.y - c->low.y));
}

/* Draws an item wherever one of its periodic images reaches into the view. */
static inline void cg_draw_images(const cg_canvas *c, cg_bounds bounds, int32_t item,
                                  void (*draw)(const cg_canvas *c, int32_t item, cg_xy shift))
{
    const cg_tissue *tissue = &c->scene->snapshot.tissue;
    const cg_box box = tissue->box;
    const cg_xy low = bounds.low, high = bounds.high;
    if (cg_tissue_has(tissue, CG_OPEN)) {
        if (low.x <= c->high.x && low.y <= c->high.y && high.x >= c->low.x && high.y >= c->low.y)
            draw(c, item, cg_xy_of(0, 0));
        return;
    }
    for (int64_t j = (int64_t)ceil((c->low.y - high.y) / box.ly);
         low.y + (double)j * box.ly <= c->high.y; j++) {
        const double tilt = (double)j * box.xy;
        for (int64_t i = (int64_t)ceil((c->low.x - high.x - tilt) / box.lx);
             low.x + tilt + (double)i * box.lx <= c->high.x; i++)
            draw(c, item, cg_box_vector(box, (double)i, (double)j));
    }
}

void cg_draw_walls(const cg_canvas *c, double opacity);
