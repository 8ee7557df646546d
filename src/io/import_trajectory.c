/* One frame of a trajectory, as a start. */
#include <inttypes.h>
#include <stdlib.h>

#include "cellgpu/memory.h"
#include "cellgpu/polygons.h"
#include "import.h"
#include "reader.h"

typedef struct {
    cg_reader reader;
    hsize_t frame;
    double (*rows)[3]; /* room for any element */
} source;

static void read_positions(source *s, const char *element, int32_t count, cg_xy *position)
{
    cg_reader_get(&s->reader, element, s->frame, H5T_NATIVE_DOUBLE, count, 3, s->rows);
    for (int32_t i = 0; s->reader.h5.ok && i < count; i++) {
        position[i] = cg_xy_of(s->rows[i][0], s->rows[i][1]);
        if (!(fabs(position[i].x) <= 1e13 && fabs(position[i].y) <= 1e13))
            cg_h5_reject(&s->reader.h5, "row %d of %s is not a usable position", i, element);
    }
}

static void read_images(source *s, const char *element, int32_t count, cg_wraps *wraps)
{
    if (!cg_h5_exists(&s->reader.h5, element))
        return;
    cg_reader_get(&s->reader, element, s->frame, H5T_NATIVE_DOUBLE, count, 3, s->rows);
    for (int32_t i = 0; s->reader.h5.ok && i < count; i++) {
        if (fabs(s->rows[i][0]) <= 1e9 && fabs(s->rows[i][1]) <= 1e9)
            wraps[i] = (cg_wraps){(int32_t)s->rows[i][0], (int32_t)s->rows[i][1]};
        else
            cg_h5_reject(&s->reader.h5, "row %d of %s is not a usable image", i, element);
    }
}

static void read_parameter(source *s, cg_tissue *tissue, cg_parameter which)
{
    cg_h5 *h5 = &s->reader.h5;
    char path[64];
    snprintf(path, sizeof path, "/parameters/cells/%s", cg_parameter_names[which]);
    if (!cg_h5_exists(h5, path))
        return;
    h5->ok = cg_tissue_vary(tissue, which, h5->error);
    double *values = tissue->parameter[which].per_cell;
    cg_h5_read_array(h5, path, H5T_NATIVE_DOUBLE, values, (size_t)tissue->mesh.cells);
    for (int32_t cell = 0; h5->ok && cell < tissue->mesh.cells; cell++)
        h5->ok =
            cg_key_check_range(&cg_keys[CG_KEY_FIRST_PARAMETER + which], values[cell], h5->error);
}

static void read_cell_data(source *s, cg_import *import)
{
    cg_h5 *h5 = &s->reader.h5;
    cg_tissue *tissue = import->tissue;
    const int32_t cells = tissue->mesh.cells;
    read_images(s, "/particles/cells/image", cells, tissue->cell_wraps);
    if (cg_h5_exists(h5, "/particles/cells/species"))
        cg_reader_get(&s->reader, "/particles/cells/species", s->frame, H5T_NATIVE_INT32, cells, 1,
                      tissue->species);
    import->has_directors = cg_h5_exists(h5, "/particles/cells/director");
    if (import->has_directors)
        cg_reader_get(&s->reader, "/particles/cells/director", s->frame, H5T_NATIVE_DOUBLE, cells,
                      1, tissue->director);
    for (int32_t cell = 0; cell < cells; cell++) {
        if (!isfinite(tissue->director[cell]))
            cg_h5_reject(h5, "the director of cell %d is not a finite number", cell);
        if (fabs(tissue->director[cell]) > 4)
            tissue->director[cell] = remainder(tissue->director[cell], 2 * M_PI);
    }
    for (int which = 0; which < CG_PARAMETER_COUNT; which++)
        read_parameter(s, tissue, which);
}

/* Each vertex belongs to the image of its cell whose centroid is nearest. */
static void link_polygons(source *s, cg_tissue *tissue, const cg_xy *centroid)
{
    cg_h5 *h5 = &s->reader.h5;
    cg_mesh *mesh = &tissue->mesh;
    for (int32_t corner = 0; h5->ok && corner < 6 * mesh->cells; corner++) {
        const int32_t cell = mesh->corner_cell[corner], vertex = cg_triangle_of(corner);
        if (cell < 0 || cell >= mesh->cells) {
            cg_h5_reject(h5, "vertex %d belongs to cell %d, which does not exist", vertex, cell);
            return;
        }
        const cg_xy offset = cg_xy_sub(tissue->position[vertex], centroid[cell]);
        const cg_xy boxes = cg_box_fraction(tissue->box, offset);
        if (fabs(boxes.x) + fabs(boxes.y) < 1000)
            mesh->corner_image[corner] = -cg_box_nearest_image(tissue->box, offset);
        else
            cg_h5_reject(h5, "vertex %d lies a thousand boxes from its cell", vertex);
    }
    h5->ok = h5->ok && cg_tissue_link_polygons(tissue, h5->error);
}

static void read_polygons(source *s, cg_tissue *tissue)
{
    cg_h5 *h5 = &s->reader.h5;
    const int32_t cells = tissue->mesh.cells;
    cg_xy *centroid = NULL;
    if (!cg_h5_exists(h5, "/particles/vertices/position") || !cg_h5_exists(h5, "/connectivity"))
        cg_h5_reject(h5, "an AVM start needs its fields vertices and connectivity, which were "
                         "switched off");
    h5->ok = h5->ok && CG_NEW(centroid, cells, h5->error);
    if (!h5->ok)
        return;
    read_positions(s, "/particles/cells/position", cells, centroid);
    read_positions(s, "/particles/vertices/position", 2 * cells, tissue->position);
    read_images(s, "/particles/vertices/image", 2 * cells, tissue->vertex_wraps);
    cg_reader_get(&s->reader, "/connectivity/vertex_cells", s->frame, H5T_NATIVE_INT32, 2 * cells,
                  3, tissue->mesh.corner_cell);
    link_polygons(s, tissue, centroid);
    free(centroid);
}

static void read_frame(source *s, cg_import *import)
{
    cg_h5 *h5 = &s->reader.h5;
    const int64_t frames = (int64_t)s->reader.frames, wanted = import->config->frame;
    if (wanted >= frames || wanted < -frames)
        cg_h5_reject(h5, "it has %" PRId64 " frames, so system.frame cannot be %" PRId64, frames,
                     wanted);
    s->frame = (hsize_t)(wanted < 0 ? frames + wanted : wanted);

    /* Between the two models, only the centres carry over. */
    const cg_model model = import->config->model == CG_AVM ? s->reader.model : CG_SPV;
    h5->ok = h5->ok && cg_import_allocate(import, model, s->reader.cells, h5->error) &&
             CG_NEW(s->rows, 2 * (size_t)s->reader.cells, h5->error);
    if (!h5->ok)
        return;
    cg_tissue *tissue = import->tissue;
    tissue->box = cg_reader_box(&s->reader, s->frame);
    import->has_box = true;
    read_cell_data(s, import);
    if (model == CG_AVM)
        read_polygons(s, tissue);
    else
        read_positions(s, "/particles/cells/position", tissue->mesh.cells, tissue->position);
}

bool cg_import_trajectory(cg_import *import, cg_error *error)
{
    source s = {.reader = cg_reader_open(import->path, error)};
    read_frame(&s, import);
    free(s.rows);
    return cg_reader_close(&s.reader, import->path);
}
