/* Reading one frame of a trajectory. Nothing in the file is trusted. */
#include <stdlib.h>

#include "cellgpu/delaunay.h"
#include "cellgpu/files.h"
#include "cellgpu/polygons.h"
#include "cellgpu/recording.h"
#include "reader.h"

typedef struct {
    cg_reader *reader;
    hsize_t frame;
    double (*rows)[3]; /* room for any element */
} source;

static void read_vectors(source *s, const char *element, int32_t count, cg_xy *vector)
{
    cg_reader_get(s->reader, element, s->frame, H5T_NATIVE_DOUBLE, count, 3, s->rows);
    for (int32_t i = 0; s->reader->h5.ok && i < count; i++) {
        vector[i] = cg_xy_of(s->rows[i][0], s->rows[i][1]);
        if (!(fabs(vector[i].x) <= 1e13 && fabs(vector[i].y) <= 1e13))
            cg_h5_reject(&s->reader->h5, "row %d of %s is not a usable %s", i, element,
                         strrchr(element, '/') + 1);
    }
}

static void read_images(source *s, const char *element, int32_t count, cg_wraps *wraps)
{
    if (!cg_h5_exists(&s->reader->h5, element))
        return;
    cg_reader_get(s->reader, element, s->frame, H5T_NATIVE_DOUBLE, count, 3, s->rows);
    for (int32_t i = 0; s->reader->h5.ok && i < count; i++) {
        if (fabs(s->rows[i][0]) <= 1e9 && fabs(s->rows[i][1]) <= 1e9)
            wraps[i] = (cg_wraps){(int32_t)s->rows[i][0], (int32_t)s->rows[i][1]};
        else
            cg_h5_reject(&s->reader->h5, "row %d of %s is not a usable image", i, element);
    }
}

/* Where cells divide and die, each frame has its own values. */
static void read_parameter(source *s, cg_tissue *tissue, cg_parameter which)
{
    cg_h5 *h5 = &s->reader->h5;
    const cg_path path =
        cg_path_with(s->reader->cells_change ? "/particles/cells/" : "/parameters/cells/",
                     cg_parameter_names[which]);
    if (!cg_h5_exists(h5, path.text))
        return;
    h5->ok = cg_tissue_vary(tissue, which, h5->error);
    double *values = tissue->parameter[which].per_cell;
    if (s->reader->cells_change)
        cg_reader_get(s->reader, path.text, s->frame, H5T_NATIVE_DOUBLE, tissue->mesh.cells, 1,
                      values);
    else
        cg_h5_read_array(h5, path.text, H5T_NATIVE_DOUBLE, values, (size_t)tissue->mesh.cells);
    for (int32_t cell = 0; h5->ok && cell < tissue->mesh.cells; cell++)
        h5->ok =
            cg_key_check_range(&cg_keys[CG_KEY_FIRST_PARAMETER + which], values[cell], h5->error);
}

static void read_ids(source *s, int32_t *id, int32_t cells)
{
    for (int32_t row = 0; row < cells; row++)
        id[row] = row;
    if (s->reader->cells_change)
        cg_reader_get(s->reader, "/particles/cells/id", s->frame, H5T_NATIVE_INT32, cells, 1, id);
    for (int32_t row = 0; row < cells; row++)
        if (id[row] <= (row ? id[row - 1] : CG_NO_CELL))
            cg_h5_reject(&s->reader->h5, "the id in row %d is out of order", row);
}

static void read_cell_data(source *s, cg_snapshot *snapshot)
{
    cg_h5 *h5 = &s->reader->h5;
    cg_tissue *tissue = &snapshot->tissue;
    const int32_t cells = tissue->mesh.cells;
    read_ids(s, snapshot->id, cells);
    read_vectors(s, "/particles/cells/position", cells, snapshot->centre);
    read_images(s, "/particles/cells/image", cells, tissue->cell_wraps);
    cg_reader_rewrap(s->reader, s->frame, cells, snapshot->centre, tissue->cell_wraps);
    if (cg_h5_exists(h5, "/particles/cells/species"))
        cg_reader_get(s->reader, "/particles/cells/species", s->frame, H5T_NATIVE_INT32, cells, 1,
                      tissue->species);
    snapshot->has_directors = cg_h5_exists(h5, "/particles/cells/director");
    if (snapshot->has_directors)
        cg_reader_get(s->reader, "/particles/cells/director", s->frame, H5T_NATIVE_DOUBLE, cells, 1,
                      tissue->director);
    for (int32_t cell = 0; cell < cells; cell++) {
        if (!isfinite(tissue->director[cell]))
            cg_h5_reject(h5, "the director of cell %d is not a finite number", cell);
        if (fabs(tissue->director[cell]) > 4)
            tissue->director[cell] = remainder(tissue->director[cell], 2 * M_PI);
    }
    for (int which = 0; which < CG_PARAMETER_COUNT; which++)
        read_parameter(s, tissue, which);
}

/* With a rim, each frame has its own number. */
static void count_vertices(source *s, cg_tissue *tissue)
{
    cg_h5 *h5 = &s->reader->h5;
    int64_t vertices = 0;
    cg_reader_get(s->reader, "/observables/vertices", s->frame, H5T_NATIVE_INT64, 0, 1, &vertices);
    const hsize_t rows = cg_h5_shape_of(h5, "/particles/vertices/position/value").size[1];
    if (vertices < 3 || vertices > INT32_MAX || (hsize_t)vertices > rows)
        cg_h5_reject(h5, "/observables/vertices does not match their positions");
    free(s->rows);
    s->rows = NULL;
    h5->ok = h5->ok && cg_tissue_set_vertex_count(tissue, (int32_t)vertices, h5->error) &&
             CG_NEW(s->rows, vertices, h5->error);
}

static int compare_ids(const void *a, const void *b)
{
    return (*(const int32_t *)a > *(const int32_t *)b) -
           (*(const int32_t *)a < *(const int32_t *)b);
}

/* The corner of the vertex with this id that faces the same edge as `edge`, or -1. */
static int32_t corner_across(const cg_mesh *mesh, const int32_t *ids, const int32_t *link,
                             int32_t edge)
{
    const int32_t *found =
        bsearch(&link[edge], ids, (size_t)cg_vertex_count(mesh), sizeof *ids, compare_ids);
    for (int32_t k = 0; found && k < 3; k++) {
        const int32_t far = 3 * (int32_t)(found - ids) + k;
        if (link[far] == ids[cg_triangle_of(edge)] &&
            mesh->corner_cell[cg_next(edge)] == mesh->corner_cell[cg_previous(far)])
            return far;
    }
    return -1;
}

static void read_links(source *s, cg_mesh *mesh)
{
    const int32_t vertices = cg_vertex_count(mesh);
    int32_t *ids = (int32_t *)s->rows, *link = ids + vertices;
    cg_reader_get(s->reader, "/particles/vertices/id", s->frame, H5T_NATIVE_INT32, vertices, 1,
                  ids);
    cg_reader_get(s->reader, "/connectivity/vertex_links", s->frame, H5T_NATIVE_INT32, vertices, 3,
                  link);
    memset(mesh->first_corner, -1, (size_t)mesh->cells * sizeof *mesh->first_corner);
    for (int32_t edge = cg_corner_count(mesh) - 1; s->reader->h5.ok && edge >= 0; edge--) {
        mesh->opposite[edge] = link[edge] < 0 ? edge : corner_across(mesh, ids, link, edge);
        if (mesh->corner_cell[edge] != CG_NO_CELL)
            mesh->first_corner[mesh->corner_cell[edge]] = edge;
    }
}

static void read_polygons(source *s, cg_snapshot *snapshot)
{
    cg_h5 *h5 = &s->reader->h5;
    cg_tissue *tissue = &snapshot->tissue;
    if (!cg_h5_exists(h5, "/particles/vertices/position") || !cg_h5_exists(h5, "/connectivity"))
        cg_h5_reject(
            h5, "its polygons need the fields vertices and connectivity, which were switched off");
    const bool has_rim = cg_has_free_edges(tissue);
    if (h5->ok && has_rim)
        count_vertices(s, tissue);
    if (!h5->ok)
        return;
    const int32_t vertices = cg_vertex_count(&tissue->mesh);
    read_vectors(s, "/particles/vertices/position", vertices, tissue->position);
    read_images(s, "/particles/vertices/image", vertices, tissue->vertex_wraps);
    cg_reader_rewrap(s->reader, s->frame, vertices, tissue->position, tissue->vertex_wraps);
    int32_t *owner = tissue->mesh.corner_cell;
    cg_reader_get(s->reader, "/connectivity/vertex_cells", s->frame, H5T_NATIVE_INT32, vertices, 3,
                  owner);
    for (int32_t corner = 0; h5->ok && corner < cg_corner_count(&tissue->mesh); corner++) {
        const int32_t id = owner[corner];
        owner[corner] = cg_snapshot_find(snapshot, id);
        if (owner[corner] < 0 && !(has_rim && id == CG_NO_CELL))
            cg_h5_reject(h5, "vertex %d belongs to cell %d, which does not exist",
                         cg_triangle_of(corner), id);
    }
    if (h5->ok && has_rim)
        read_links(s, &tissue->mesh);
    if (!h5->ok)
        return;
    h5->ok = cg_tissue_gather_polygons(tissue, snapshot->centre, h5->error);
    if (!h5->ok)
        cg_error_append(h5->error, "; a file does not tell the shape of a cell that reaches over "
                                   "half the box from its centre");
}

/* The config tells what kind of edges the tissue has. */
static void read_edges(source *s, const cg_config *config, cg_tissue *tissue)
{
    cg_h5 *h5 = &s->reader->h5;
    if (!cg_config_has_rim(config))
        return;
    tissue->cell_radius = config->cell_radius;
    tissue->first_side = cg_longest_side(tissue->box);
    cg_reader_get(s->reader, "/observables/area", s->frame, H5T_NATIVE_DOUBLE, 0, 1, &tissue->area);
    if (!(tissue->area > 0 && tissue->area < INFINITY))
        cg_h5_reject(h5, "/observables/area is not a positive number");
    h5->ok = h5->ok && cg_tissue_add(tissue, cg_config_edges(config), h5->error);
}

static void read_frame(source *s, const cg_config *config, cg_snapshot_depth depth,
                       cg_snapshot *snapshot)
{
    cg_h5 *h5 = &s->reader->h5;
    cg_tissue *tissue = &snapshot->tissue;
    const int32_t cells = cg_reader_cells(s->reader, s->frame);
    h5->ok = h5->ok &&
             cg_tissue_create(tissue, depth == CG_WITH_MESH ? s->reader->model : CG_SPV, cells,
                              h5->error) &&
             CG_NEW(snapshot->centre, cells, h5->error) && CG_NEW(snapshot->id, cells, h5->error) &&
             CG_NEW(s->rows, cg_vertex_count(&tissue->mesh), h5->error);
    if (!h5->ok)
        return;
    tissue->box = cg_reader_box(s->reader, s->frame);
    read_cell_data(s, snapshot);
    read_edges(s, config, tissue);
    if (tissue->model == CG_AVM) {
        read_polygons(s, snapshot);
        return;
    }
    int32_t duplicates[2];
    memcpy(tissue->position, snapshot->centre, (size_t)cells * sizeof(cg_xy));
    if (h5->ok && cg_tissue_has(tissue, CG_OPEN))
        tissue->middle = cg_middle_of_bounds(cg_bounds_of(tissue->position, (size_t)cells));
    h5->ok = h5->ok && (depth == CG_CENTRES_ONLY || cg_triangulate(tissue, duplicates, h5->error));
}

bool cg_recording_read(const cg_recording *recording, int64_t frame, cg_snapshot_depth depth,
                       cg_snapshot *snapshot, cg_error *error)
{
    cg_reader reader = cg_reader_borrow(recording->reader, error);
    source s = {&reader, (hsize_t)frame};
    cg_snapshot_destroy(snapshot);
    read_frame(&s, &recording->config, depth, snapshot);
    snapshot->tissue.step = recording->step[frame];
    free(s.rows);
    return s.reader->h5.ok || cg_blame(error, recording->path);
}

static const char *velocity_path(const cg_recording *recording)
{
    return recording->model == CG_SPV ? "/particles/cells/velocity"
                                      : "/particles/vertices/velocity";
}

bool cg_recording_has_velocities(const cg_recording *recording)
{
    return cg_recording_has(recording, velocity_path(recording));
}

bool cg_recording_read_momenta(const cg_recording *recording, int64_t frame, cg_tissue *tissue,
                               cg_error *error)
{
    cg_reader reader = cg_reader_borrow(recording->reader, error);
    source s = {&reader, (hsize_t)frame};
    if (!cg_tissue_add(tissue, CG_MOMENTA, error) ||
        !CG_NEW(s.rows, cg_tissue_points(tissue), error))
        return false;
    read_vectors(&s, velocity_path(recording), cg_tissue_points(tissue), tissue->momentum);
    free(s.rows);
    return s.reader->h5.ok || cg_blame(error, recording->path);
}

void cg_snapshot_destroy(cg_snapshot *snapshot)
{
    cg_tissue_destroy(&snapshot->tissue);
    free(snapshot->centre);
    free(snapshot->id);
    *snapshot = (cg_snapshot){0};
}

int32_t cg_snapshot_find(const cg_snapshot *snapshot, int32_t id)
{
    const int32_t cells = snapshot->tissue.mesh.cells;
    if (id >= 0 && id < cells && snapshot->id[id] == id)
        return id;
    const int32_t *found = bsearch(&id, snapshot->id, (size_t)cells, sizeof id, compare_ids);
    return found ? (int32_t)(found - snapshot->id) : -1;
}
