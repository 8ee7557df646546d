/* The original cellGPU's Voronoi and vertex databases. Each dataset has a flat row for each frame.
 */
#include <stdlib.h>

#include "cellgpu/cell_list.h"
#include "cellgpu/h5.h"
#include "cellgpu/polygons.h"
#include "import.h"

typedef struct {
    cg_h5 h5;
    cg_import *import;
    int64_t frame;
    int32_t cells;
    /* Of a vertex model, three to a vertex, in no particular order. */
    int32_t *neighbour, *label;
} database;

static void read_row(database *d, const char *name, hid_t type, int64_t count, void *values)
{
    cg_h5_read_row(&d->h5, name, type, (cg_h5_shape){2, {0, (hsize_t)count}}, (hsize_t)d->frame,
                   values);
}

static void read_points(database *d, const char *name, int32_t count, cg_xy *points)
{
    read_row(d, name, H5T_NATIVE_DOUBLE, 2 * count, points);
    for (int32_t i = 0; d->h5.ok && i < count; i++)
        if (!(fabs(points[i].x) <= 1e13 && fabs(points[i].y) <= 1e13))
            cg_h5_reject(&d->h5, "point %d of %s is not a usable position", i, name);
}

static void read_indices(database *d, const char *name, int32_t **indices)
{
    d->h5.ok = d->h5.ok && CG_NEW(*indices, 6 * d->cells, d->h5.error);
    read_row(d, name, H5T_NATIVE_INT32, 6 * d->cells, *indices);
    for (int32_t i = 0; d->h5.ok && i < 6 * d->cells; i++)
        if ((*indices)[i] < 0 || (*indices)[i] >= 2 * d->cells)
            cg_h5_reject(&d->h5, "entry %d of %s is out of range", i, name);
}

static int place_in(const int32_t triple[3], int32_t value)
{
    return triple[0] == value ? 0 : triple[1] == value ? 1 : triple[2] == value ? 2 : -1;
}

/* Makes corner k of each vertex face its k-th neighbour: it is the cell that the two do not share.
 */
static void match_cells_to_edges(database *d, int32_t *corner_label)
{
    for (int32_t corner = 0; d->h5.ok && corner < 6 * d->cells; corner++) {
        const int32_t *own = d->label + corner - corner % 3,
                      *other = d->label + 3 * d->neighbour[corner];
        int unshared = 0;
        for (int k = 0; k < 3; k++) {
            if (place_in(other, own[k]) < 0) {
                corner_label[corner] = own[k];
                unshared++;
            }
        }
        if (unshared != 1)
            cg_h5_reject(&d->h5, "vertices %d and %d do not share two cells", corner / 3,
                         d->neighbour[corner]);
    }
}

static void reverse(database *d, int32_t *corner_label, int32_t vertex)
{
    int32_t *const arrays[] = {corner_label + 3 * vertex, d->neighbour + 3 * vertex};
    for (size_t k = 0; k < CG_COUNT(arrays); k++) {
        const int32_t first = arrays[k][0];
        arrays[k][0] = arrays[k][1];
        arrays[k][1] = first;
    }
}

/* Twice the signed area of the triangle of a vertex's neighbours. */
static double turning_at(const database *d, int32_t vertex)
{
    const cg_tissue *tissue = d->import->tissue;
    cg_xy edge[3];
    for (int k = 0; k < 3; k++) {
        const cg_xy across =
            cg_box_fraction(tissue->box, cg_xy_sub(tissue->position[d->neighbour[3 * vertex + k]],
                                                   tissue->position[vertex]));
        edge[k] = cg_xy_of(remainder(across.x, 1), remainder(across.y, 1));
    }
    return cg_xy_cross(cg_xy_sub(edge[1], edge[0]), cg_xy_sub(edge[2], edge[0]));
}

/* Spreads one sense of rotation from vertex 0, and takes the sense that most of the tissue has. So
 * a crossed cell, which would fool a test of each vertex by itself, does no harm. */
static void orient(database *d, int32_t *corner_label)
{
    int32_t *queue = NULL, queued = 1;
    bool *seen = NULL;
    double turning = 0;
    d->h5.ok = d->h5.ok && CG_NEW(queue, 2 * d->cells + 1, d->h5.error) &&
               CG_NEW(seen, 2 * d->cells, d->h5.error);
    for (int32_t next = 0; d->h5.ok && next < queued; next++) {
        seen[queue[next]] = true;
        turning += turning_at(d, queue[next]);
        for (int32_t corner = 3 * queue[next]; corner < 3 * queue[next] + 3; corner++) {
            const int32_t other = d->neighbour[corner], *labels = corner_label + 3 * other;
            if (seen[other])
                continue;
            if (labels[(place_in(labels, corner_label[cg_previous(corner)]) + 1) % 3] !=
                corner_label[cg_next(corner)])
                reverse(d, corner_label, other);
            seen[other] = true;
            queue[queued++] = other;
        }
    }
    for (int32_t vertex = 0; d->h5.ok && turning < 0 && vertex < 2 * d->cells; vertex++)
        reverse(d, corner_label, vertex);
    free(queue);
    free(seen);
}

/* The mean of a labelled cell's vertices, which is what the original saves as its position. */
typedef struct {
    cg_xy first, sum; /* in box vectors; the sum is from the first vertex */
    int32_t vertices, cell;
    double distance2;
} outline;

typedef struct {
    outline *outline;
    cg_box box;
    cg_xy middle;
    const cg_xy *centre;
} search;

static void consider(void *context, int32_t cell, cg_image image)
{
    const search *s = context;
    const cg_xy gap =
        cg_xy_sub(cg_xy_add(s->centre[cell], cg_image_offset(s->box, image)), s->middle);
    if (cg_xy_dot(gap, gap) < s->outline->distance2) {
        s->outline->distance2 = cg_xy_dot(gap, gap);
        s->outline->cell = cell;
    }
}

/* Once it has sorted its arrays, the original writes vertex ids where cell ids belong. They still
 * tell cells apart, and each cell's saved position then tells which it is. */
static bool identify_cells(cg_tissue *tissue, cg_xy *centre, outline *outlines, cg_error *error)
{
    const int32_t cells = tissue->mesh.cells;
    int32_t *label = tissue->mesh.corner_cell;
    for (int32_t corner = 0; corner < 6 * cells; corner++) {
        outline *o = &outlines[label[corner]];
        const cg_xy at = cg_box_fraction(tissue->box, tissue->position[cg_triangle_of(corner)]);
        o->first = o->vertices++ ? o->first : at;
        o->sum = cg_xy_add(
            o->sum, cg_xy_of(remainder(at.x - o->first.x, 1), remainder(at.y - o->first.y, 1)));
    }
    cg_cell_list bins;
    const double spacing = cg_tissue_spacing(tissue);
    for (int32_t cell = 0; cell < cells; cell++)
        cg_box_wrap(tissue->box, &centre[cell]);
    if (!cg_cell_list_build(&bins, tissue->box, centre, cells, spacing, error))
        return false;
    for (outline *o = outlines; o < outlines + 2 * cells; o++) {
        const cg_xy mean = cg_xy_add(o->first, cg_xy_scale(1.0 / fmax(1, o->vertices), o->sum));
        search s = {o, tissue->box,
                    cg_box_vector(tissue->box, mean.x - floor(mean.x), mean.y - floor(mean.y)),
                    centre};
        o->distance2 = INFINITY;
        if (o->vertices > 0)
            cg_cell_list_visit(&bins, s.middle, fmin(spacing, fmin(bins.widths.x, bins.widths.y)),
                               consider, &s);
    }
    cg_cell_list_destroy(&bins);
    for (int32_t corner = 0; corner < 6 * cells; corner++)
        label[corner] = outlines[label[corner]].cell;
    return true;
}

static void read_polygons(database *d)
{
    cg_tissue *tissue = d->import->tissue;
    cg_error *error = d->h5.error;
    cg_xy *centre = NULL;
    outline *outlines = NULL;
    d->h5.ok = d->h5.ok && CG_NEW(centre, d->cells, error) && CG_NEW(outlines, 2 * d->cells, error);
    if (d->h5.ok) {
        read_points(d, "cellPosition", d->cells, centre);
        read_points(d, "vertexPosition", 2 * d->cells, tissue->position);
        read_indices(d, "vertexVertexNeighbors", &d->neighbour);
        read_indices(d, "vertexCellNeighbors", &d->label);
        match_cells_to_edges(d, tissue->mesh.corner_cell);
        orient(d, tissue->mesh.corner_cell);
        d->h5.ok = d->h5.ok && identify_cells(tissue, centre, outlines, error) &&
                   cg_tissue_gather_polygons(tissue, centre, error);
    }
    free(centre);
    free(outlines);
}

bool cg_is_original_hdf5(const char *path)
{
    cg_error ignored;
    cg_h5 h5 = cg_h5_open(path, false, &ignored);
    const bool is_original = cg_h5_exists(&h5, "boxMatrix");
    cg_h5_close(&h5);
    return is_original;
}

bool cg_import_original_hdf5(cg_import *import, cg_error *error)
{
    database d = {cg_h5_open(import->path, false, error), import};
    const bool has_vertices = cg_h5_exists(&d.h5, "vertexPosition");
    const cg_model model = has_vertices ? import->config->model : CG_SPV;
    const char *types = has_vertices ? "cellType" : "type";
    const cg_h5_shape shape = cg_h5_shape_of(&d.h5, types);
    d.h5.ok = d.h5.ok && cg_import_pick_frame(import, (int64_t)shape.size[0], &d.frame, error) &&
              cg_import_allocate(import, model, (int64_t)shape.size[1], error);
    d.cells = import->tissue->mesh.cells;
    double matrix[4] = {0};
    read_row(&d, "boxMatrix", H5T_NATIVE_DOUBLE, 4, matrix);
    read_row(&d, types, H5T_NATIVE_INT32, d.cells, import->tissue->species);
    d.h5.ok = d.h5.ok && cg_import_box_matrix(import, matrix, error);
    if (model == CG_AVM)
        read_polygons(&d);
    else
        read_points(&d, has_vertices ? "cellPosition" : "position", d.cells,
                    import->tissue->position);
    free(d.neighbour);
    free(d.label);
    return cg_h5_close(&d.h5) || cg_blame(error, import->path);
}
