#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "cellgpu/memory.h"
#include "handles.h"

static bool look_up(const cg_h5 *h5, const char *path)
{
    return H5Oexists_by_name(h5->file, path, H5P_DEFAULT) > 0;
}

/* NULL if it cannot be remembered. */
static cg_known_object *recall(const cg_h5 *h5, const char *path)
{
    cg_list *known = h5->known;
    if (!known)
        return NULL;
    for (size_t k = 0; k < known->count; k++)
        if (strcmp(((cg_known_object *)known->items)[k].path, path) == 0)
            return (cg_known_object *)known->items + k;
    cg_error ignored;
    const cg_known_object added = {cg_format(&ignored, "%s", path), look_up(h5, path)};
    if (added.path && cg_list_append(known, &added, sizeof added, &ignored))
        return (cg_known_object *)known->items + known->count - 1;
    free(added.path);
    return NULL;
}

bool cg_h5_exists(cg_h5 *h5, const char *path)
{
    cg_h5_take_turn();
    const cg_known_object *object = h5->ok ? recall(h5, path) : NULL;
    const bool exists = object ? object->exists : h5->ok && look_up(h5, path);
    cg_h5_end_turn();
    return exists;
}

static double length_of(cg_h5 *h5)
{
    const cg_ordered_state *driver = cg_h5_driver(h5);
    struct stat status;
    return driver && fstat(driver->descriptor, &status) == 0 ? (double)status.st_size : INFINITY;
}

static hid_t open_or_share(const cg_h5 *h5, const char *path)
{
    if (!h5->known)
        return H5Dopen2(h5->file, path, H5P_DEFAULT);
    cg_known_object *object = recall(h5, path);
    if (object && object->dataset <= 0)
        object->dataset = H5Dopen2(h5->file, path, H5P_DEFAULT);
    return object ? object->dataset : H5I_INVALID_HID;
}

/* A shared one is not counted, since H5Drefresh() does nothing to a dataset with two references. */
static void close_dataset(const cg_h5 *h5, hid_t dataset)
{
    if (!h5->known)
        cg_h5_release(dataset);
}

static hid_t open_dataset(cg_h5 *h5, const char *path, cg_h5_shape *shape)
{
    *shape = (cg_h5_shape){0};
    if (!cg_h5_exists(h5, path)) {
        cg_h5_reject(h5, "it has no %s", path);
        return H5I_INVALID_HID;
    }
    const hid_t dataset = cg_h5_check(h5, open_or_share(h5, path), "read", path);
    const hid_t space = h5->ok ? H5Dget_space(dataset) : H5I_INVALID_HID;
    const int rank = h5->ok ? H5Sget_simple_extent_ndims(space) : 0;
    if (rank >= 1 && rank <= CG_H5_MOST_DIMENSIONS)
        shape->rank = H5Sget_simple_extent_dims(space, shape->size, NULL);
    else
        cg_h5_reject(h5, "%s has the wrong number of dimensions", path);
    cg_h5_release(space);
    /* Empty datasets may claim any size, and zlib packs nothing tighter than this. */
    const double most_values = 1100 * length_of(h5) / sizeof(double);
    if (h5->ok && fmax((double)shape->size[0],
                       (double)shape->size[1] * fmax(1, (double)shape->size[2])) > most_values)
        cg_h5_reject(h5, "%s is far larger than the file could hold", path);
    return dataset;
}

cg_h5_shape cg_h5_shape_of(cg_h5 *h5, const char *path)
{
    cg_h5_shape shape;
    cg_h5_take_turn();
    close_dataset(h5, open_dataset(h5, path, &shape));
    cg_h5_end_turn();
    return shape;
}

/* Whether the index has every chunk of some rows. HDF5 passes over a missing one in silence. */
static bool is_indexed(hid_t dataset, cg_h5_shape shape, hsize_t row)
{
    hsize_t chunk[H5S_MAX_RANK] = {0}, at[CG_H5_MOST_DIMENSIONS] = {0};
    const hid_t creation = H5Dget_create_plist(dataset);
    const bool has_chunks = H5Pget_chunk(creation, H5S_MAX_RANK, chunk) > 0 && chunk[0] > 0;
    cg_h5_release(creation);
    if (!has_chunks)
        return true;
    const hsize_t end = row + (shape.size[0] ? shape.size[0] : 1);
    for (at[0] = row - row % chunk[0]; at[0] < end; at[0] += chunk[0]) {
        at[1] = 0;
        do {
            hsize_t bytes = 0;
            if (H5Dget_chunk_storage_size(dataset, at, &bytes) < 0 || bytes == 0)
                return false;
        } while (chunk[1] > 0 && (at[1] += chunk[1]) < shape.size[1]);
    }
    return true;
}

/* A running job may have split a node of the index since we read its parent, which hides the chunks
 * that moved. They are found by reading the index afresh. */
static bool find_rows(hid_t dataset, cg_h5_shape shape, hsize_t row)
{
    enum { ATTEMPTS = 4 };
    for (int attempt = 1; !is_indexed(dataset, shape, row); attempt++)
        if (attempt == ATTEMPTS || H5Drefresh(dataset) < 0)
            return false;
    return true;
}

/* False if the file lacks some of the values. */
static bool read_if_present(cg_h5 *h5, const char *path, hid_t type, cg_h5_shape shape, hsize_t row,
                            void *values)
{
    cg_h5_shape found;
    cg_h5_take_turn();
    const hid_t dataset = open_dataset(h5, path, &found);
    bool fits = found.rank == shape.rank && row < found.size[0];
    for (int k = 1; k < shape.rank; k++)
        fits &= k == 1 && shape.ragged ? found.size[k] >= shape.size[k]
                                       : found.size[k] == shape.size[k];
    if (!fits)
        cg_h5_reject(h5, "the shape of %s does not match the rest of the file", path);
    const bool is_present = h5->ok && find_rows(dataset, shape, row);
    if (h5->ok) {
        hid_t space[2];
        cg_h5_select_row(dataset, shape, row, space);
        cg_h5_check(h5, H5Dread(dataset, type, space[0], space[1], H5P_DEFAULT, values), "read",
                    path);
        cg_h5_release(space[0]);
        cg_h5_release(space[1]);
    }
    close_dataset(h5, dataset);
    cg_h5_end_turn();
    return is_present;
}

void cg_h5_read_row(cg_h5 *h5, const char *path, hid_t type, cg_h5_shape shape, hsize_t row,
                    void *values)
{
    if (!read_if_present(h5, path, type, shape, row, values))
        cg_h5_reject(h5, "some values of %s are missing", path);
}

void cg_h5_read_array(cg_h5 *h5, const char *path, hid_t type, void *values, size_t count)
{
    cg_h5_shape found;
    cg_h5_take_turn();
    const hid_t dataset = open_dataset(h5, path, &found);
    if (found.rank != 1 || found.size[0] != count)
        cg_h5_reject(h5, "the shape of %s does not match the rest of the file", path);
    if (h5->ok)
        cg_h5_check(h5, H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values), "read",
                    path);
    close_dataset(h5, dataset);
    cg_h5_end_turn();
}

static int64_t step_in(cg_h5 *h5, const char *path, hsize_t row)
{
    int64_t step = 0;
    read_if_present(h5, path, H5T_NATIVE_INT64, (cg_h5_shape){1, {0}}, row, &step);
    return step;
}

hsize_t cg_h5_count_up_to(cg_h5 *h5, const char *path, int64_t step)
{
    hsize_t low = 0, high = cg_h5_shape_of(h5, path).size[0];
    const bool ends_cleared = high > 1 && step_in(h5, path, high - 1) == 0;
    while (low < high) {
        const hsize_t middle = low + (high - low) / 2;
        const int64_t found = step_in(h5, path, middle);
        if (found > step || (ends_cleared && found == 0 && middle > 0))
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

static void read_attribute(cg_h5 *h5, const char *path, const char *name, hid_t type, void *value)
{
    if (!h5->ok)
        return;
    cg_h5_take_turn();
    const hid_t attribute = cg_h5_check(
        h5, H5Aopen_by_name(h5->file, path, name, H5P_DEFAULT, H5P_DEFAULT), "read", name);
    const hid_t space = h5->ok ? H5Aget_space(attribute) : H5I_INVALID_HID;
    if (h5->ok && H5Sget_simple_extent_npoints(space) != 1)
        cg_h5_reject(h5, "the attribute %s is not a single value", name);
    if (h5->ok)
        cg_h5_check(h5, H5Aread(attribute, type, value), "read", name);
    cg_h5_release(space);
    cg_h5_release(attribute);
    cg_h5_end_turn();
}

long cg_h5_get_integer(cg_h5 *h5, const char *path, const char *name)
{
    long value = 0;
    read_attribute(h5, path, name, H5T_NATIVE_LONG, &value);
    return value;
}

char *cg_h5_get_text(cg_h5 *h5, const char *path, const char *name)
{
    char *theirs = NULL;
    cg_h5_take_turn();
    const hid_t type = cg_h5_text_type(H5T_VARIABLE);
    read_attribute(h5, path, name, type, (void *)&theirs);
    cg_h5_release(type);
    char *text = h5->ok ? cg_format(h5->error, "%s", theirs ? theirs : "") : NULL;
    h5->ok = text != NULL;
    H5free_memory(theirs);
    cg_h5_end_turn();
    return text;
}

typedef struct {
    cg_h5 *h5;
    cg_h5_visitor *visit;
    void *context;
} attribute_walk;

static herr_t visit_attribute(hid_t owner, const char *name, const H5A_info_t *info, void *data)
{
    (void)owner, (void)info;
    const attribute_walk *walk = data;
    walk->visit(walk->h5, name, walk->context);
    return walk->h5->ok ? 0 : -1;
}

void cg_h5_visit_attributes(cg_h5 *h5, const char *path, cg_h5_visitor *visit, void *context)
{
    attribute_walk walk = {h5, visit, context};
    cg_h5_take_turn();
    if (h5->ok)
        cg_h5_check(h5,
                    H5Aiterate_by_name(h5->file, path, H5_INDEX_NAME, H5_ITER_NATIVE, NULL,
                                       visit_attribute, &walk, H5P_DEFAULT),
                    "read", path);
    cg_h5_end_turn();
}
