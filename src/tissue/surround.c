/* An open AVM tissue from centres. Voronoi cells on the rim would have no end, so the centres are
 * surrounded with extra ones, whose cells are then cut out. */
#include <stdlib.h>

#include "cellgpu/cell_list.h"
#include "cellgpu/cut_out.h"
#include "cellgpu/layout.h"
#include "cellgpu/memory.h"

typedef struct {
    cg_xy *centre; /* moved into the middle of a box */
    int32_t cells;
    cg_cell_list bins;
    double *reach; /* how far each centre's neighbours are */
    double usual;
    cg_list extra; /* cg_xy */
    cg_list reach_of_extra;
} patch;

enum { NEIGHBOURS = 3 }; /* a search round a centre finds that itself first */

/* A search round one place. */
typedef struct {
    const cg_xy *points;
    cg_xy place;
    double nearest[1 + NEIGHBOURS]; /* distances, in order */
    bool *is_crowded;
    double crowding;
} search;

static double distance_to(const search *s, int32_t point)
{
    const cg_xy apart = cg_xy_sub(s->points[point], s->place);
    return sqrt(cg_xy_dot(apart, apart));
}

static void keep_nearest(void *context, int32_t point, cg_image image)
{
    search *s = context;
    double distance = distance_to(s, point);
    for (int k = 0; k <= NEIGHBOURS && image == 0; k++) {
        const double farther = fmax(distance, s->nearest[k]);
        s->nearest[k] = fmin(distance, s->nearest[k]);
        distance = farther;
    }
}

static search search_centres(const patch *p, cg_xy place, double radius)
{
    search s = {p->centre, place, {INFINITY, INFINITY, INFINITY, INFINITY}};
    cg_cell_list_visit(&p->bins, place, radius, keep_nearest, &s);
    return s;
}

static int compare_reals(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* The median distance to the third nearest centre, which disorder changes little. */
static double usual_distance(const patch *p, double first_radius, double widest)
{
    const int rank = p->cells > 2 * NEIGHBOURS ? NEIGHBOURS : 1;
    for (int32_t cell = 0; cell < p->cells; cell++) {
        double radius = first_radius / 2;
        do
            p->reach[cell] = search_centres(p, p->centre[cell], radius *= 2).nearest[rank];
        while (p->reach[cell] > radius && radius < widest);
    }
    qsort(p->reach, (size_t)p->cells, sizeof *p->reach, compare_reals);
    return p->reach[p->cells / 2];
}

static const double longest_reach = 4; /* in usual distances */

/* Large cells have distant neighbours, and must not get a hole between them. */
static void find_reaches(patch *p)
{
    for (int32_t cell = 0; cell < p->cells; cell++) {
        double second = search_centres(p, p->centre[cell], p->usual).nearest[2];
        if (second > p->usual)
            second = search_centres(p, p->centre[cell], longest_reach * p->usual).nearest[2];
        const bool is_large = p->cells > 2 * NEIGHBOURS && second <= longest_reach * p->usual;
        p->reach[cell] = is_large ? fmax(second, p->usual) : p->usual;
    }
}

enum { DIRECTIONS = 12 };

static cg_xy step_out(const patch *p, int32_t cell, int direction, double reaches)
{
    const double c = sqrt(3) / 2,
                 cosine[DIRECTIONS] = {1, c, 0.5, 0, -0.5, -c, -1, -c, -0.5, 0, 0.5, c};
    const cg_xy unit = {cosine[direction], cosine[(direction + 9) % DIRECTIONS]};
    return cg_xy_add(p->centre[cell], cg_xy_scale(reaches * p->reach[cell], unit));
}

static bool is_empty(const patch *p, cg_xy place, double radius)
{
    return search_centres(p, place, radius).nearest[0] > 0.95 * radius;
}

/* A cell is on the rim if it touches an empty disc that is twice as wide as disorder leaves them.
 * Its extras lie within 60 degrees of that. Those in the directions of a honeycomb come first, so
 * that one keeps its hexagons. */
static bool propose_extras(patch *p, int first_direction, cg_error *error)
{
    for (int32_t cell = 0; cell < p->cells; cell++) {
        const double reach = p->reach[cell];
        for (int direction = first_direction; direction < DIRECTIONS; direction += 2) {
            const cg_xy place = step_out(p, cell, direction, 1);
            bool is_outside = false;
            for (int k = is_empty(p, place, reach) ? -2 : 3; k <= 2 && !is_outside; k++)
                is_outside = is_empty(
                    p, step_out(p, cell, (direction + k + DIRECTIONS) % DIRECTIONS, 2), 2 * reach);
            if (is_outside && (!cg_list_append(&p->extra, &place, sizeof place, error) ||
                               !cg_list_append(&p->reach_of_extra, &reach, sizeof reach, error)))
                return false;
        }
    }
    return true;
}

static void mark_crowded(void *context, int32_t point, cg_image image)
{
    const search *s = context;
    s->is_crowded[point] |= image == 0 && distance_to(s, point) < s->crowding;
}

static bool add_extras(patch *p, cg_tissue *tissue, cg_error *error)
{
    const cg_xy *extra = p->extra.items;
    const int32_t count = (int32_t)p->extra.count;
    cg_cell_list bins = {0};
    bool *is_crowded = NULL;
    const bool ok = cg_cell_list_build(&bins, tissue->box, extra, count,
                                       sqrt(cg_box_area(tissue->box) / count), error) &&
                    CG_NEW(is_crowded, count, error) &&
                    cg_tissue_reserve(tissue, p->cells + count, error);
    for (int32_t k = 0; ok && k < count; k++) {
        if (is_crowded[k])
            continue;
        search s = {extra, .place = extra[k], .is_crowded = is_crowded,
                    .crowding = 0.55 * ((double *)p->reach_of_extra.items)[k]};
        cg_cell_list_visit(&bins, extra[k], s.crowding, mark_crowded, &s);
        tissue->position[tissue->mesh.cells] = extra[k];
        tissue->mesh.cell_id[tissue->mesh.cells] = tissue->mesh.cells;
        tissue->mesh.cells++;
    }
    cg_cell_list_destroy(&bins);
    free(is_crowded);
    return ok;
}

static bool cut_out_extras(cg_tissue *tissue, int32_t cells, cg_error *error)
{
    bool *is_extra;
    if (!CG_NEW(is_extra, tissue->mesh.cells, error))
        return false;
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++)
        is_extra[cell] = tissue->mesh.cell_id[cell] >= cells;
    const bool ok =
        cg_cut_out_cells(tissue, is_extra, error) && cg_renumber_vertices(tissue, error);
    free(is_extra);
    return ok;
}

/* Returns the shift that has put the centres into a box with this margin. */
static cg_xy box_in(patch *p, cg_tissue *tissue, double margin)
{
    const cg_bounds bounds = cg_bounds_of(p->centre, (size_t)p->cells);
    const cg_xy shift = cg_xy_sub(cg_xy_of(margin, margin), bounds.low);
    for (int32_t cell = 0; cell < p->cells; cell++)
        p->centre[cell] = cg_xy_add(p->centre[cell], shift);
    const cg_xy size = cg_xy_sub(bounds.high, bounds.low);
    const double side = fmax(size.x, size.y) + 2 * margin;
    tissue->box = (cg_box){side, side, 0};
    return shift;
}

static bool surround(patch *p, cg_tissue *tissue, cg_xy *shift, cg_error *error)
{
    const cg_bounds bounds = cg_bounds_of(p->centre, (size_t)p->cells);
    const double extent = fmax(bounds.high.x - bounds.low.x, bounds.high.y - bounds.low.y);
    /* A lone cell becomes the hexagon of area a0. */
    p->usual =
        extent > 0 ? extent : sqrt(cg_cell_value(&tissue->parameter[CG_A0], 0) * 2 / sqrt(3));
    const double width = p->usual / sqrt(p->cells);
    *shift = box_in(p, tissue, width);
    if (!cg_cell_list_build(&p->bins, tissue->box, p->centre, p->cells, width, error))
        return false;
    p->usual = extent > 0 ? usual_distance(p, width, 2 * extent) : p->usual;
    cg_cell_list_destroy(&p->bins);
    *shift = cg_xy_add(*shift, box_in(p, tissue, 2 * longest_reach * p->usual));
    if (!cg_cell_list_build(&p->bins, tissue->box, p->centre, p->cells, width, error))
        return false;
    find_reaches(p);
    return propose_extras(p, 0, error) && propose_extras(p, 1, error) &&
           add_extras(p, tissue, error);
}

bool cg_polygons_round_centres(cg_tissue *tissue, int32_t duplicates[2], cg_error *error)
{
    patch p = {tissue->position, tissue->mesh.cells};
    cg_xy shift = {0, 0};
    duplicates[0] = duplicates[1] = -1;
    const bool ok = CG_NEW(p.reach, p.cells, error) && surround(&p, tissue, &shift, error) &&
                    cg_layout_connect(tissue, CG_AVM, duplicates, error) &&
                    cut_out_extras(tissue, p.cells, error);
    for (int32_t vertex = 0; ok && vertex < cg_vertex_count(&tissue->mesh); vertex++)
        tissue->position[vertex] = cg_xy_sub(tissue->position[vertex], shift);
    cg_cell_list_destroy(&p.bins);
    free(p.reach);
    free(p.extra.items);
    free(p.reach_of_extra.items);
    return ok;
}
