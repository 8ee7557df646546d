#include "reader.h"

#include <stdlib.h>

#include "cellgpu/files.h"
#include "cellgpu/trajectory.h"

static const char steps_path[] = "/particles/cells/position/step";

cg_reader cg_reader_open(const char *path, cg_error *error)
{
    cg_reader reader = {.h5 = cg_h5_open(path, false, error)};
    cg_h5 *h5 = &reader.h5;
    if (!cg_h5_exists(h5, "/parameters/system") || !cg_h5_exists(h5, steps_path))
        cg_h5_reject(h5, "this HDF5 file is not a cellgpu trajectory");
    reader.format_version = cg_h5_get_integer(h5, "/parameters", "format_version");
    if (reader.format_version > CG_FORMAT_VERSION)
        cg_h5_reject(h5,
                     "it has format version %ld, and this cellgpu reads up to %d; use a newer one",
                     reader.format_version, CG_FORMAT_VERSION);

    /* Before any other series is looked at, since a running job lengthens this one last. */
    reader.frames = cg_h5_count_up_to(h5, steps_path, INT64_MAX);
    reader.last_step = reader.frames > 0 ? cg_reader_step(&reader, reader.frames - 1) : -1;
    char *model = cg_h5_get_text(h5, "/parameters/system", "model");
    reader.model = model && strcmp(model, cg_model_names[CG_AVM]) == 0 ? CG_AVM : CG_SPV;
    free(model);
    const hsize_t cells = cg_h5_shape_of(h5, "/particles/cells/position/value").size[1];
    if (cells < 1 || cells > CG_MOST_CELLS)
        cg_h5_reject(h5, "its positions have an impossible number of cells");
    reader.cells = (int32_t)cells;
    reader.cells_change = cg_h5_exists(h5, "/particles/cells/id");
    return reader;
}

bool cg_reader_close(cg_reader *reader, const char *path)
{
    return cg_h5_close(&reader->h5) || cg_blame(reader->h5.error, path);
}

void cg_reader_get(cg_reader *reader, const char *element, hsize_t frame, hid_t type, int32_t rows,
                   int columns, void *values)
{
    const cg_h5_shape shape = {
        1 + (rows > 0) + (columns > 1), {0, (hsize_t)rows, (hsize_t)columns}, reader->cells_change};
    cg_h5_read_row(&reader->h5, cg_path_with(element, "/value").text, type, shape, frame, values);
    /* A run that is extended drops its closing frame, step first, and writes another in its place.
     */
    if (frame + 1 == reader->frames && cg_reader_step(reader, frame) != reader->last_step)
        cg_h5_reject(&reader->h5, "its run was resumed while it was being read; try again");
}

int64_t cg_reader_step(cg_reader *reader, hsize_t frame)
{
    int64_t step = 0;
    cg_h5_read_row(&reader->h5, steps_path, H5T_NATIVE_INT64, (cg_h5_shape){1, {0}}, frame, &step);
    return step;
}

int32_t cg_reader_cells(cg_reader *reader, hsize_t frame)
{
    int64_t cells = reader->cells;
    if (reader->cells_change)
        cg_reader_get(reader, "/observables/cells", frame, H5T_NATIVE_INT64, 0, 1, &cells);
    if (cells < 1 || cells > reader->cells)
        cg_h5_reject(&reader->h5, "/observables/cells does not match its positions");
    return reader->h5.ok ? (int32_t)cells : 0;
}

double cg_reader_time(cg_reader *reader, hsize_t frame)
{
    double time = 0;
    cg_h5_read_row(&reader->h5, "/particles/cells/position/time", H5T_NATIVE_DOUBLE,
                   (cg_h5_shape){1, {0}}, frame, &time);
    return time;
}

static cg_box saved_box(cg_reader *reader, hsize_t frame)
{
    double edges[3][3] = {{0}};
    cg_reader_get(reader, "/particles/cells/box/edges", frame, H5T_NATIVE_DOUBLE, 3, 3, edges);
    if (edges[0][1] != 0)
        cg_h5_reject(&reader->h5, "its first box vector does not lie along x");
    return (cg_box){edges[0][0], edges[1][1], edges[1][0]};
}

/* A run reduces its tilt only now and then, and a ramp of the shear rate can outrun that. */
static bool is_too_tilted(cg_box box)
{
    return fabs(box.xy) > CG_MOST_TILT * box.lx;
}

cg_box cg_reader_box(cg_reader *reader, hsize_t frame)
{
    const cg_box saved = saved_box(reader, frame);
    const cg_box box = is_too_tilted(saved) ? cg_box_upright(saved) : saved;
    reader->h5.ok = reader->h5.ok && cg_box_check(box, reader->h5.error);
    return box;
}

void cg_reader_rewrap(cg_reader *reader, hsize_t frame, int32_t count, cg_xy *position,
                      cg_wraps *wraps)
{
    const cg_box saved = saved_box(reader, frame), box = cg_box_upright(saved);
    const double laps = rint((saved.xy - box.xy) / box.lx);
    for (int32_t row = 0; reader->h5.ok && is_too_tilted(saved) && row < count; row++) {
        const cg_xy at = cg_box_fraction(box, position[row]);
        const double i = wraps[row].i + laps * wraps[row].j;
        if (!(fabs(at.x) + fabs(at.y) + fabs(i) <= 1e9)) {
            cg_h5_reject(&reader->h5, "the tilt xy = %g does not match its positions", saved.xy);
            return;
        }
        const cg_wraps taken = cg_box_wrap(box, &position[row]);
        wraps[row] = (cg_wraps){(int32_t)i + taken.i, wraps[row].j + taken.j};
    }
}

bool cg_trajectory_find_end(const char *path, cg_trajectory_end *end, cg_error *error)
{
    cg_reader reader = cg_reader_open(path, error);
    end->frames = (int64_t)reader.frames;
    end->last_step = reader.last_step;
    end->config_text = cg_h5_get_text(&reader.h5, "/parameters", "config");
    return cg_reader_close(&reader, path);
}
