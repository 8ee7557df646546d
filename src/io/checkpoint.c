#include "cellgpu/checkpoint.h"

#include <stdlib.h>
#include <zlib.h>

#include "cellgpu/memory.h"
#include "cellgpu/mesh.h"
#include "cellgpu/trajectory.h"
#include "h5.h"

/* One list of arrays serves both directions, and sums what passes. */
typedef struct {
    cg_h5 h5;
    bool writing;
    uLong checksum;
} archive;

static void transfer(archive *a, const char *path, hid_t type, void *values, size_t count)
{
    if (a->writing)
        cg_h5_add_array(&a->h5, path, type, values, count);
    else
        cg_h5_read_array(&a->h5, path, type, values, count);
    if (a->h5.ok)
        a->checksum = crc32_z(a->checksum, values, count * H5Tget_size(type));
}

static void transfer_parameters(archive *a, cg_tissue *tissue)
{
    for (int which = 0; which < CG_PARAMETER_COUNT; which++) {
        cg_cell_values *values = &tissue->parameter[which];
        transfer(a, cg_path_with("/uniform/", cg_parameter_names[which]).text, H5T_NATIVE_DOUBLE,
                 &values->uniform, 1);
        const cg_path path = cg_path_with("/per_cell/", cg_parameter_names[which]);
        if (!a->writing && cg_h5_exists(&a->h5, path.text))
            a->h5.ok = cg_tissue_vary(tissue, which, a->h5.error);
        if (values->per_cell)
            transfer(a, path.text, H5T_NATIVE_DOUBLE, values->per_cell, (size_t)tissue->mesh.cells);
    }
}

/* Format 2 is format 1 with these. */
static void transfer_lineage(archive *a, cg_tissue *tissue, cg_origin *origin)
{
    cg_population *population = &tissue->population;
    if (!a->writing && cg_h5_exists(&a->h5, "parent"))
        a->h5.ok = cg_tissue_add_lineage(tissue, a->h5.error);
    if (!tissue->parent)
        return;
    transfer(a, "parent", H5T_NATIVE_INT32, tissue->parent, (size_t)tissue->mesh.cells);
    transfer(a, "next_cell_id", H5T_NATIVE_INT64, &population->next_cell_id, 1);
    transfer(a, "next_vertex_id", H5T_NATIVE_INT64, &population->next_vertex_id, 1);
    transfer(a, "events", H5T_NATIVE_INT64, population->count, CG_EVENT_KINDS);
    transfer(a, "weight", H5T_NATIVE_DOUBLE, population->weight, CG_MOST_TYPES);
    transfer(a, "origin_count", H5T_NATIVE_INT64, &origin->count, 1);
}

static void transfer_origin(archive *a, cg_origin *origin)
{
    if (!a->writing && 2 * (hsize_t)origin->count != cg_h5_shape_of(&a->h5, "origin").size[0])
        cg_h5_reject(&a->h5, "its header is damaged");
    if (!a->writing && a->h5.ok)
        a->h5.ok = CG_NEW(origin->centre, origin->count, a->h5.error);
    transfer(a, "origin", H5T_NATIVE_DOUBLE, origin->centre, 2 * (size_t)origin->count);
}

static void transfer_state(archive *a, cg_tissue *tissue, cg_origin *origin)
{
    const size_t cells = (size_t)tissue->mesh.cells, points = (size_t)cg_tissue_points(tissue);
    const hid_t real = H5T_NATIVE_DOUBLE, integer = H5T_NATIVE_INT32;
    transfer(a, "step", H5T_NATIVE_INT64, &tissue->step, 1);
    transfer(a, "rearrangements", H5T_NATIVE_INT64, &tissue->rearrangements, 1);
    transfer(a, "box", real, &tissue->box, 3);
    transfer(a, "strain", real, &tissue->strain, 1);
    transfer(a, "first_spacing", real, &tissue->first_spacing, 1);
    transfer(a, "control", real, &tissue->control, sizeof tissue->control / sizeof(double));
    if (!a->writing && cg_h5_exists(&a->h5, "momentum"))
        a->h5.ok = cg_tissue_add_momenta(tissue, a->h5.error);
    if (tissue->momentum)
        transfer(a, "momentum", real, tissue->momentum, 2 * points);
    transfer(a, "cell_id", integer, tissue->mesh.cell_id, cells);
    transfer(a, "first_corner", integer, tissue->mesh.first_corner, cells);
    transfer(a, "corner_cell", integer, tissue->mesh.corner_cell, 6 * cells);
    transfer(a, "corner_image", integer, tissue->mesh.corner_image, 6 * cells);
    transfer(a, "opposite", integer, tissue->mesh.opposite, 6 * cells);
    transfer(a, "position", real, tissue->position, 2 * points);
    transfer(a, "cell_wraps", integer, tissue->cell_wraps, 2 * cells);
    transfer(a, "director", real, tissue->director, cells);
    transfer(a, "species", integer, tissue->species, cells);
    transfer_lineage(a, tissue, origin);
    transfer_origin(a, origin);
    if (tissue->model == CG_AVM) {
        transfer(a, "vertex_wraps", integer, tissue->vertex_wraps, 2 * points);
        transfer(a, "vertex_id", integer, tissue->vertex_id, points);
    }
    transfer_parameters(a, tissue);
}

enum { FORMAT, MODEL, CELLS, CONFIG_LENGTH, HEADER_SIZE };

cg_path cg_checkpoint_path(const cg_config *config, int age)
{
    return cg_path_with(config->setting[CG_KEY_FILE].text,
                        age == CG_NEWEST_CHECKPOINT ? ".checkpoint" : ".checkpoint.previous");
}

static bool write_file(const char *path, char *config_text, const cg_frame *frame, cg_error *error)
{
    cg_tissue tissue = *frame->tissue;
    cg_origin origin = frame->origin;
    int64_t header[HEADER_SIZE] = {cg_format_version_for(&tissue), tissue.model, tissue.mesh.cells,
                                   (int64_t)strlen(config_text)};
    archive a = {.h5 = cg_h5_create(path, CG_H5_CHECKSUMMED, error), .writing = true};
    transfer(&a, "header", H5T_NATIVE_INT64, header, HEADER_SIZE);
    transfer(&a, "config", H5T_NATIVE_CHAR, config_text, strlen(config_text));
    transfer_state(&a, &tissue, &origin);
    cg_h5_set_numbers(&a.h5, "/", "crc32", H5T_NATIVE_ULONG, &a.checksum, 0);
    cg_h5_sync(&a.h5);
    return cg_h5_close(&a.h5);
}

bool cg_checkpoint_write(const cg_config *config, const cg_frame *frame, cg_error *error)
{
    const cg_path newest = cg_checkpoint_path(config, CG_NEWEST_CHECKPOINT);
    const cg_path previous = cg_checkpoint_path(config, CG_PREVIOUS_CHECKPOINT);
    const cg_path unfinished = cg_draft_of(newest.text);
    char *text = cg_config_text(config, error);
    const bool written = text && cg_file_remove(unfinished.text, error) &&
                         write_file(unfinished.text, text, frame, error);
    free(text);
    if (!written) {
        remove(unfinished.text);
        cg_error_prefix(error, "%.900s: ", newest.text);
        return false;
    }
    return (!cg_file_exists(newest.text) || cg_file_rename(newest.text, previous.text, error)) &&
           cg_file_rename(unfinished.text, newest.text, error);
}

static void read_contents(archive *a, cg_checkpoint *checkpoint)
{
    cg_h5 *h5 = &a->h5;
    int64_t header[HEADER_SIZE] = {0};
    transfer(a, "header", H5T_NATIVE_INT64, header, HEADER_SIZE);
    if (header[FORMAT] > CG_FORMAT_VERSION)
        cg_h5_reject(h5, "it is damaged, or from a newer cellgpu");
    if ((header[MODEL] != CG_SPV && header[MODEL] != CG_AVM) ||
        (hsize_t)header[CELLS] != cg_h5_shape_of(h5, "cell_id").size[0] ||
        (hsize_t)header[CONFIG_LENGTH] != cg_h5_shape_of(h5, "config").size[0])
        cg_h5_reject(h5, "its header is damaged");
    h5->ok = h5->ok &&
             cg_tissue_create(&checkpoint->tissue, header[MODEL], header[CELLS], h5->error) &&

             CG_NEW(checkpoint->config_text, header[CONFIG_LENGTH] + 1, h5->error);
    if (!h5->ok)
        return;
    transfer(a, "config", H5T_NATIVE_CHAR, checkpoint->config_text, (size_t)header[CONFIG_LENGTH]);
    checkpoint->origin.count = header[CELLS];
    transfer_state(a, &checkpoint->tissue, &checkpoint->origin);
    if ((uLong)cg_h5_get_integer(h5, "/", "crc32") != a->checksum)
        cg_h5_reject(h5, "its checksum is wrong");
    h5->ok = h5->ok && cg_mesh_validate(&checkpoint->tissue.mesh, h5->error);
}

bool cg_checkpoint_read(const char *path, cg_checkpoint *checkpoint, cg_error *error)
{
    *checkpoint = (cg_checkpoint){0};
    archive a = {.h5 = cg_h5_open(path, false, error)};
    read_contents(&a, checkpoint);
    return cg_h5_close(&a.h5);
}

void cg_checkpoint_destroy(cg_checkpoint *checkpoint)
{
    cg_tissue_destroy(&checkpoint->tissue);
    free(checkpoint->origin.centre);
    free(checkpoint->config_text);
    *checkpoint = (cg_checkpoint){0};
}
