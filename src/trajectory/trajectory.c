/* Writing a trajectory. */
#include "cellgpu/trajectory.h"

#include <inttypes.h>
#include <stdlib.h>

#include "cellgpu/files.h"
#include "cellgpu/integers.h"
#include "cellgpu/memory.h"
#include "cellgpu/version.h"
#include "elements.h"
#include "parameters.h"
#include "scalars.h"
#include "triangles.h"

struct cg_trajectory {
    const cg_config *config;
    cg_h5 h5;
    cg_element elements[CG_MOST_ELEMENTS];
    hid_t values[CG_MOST_ELEMENTS];
    size_t element_count;
    hid_t steps, times;
    hsize_t frames;
    cg_features features; /* of the tissue */
    void *buffer;
    int32_t buffer_cells;
    cg_scalars scalars;
    int64_t last_kept_scalars;
};

static const cg_h5_shape one_value = {1, {0}};
static const char *const shared[] = {"/particles/cells/position/step",
                                     "/particles/cells/position/time"};

size_t cg_trajectory_frame_bytes(const cg_config *config, const cg_tissue *tissue)
{
    cg_element elements[CG_MOST_ELEMENTS];
    size_t bytes = sizeof(int64_t) + sizeof(double);
    for (size_t i = cg_elements_for(tissue->model, tissue->features, config->fields, elements);
         i-- > 0;)
        bytes += cg_element_bytes(&elements[i], cg_usual_frame_size(tissue->mesh.cells));
    return bytes;
}

size_t cg_trajectory_buffer_bytes(int32_t cells, cg_features features)
{
    const size_t vectors = cg_home_size(CG_ON_VERTICES, CG_AVM, cells) * 3 * sizeof(double);
    const size_t triangles = cg_triangle_list_bytes(cells);
    /* Each corner of finite cells may have a vertex. */
    const size_t corners = cg_home_size(CG_ON_CORNERS, CG_SPV, cells) * sizeof(cg_triple);
    return (size_t)cg_larger(cg_larger(vectors, triangles), features & CG_RIM ? corners : 0);
}

static void write_h5md_header(cg_h5 *h5, bool is_open)
{
    const int version[2] = {1, 1};
    cg_h5_set_numbers(h5, "/h5md", "version", H5T_NATIVE_INT, version, 2);
    cg_h5_set_words(h5, "/h5md/author", "name", (const char *[]){"unknown"}, 0);
    cg_h5_set_words(h5, "/h5md/creator", "name", (const char *[]){"cellgpu"}, 0);
    cg_h5_set_words(h5, "/h5md/creator", "version", (const char *[]){CG_VERSION}, 0);
    const int dimension = 3;
    const char *const boundary = is_open ? "none" : "periodic";
    cg_h5_set_numbers(h5, "/particles/cells/box", "dimension", H5T_NATIVE_INT, &dimension, 0);
    cg_h5_set_words(h5, "/particles/cells/box", "boundary",
                    (const char *[]){boundary, boundary, "none"}, 3);
}

static void write_parameters(cg_trajectory *t, const cg_tissue *tissue, const char *backend)
{
    const int format = cg_format_version_for(tissue);
    cg_h5_set_numbers(&t->h5, "/parameters", "format_version", H5T_NATIVE_INT, &format, 0);
    cg_h5_set_text(&t->h5, "/parameters", "program_version", CG_VERSION);
    cg_h5_set_text(&t->h5, "/parameters", "backend", backend);
    cg_write_config(&t->h5, t->config, NULL);

    /* The first stage may have ablated some. */
    const int64_t ids =
        cg_tissue_has(tissue, CG_LINEAGE) ? tissue->population.next_cell_id : tissue->mesh.cells;
    double *by_id = t->buffer;
    for (int64_t id = 0; id < ids; id++)
        by_id[id] = NAN;
    for (int which = 0; which < CG_PARAMETER_COUNT; which++) {
        const double *values = tissue->parameter[which].per_cell;
        if (!values)
            continue;
        for (int32_t cell = 0; cell < tissue->mesh.cells; cell++)
            by_id[tissue->mesh.cell_id[cell]] = values[cell];
        char path[64];
        snprintf(path, sizeof path, "/parameters/cells/%s", cg_parameter_names[which]);
        cg_h5_add_array(&t->h5, path, H5T_NATIVE_DOUBLE, by_id, (size_t)ids);
    }
}

/* H5MD asks which particles a list of tuples refers to. */
static void refer_to_cells(cg_h5 *h5, const char *path)
{
    if (cg_h5_exists(h5, path))
        cg_h5_set_reference(h5, path, "particles_group", "/particles/cells");
}

/* All elements share one `step` and one `time` through hard links, as H5MD allows. */
static void add_elements(cg_trajectory *t, cg_frame_size size)
{
    t->steps = cg_h5_add_series(&t->h5, shared[0], H5T_NATIVE_INT64, one_value, 0);
    t->times = cg_h5_add_series(&t->h5, shared[1], H5T_NATIVE_DOUBLE, one_value, 0);
    for (size_t i = 0; i < t->element_count; i++) {
        const cg_element *element = &t->elements[i];
        char path[96];
        snprintf(path, sizeof path, "%s/value", element->path);
        t->values[i] = cg_h5_add_series(&t->h5, path, cg_h5_number_type(element->type),
                                        cg_element_shape(element, size, t->features),
                                        (int)t->config->compression);
        for (size_t k = 0; k < CG_COUNT(shared); k++) {
            snprintf(path, sizeof path, "%s%s", element->path, strrchr(shared[k], '/'));
            if (strcmp(path, shared[k]) != 0)
                cg_h5_link(&t->h5, shared[k], path);
        }
    }
    if (cg_h5_exists(&t->h5, "/particles/vertices"))
        cg_h5_link(&t->h5, "/particles/cells/box", "/particles/vertices/box");
    refer_to_cells(&t->h5, "/connectivity/vertex_cells");
}

static bool blame_file(const cg_config *config, cg_error *error)
{
    return cg_blame(error, config->setting[CG_KEY_FILE].text);
}

static bool fit_buffer(cg_trajectory *t, const cg_tissue *tissue, cg_error *error)
{
    if (t->buffer && t->buffer_cells >= tissue->capacity)
        return true;
    free(t->buffer);
    t->buffer_cells = tissue->capacity;
    t->buffer = cg_allocate(cg_trajectory_buffer_bytes(t->buffer_cells, t->features), 1, error);
    return t->buffer != NULL;
}

static cg_trajectory *allocate(const cg_config *config, const cg_tissue *tissue, cg_error *error)
{
    cg_trajectory *t;
    if (!CG_NEW(t, 1, error))
        return NULL;
    t->config = config;
    t->features = tissue->features;
    t->element_count =
        cg_elements_for(tissue->model, tissue->features, config->fields, t->elements);
    if (fit_buffer(t, tissue, error))
        return t;
    free(t);
    return NULL;
}

static cg_trajectory *unless_failed(cg_trajectory *t, cg_error *error)
{
    if (t->h5.ok)
        return t;
    blame_file(t->config, error);
    cg_trajectory_close(t, error);
    return NULL;
}

cg_trajectory *cg_trajectory_create(const cg_config *config, const cg_tissue *tissue,
                                    const cg_list *type_names, const char *backend, cg_error *error)
{
    const char *path = config->setting[CG_KEY_FILE].text;
    const cg_path unfinished = cg_draft_of(path);
    cg_trajectory *t =
        cg_file_remove(unfinished.text, error) ? allocate(config, tissue, error) : NULL;
    if (!t)
        return NULL;
    t->h5 = cg_h5_create(unfinished.text, CG_H5_PLAIN, error);
    write_h5md_header(&t->h5, cg_tissue_has(tissue, CG_OPEN));
    write_parameters(t, tissue, backend);
    cg_write_type_names(&t->h5, type_names);
    add_elements(t, cg_usual_frame_size(tissue->mesh.cells));
    if (config->has_scalars)
        cg_scalars_create(&t->scalars, &t->h5);
    cg_h5_sync(&t->h5);
    t->h5.ok = cg_draft_finish(path, t->h5.ok, error);
    return unless_failed(t, error);
}

/* A file from before an array was added to the table goes on without it. */
static void forget_absent_arrays(cg_trajectory *t)
{
    size_t kept = 0;
    for (const cg_element *e = t->elements; e < t->elements + t->element_count; e++)
        if (!(e->array || e->rows == CG_JUNCTION_ROWS) || cg_h5_exists(&t->h5, e->path))
            t->elements[kept++] = *e;
    t->element_count = kept;
}

static void open_elements(cg_trajectory *t, cg_error *error)
{
    t->h5 = cg_h5_open(t->config->setting[CG_KEY_FILE].text, true, error);
    t->steps = cg_h5_open_series(&t->h5, shared[0]);
    t->times = cg_h5_open_series(&t->h5, shared[1]);
    if (t->config->has_scalars)
        cg_scalars_open(&t->scalars, &t->h5);
    forget_absent_arrays(t);
    for (size_t i = 0; i < t->element_count; i++)
        t->values[i] = cg_h5_open_series(&t->h5, cg_path_with(t->elements[i].path, "/value").text);
}

static void drop_later_frames(cg_trajectory *t, int32_t cells)
{
    cg_h5_resize(&t->h5, t->steps, one_value, t->frames);
    cg_h5_resize(&t->h5, t->times, one_value, t->frames);
    for (size_t i = 0; i < t->element_count; i++) {
        cg_h5_shape shape =
            cg_element_shape(&t->elements[i], cg_usual_frame_size(cells), t->features);
        /* A series whose rows come and go keeps its width. */
        shape.size[1] = shape.ragged ? 0 : shape.size[1];
        cg_h5_resize(&t->h5, t->values[i], shape, t->frames);
    }
}

cg_trajectory *cg_trajectory_reopen(const cg_config *config, const cg_config *earlier,
                                    const cg_tissue *tissue, int64_t frames, int64_t scalars_until,
                                    cg_error *error)
{
    cg_trajectory *t = allocate(config, tissue, error);
    if (!t)
        return NULL;
    t->frames = (hsize_t)frames;
    open_elements(t, error);
    drop_later_frames(t, tissue->mesh.cells);
    if (config->has_scalars)
        cg_scalars_drop_after(&t->scalars, &t->h5, scalars_until);
    /* Closing makes HDF5 forget the space that it freed. Were that reused, the file driver could
     * not tell new metadata from old. */
    if (cg_h5_close(&t->h5))
        open_elements(t, error);
    t->last_kept_scalars = -1;
    if (t->scalars.written > 0)
        cg_h5_read_row(&t->h5, "/scalars/step", H5T_NATIVE_INT64, one_value, t->scalars.written - 1,
                       &t->last_kept_scalars);
    cg_write_config(&t->h5, config, earlier);
    cg_h5_flush(&t->h5);
    return unless_failed(t, error);
}

int64_t cg_trajectory_last_kept_scalars(const cg_trajectory *trajectory)
{
    return trajectory->last_kept_scalars;
}

/* Of an observable, up to the frame that is being written. */
static int64_t largest_count(cg_trajectory *t, const char *path)
{
    int64_t *count = NULL, largest = 0;
    t->h5.ok = t->h5.ok && CG_NEW(count, t->frames + 1, t->h5.error);
    cg_h5_read_row(&t->h5, path, H5T_NATIVE_INT64, (cg_h5_shape){1, {t->frames + 1}}, 0, count);
    for (hsize_t frame = 0; count && frame <= t->frames; frame++)
        largest = cg_larger(largest, count[frame]);
    free(count);
    return largest;
}

/* A frame that a resumed run dropped may have been wider than all that stay. Narrowing a series
 * rewrites each of its frames, so it waits for the last, by when a tissue has usually regrown. */
static void trim_placeholders(cg_trajectory *t, int32_t cells)
{
    cg_frame_size size = cg_usual_frame_size(
        t->features & CG_LINEAGE ? (int32_t)largest_count(t, "/observables/cells/value") : cells);
    if (t->features & CG_RIM)
        size.vertices = largest_count(t, "/observables/vertices/value");
    for (size_t i = 0; i < t->element_count; i++) {
        cg_h5_shape shape = cg_element_shape(&t->elements[i], size, t->features);
        const cg_path path = cg_path_with(t->elements[i].path, "/value");
        if (shape.ragged && cg_h5_shape_of(&t->h5, path.text).size[1] > shape.size[1]) {
            shape.ragged = false;
            cg_h5_resize(&t->h5, t->values[i], shape, t->frames + 1);
        }
    }
}

static void write_frame(cg_trajectory *t, const cg_frame *frame)
{
    const cg_tissue *tissue = frame->tissue;
    cg_frame_size size = cg_usual_frame_size(tissue->mesh.cells);
    if (t->features & CG_RIM)
        size.vertices = frame->outline.vertices;
    cg_scalars_flush(&t->scalars, &t->h5);
    for (size_t i = 0; i < t->element_count; i++) {
        const cg_element *element = &t->elements[i];
        cg_element_fill(element, frame, t->buffer);
        cg_h5_append(&t->h5, t->values[i], cg_h5_number_type(element->type),
                     cg_element_shape(element, size, t->features), t->frames, t->buffer);
    }
    if (t->features & (CG_LINEAGE | CG_RIM) && tissue->step == t->config->total_steps)
        trim_placeholders(t, tissue->mesh.cells);

    cg_h5_append(&t->h5, t->times, H5T_NATIVE_DOUBLE, one_value, t->frames, &frame->time);
    cg_h5_flush(&t->h5);
    cg_h5_append(&t->h5, t->steps, H5T_NATIVE_INT64, one_value, t->frames, &tissue->step);
    cg_h5_flush(&t->h5);
    t->frames += t->h5.ok;
}

bool cg_trajectory_append(cg_trajectory *trajectory, const cg_frame *frame, cg_error *error)
{
    if (!fit_buffer(trajectory, frame->tissue, error))
        return false;
    trajectory->h5.error = error;
    write_frame(trajectory, frame);
    return trajectory->h5.ok || blame_file(trajectory->config, error);
}

/* The positions must be the same to the bit. The energy tells of other parameters, but is a sum
 * whose last digits differ between releases. */
static bool frame_is_saved(cg_trajectory *t, const cg_frame *frame, double *saved)
{
    const cg_element *position = &t->elements[0];
    const int32_t cells = frame->tissue->mesh.cells;
    const hsize_t row = cg_h5_count_up_to(&t->h5, shared[0], frame->tissue->step - 1);
    const double slack = t->config->hardware.precision == CG_SINGLE_PRECISION ? 1e-5 : 1e-12;
    double energy = 0;
    cg_h5_read_row(&t->h5, "/observables/energy/value", H5T_NATIVE_DOUBLE, one_value, row, &energy);
    if (!(fabs(energy - frame->sample.energy) <= slack * (fabs(energy) + 1e-3 * cells)))
        return false;
    cg_h5_read_row(&t->h5, "/particles/cells/position/value", H5T_NATIVE_DOUBLE,
                   cg_element_shape(position, cg_usual_frame_size(cells), t->features), row, saved);
    cg_element_fill(position, frame, t->buffer);
    return memcmp(saved, t->buffer, cg_element_bytes(position, cg_usual_frame_size(cells))) == 0;
}

bool cg_trajectory_confirm(cg_trajectory *trajectory, const cg_frame *frame, cg_error *error)
{
    cg_h5 *h5 = &trajectory->h5;
    double *saved = NULL;
    if (!fit_buffer(trajectory, frame->tissue, error) ||
        !CG_NEW(saved, 3 * frame->tissue->mesh.cells, error))
        return false;
    h5->error = error;
    if (!frame_is_saved(trajectory, frame, saved))
        cg_h5_reject(h5,
                     "its frame at step %" PRId64
                     " is not what this run computes; the init file or "
                     "the version of cellgpu may have changed",
                     frame->tissue->step);
    free(saved);
    return h5->ok || blame_file(trajectory->config, error);
}

bool cg_trajectory_add_scalars(cg_trajectory *trajectory, const cg_sample *sample, double time,
                               cg_error *error)
{
    trajectory->h5.error = error;
    cg_scalars_add(&trajectory->scalars, &trajectory->h5, sample, time);
    return trajectory->h5.ok || blame_file(trajectory->config, error);
}

bool cg_trajectory_sync(cg_trajectory *trajectory, cg_error *error)
{
    trajectory->h5.error = error;
    cg_scalars_flush(&trajectory->scalars, &trajectory->h5);
    cg_h5_sync(&trajectory->h5);
    return trajectory->h5.ok || blame_file(trajectory->config, error);
}

bool cg_trajectory_close(cg_trajectory *trajectory, cg_error *error)
{
    if (!trajectory)
        return true;
    const bool was_ok = trajectory->h5.ok;
    trajectory->h5.error = error;
    cg_scalars_flush(&trajectory->scalars, &trajectory->h5);
    const bool ok =
        cg_h5_close(&trajectory->h5) || !was_ok || blame_file(trajectory->config, error);
    free(trajectory->buffer);
    free(trajectory);
    return ok;
}
