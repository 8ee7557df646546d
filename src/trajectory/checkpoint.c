#include "cellgpu/checkpoint.h"

#include <stdlib.h>
#include <zlib.h>

#include "cellgpu/integers.h"
#include "cellgpu/memory.h"
#include "cellgpu/text.h"
#include "cellgpu/trajectory.h"
#include "elements.h"

enum { MOST_DATASETS = 30 + CG_PARAMETER_COUNT + CG_ARRAY_COUNT };

/* One list of datasets serves both directions, and sums what passes. */
typedef struct {
    cg_h5 h5;
    bool writing;
    struct {
        char path[32];
        uLong checksum;
        size_t bytes; /* 0 once it is in the file's checksum */
    } passed[MOST_DATASETS];
    size_t count;
} archive;

static void transfer(archive *a, const char *path, hid_t type, void *values, size_t count)
{
    if (a->writing)
        cg_h5_add_array(&a->h5, path, type, values, count);
    else
        cg_h5_read_array(&a->h5, path, type, values, count);
    if (!a->h5.ok)
        return;
    assert(a->count < MOST_DATASETS);
    snprintf(a->passed[a->count].path, sizeof a->passed->path, "%.31s", path);
    a->passed[a->count].bytes = count * H5Tget_size(type);
    a->passed[a->count].checksum = crc32_z(0, values, a->passed[a->count].bytes);
    a->count++;
}

/* The datasets of format versions 1 and 2 count in this order, and any others after them. */
static const char released_order[] =
    "header config step rearrangements box strain first_spacing control momentum cell_id "
    "first_corner corner_cell corner_image opposite position cell_wraps director species parent "
    "next_cell_id next_vertex_id events weight origin_count origin vertex_wraps vertex_id "
    "uniform/a0 per_cell/a0 uniform/p0 per_cell/p0 uniform/ka per_cell/ka uniform/kp per_cell/kp "
    "uniform/v0 per_cell/v0 uniform/dr per_cell/dr";

static uLong checksum_of(archive *a)
{
    char names[sizeof released_order], *cursor = memcpy(names, released_order, sizeof names);
    uLong checksum = 0;
    for (const char *name = ""; name;) {
        name = cg_next_word(&cursor, " ");
        for (size_t k = 0; k < a->count; k++) {
            if (a->passed[k].bytes > 0 && (!name || strcmp(name, a->passed[k].path) == 0)) {
                checksum =
                    crc32_combine(checksum, a->passed[k].checksum, (z_off_t)a->passed[k].bytes);
                a->passed[k].bytes = 0;
            }
        }
    }
    return checksum;
}

/* An array or a parameter that an older checkpoint lacks keeps its default. */
static void transfer_arrays(archive *a, cg_tissue *tissue)
{
    for (int which = 0; which < CG_PARAMETER_COUNT; which++) {
        const cg_path path = cg_path_with("uniform/", cg_parameter_names[which]);
        const bool is_needed = which != CG_RIM_TENSION || cg_tissue_has(tissue, CG_RIM);
        if (a->writing ? is_needed : cg_h5_exists(&a->h5, path.text))
            transfer(a, path.text, H5T_NATIVE_DOUBLE, &tissue->parameter[which].uniform, 1);
    }
    for (const cg_array *array = cg_arrays; array < cg_arrays + CG_ARRAY_COUNT; array++) {
        if (array->keeping != CG_CHECKPOINTED || !(a->writing || cg_h5_exists(&a->h5, array->name)))
            continue;
        if (!a->writing)
            a->h5.ok = cg_tissue_add(tissue, array->needs, a->h5.error);
        if (cg_tissue_array(tissue, array))
            transfer(a, array->name, cg_h5_number_type(array->number),
                     cg_tissue_array(tissue, array),
                     cg_tissue_entries(tissue, array) * cg_array_columns(array));
    }
}

/* Format 2 is format 1 with these. */
static void transfer_lineage(archive *a, cg_population *population)
{
    transfer(a, "next_cell_id", H5T_NATIVE_INT64, &population->next_cell_id, 1);
    transfer(a, "next_vertex_id", H5T_NATIVE_INT64, &population->next_vertex_id, 1);
    transfer(a, "events", H5T_NATIVE_INT64, population->count, CG_EVENT_KINDS);
    transfer(a, "weight", H5T_NATIVE_DOUBLE, population->weight, CG_MOST_TYPES);
}

/* Format 3 has these. */
static void transfer_edges(archive *a, cg_tissue *tissue)
{
    int64_t is_open = cg_tissue_has(tissue, CG_OPEN);
    transfer(a, "is_open", H5T_NATIVE_INT64, &is_open, 1);
    transfer(a, "cell_radius", H5T_NATIVE_DOUBLE, &tissue->cell_radius, 1);
    transfer(a, "area", H5T_NATIVE_DOUBLE, &tissue->area, 1);
    transfer(a, "first_side", H5T_NATIVE_DOUBLE, &tissue->first_side, 1);
    transfer(a, "middle", H5T_NATIVE_DOUBLE, &tissue->middle, 2);
    if (!a->writing)
        a->h5.ok =
            a->h5.ok && cg_tissue_add(tissue, is_open ? CG_RIM | CG_OPEN : CG_RIM, a->h5.error);
    if (!a->writing && tissue->model == CG_AVM) {
        const hsize_t vertices = cg_h5_shape_of(&a->h5, "vertex_id").size[0];
        a->h5.ok =
            a->h5.ok && cg_tissue_set_vertex_count(
                            tissue, (int32_t)cg_smaller((int64_t)vertices, INT32_MAX), a->h5.error);
    }
}

/* The cells of the first frame have the lowest ids. */
static int64_t count_origins(const cg_tissue *tissue)
{
    int64_t count = 1;
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++)
        if (!isnan(tissue->origin[cell].x) && tissue->mesh.cell_id[cell] >= count)
            count = tissue->mesh.cell_id[cell] + 1;
    return count;
}

/* The file lists them by id. */
static void transfer_origins(archive *a, cg_tissue *tissue)
{
    int64_t count = tissue->mesh.cells;
    if (cg_tissue_has(tissue, CG_LINEAGE)) {
        count = count_origins(tissue);
        transfer(a, "origin_count", H5T_NATIVE_INT64, &count, 1);
    }
    if (!a->writing && 2 * (hsize_t)count != cg_h5_shape_of(&a->h5, "origin").size[0])
        cg_h5_reject(&a->h5, "its header is damaged");
    cg_xy *by_id = NULL;
    a->h5.ok = a->h5.ok && CG_NEW(by_id, count, a->h5.error);
    if (!by_id)
        return;
    if (!a->writing)
        transfer(a, "origin", H5T_NATIVE_DOUBLE, by_id, 2 * (size_t)count);
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++) {
        const int32_t id = tissue->mesh.cell_id[cell];
        if (id >= 0 && id < count && a->writing)
            by_id[id] = tissue->origin[cell];
        else if (id >= 0 && id < count)
            tissue->origin[cell] = by_id[id];
    }
    if (a->writing)
        transfer(a, "origin", H5T_NATIVE_DOUBLE, by_id, 2 * (size_t)count);
    free(by_id);
}

static void transfer_state(archive *a, cg_tissue *tissue)
{
    const hid_t real = H5T_NATIVE_DOUBLE;
    transfer(a, "step", H5T_NATIVE_INT64, &tissue->step, 1);
    transfer(a, "rearrangements", H5T_NATIVE_INT64, &tissue->rearrangements, 1);
    transfer(a, "box", real, &tissue->box, 3);
    transfer(a, "strain", real, &tissue->strain, 1);
    transfer(a, "first_spacing", real, &tissue->first_spacing, 1);
    transfer(a, "control", real, &tissue->control, sizeof tissue->control / sizeof(double));
    if (a->writing ? cg_tissue_has(tissue, CG_RIM) : cg_h5_exists(&a->h5, "is_open"))
        transfer_edges(a, tissue);
    transfer_arrays(a, tissue);
    if (cg_tissue_has(tissue, CG_LINEAGE))
        transfer_lineage(a, &tissue->population);
    if (cg_has_free_edges(tissue))
        transfer(a, "t3s", H5T_NATIVE_INT64, &tissue->population.joins, 1);
    transfer_origins(a, tissue);
}

enum { FORMAT, MODEL, CELLS, CONFIG_LENGTH, HEADER_SIZE };

cg_path cg_checkpoint_path(const cg_config *config, int age)
{
    return cg_path_with(config->setting[CG_KEY_FILE].text,
                        age == CG_NEWEST_CHECKPOINT ? ".checkpoint" : ".checkpoint.previous");
}

static bool write_file(const char *path, char *config_text, cg_tissue tissue, cg_error *error)
{
    int64_t header[HEADER_SIZE] = {cg_format_version_for(&tissue), tissue.model, tissue.mesh.cells,
                                   (int64_t)strlen(config_text)};
    archive a = {.h5 = cg_h5_create(path, CG_H5_CHECKSUMMED, error), .writing = true};
    transfer(&a, "header", H5T_NATIVE_INT64, header, HEADER_SIZE);
    transfer(&a, "config", H5T_NATIVE_CHAR, config_text, strlen(config_text));
    transfer_state(&a, &tissue);
    const uLong checksum = checksum_of(&a);
    cg_h5_set_numbers(&a.h5, "/", "crc32", H5T_NATIVE_ULONG, &checksum, 0);
    cg_h5_sync(&a.h5);
    return cg_h5_close(&a.h5);
}

bool cg_checkpoint_write(const cg_config *config, const cg_tissue *tissue, cg_error *error)
{
    const cg_path newest = cg_checkpoint_path(config, CG_NEWEST_CHECKPOINT);
    const cg_path previous = cg_checkpoint_path(config, CG_PREVIOUS_CHECKPOINT);
    const cg_path unfinished = cg_draft_of(newest.text);
    char *text = cg_config_text(config, error);
    const bool written = text && cg_file_remove(unfinished.text, error) &&
                         write_file(unfinished.text, text, *tissue, error);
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
    transfer_state(a, &checkpoint->tissue);
    if ((uLong)cg_h5_get_integer(h5, "/", "crc32") != checksum_of(a))
        cg_h5_reject(h5, "its checksum is wrong");
    h5->ok = h5->ok && cg_tissue_validate(&checkpoint->tissue, h5->error);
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
    free(checkpoint->config_text);
    *checkpoint = (cg_checkpoint){0};
}
