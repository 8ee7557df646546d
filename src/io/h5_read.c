#include <math.h>
#include <sys/stat.h>

#include "cellgpu/memory.h"
#include "h5_handles.h"
#include "ordered_file.h"

bool cg_h5_exists(cg_h5 *h5, const char *path)
{
    return h5->ok && H5Oexists_by_name(h5->file, path, H5P_DEFAULT) > 0;
}

static double length_of(const cg_h5 *h5)
{
    cg_ordered_state *state = NULL;
    struct stat status;
    const bool is_known = H5Fget_vfd_handle(h5->file, H5P_DEFAULT, (void **)&state) >= 0 &&
                          fstat(state->descriptor, &status) == 0;
    return is_known ? (double)status.st_size : INFINITY;
}

static hid_t open_dataset(cg_h5 *h5, const char *path, cg_h5_shape *shape)
{
    *shape = (cg_h5_shape){0};
    if (!cg_h5_exists(h5, path)) {
        cg_h5_reject(h5, "it has no %s", path);
        return H5I_INVALID_HID;
    }
    const hid_t dataset = cg_h5_check(h5, H5Dopen2(h5->file, path, H5P_DEFAULT), "read", path);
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
    cg_h5_release(open_dataset(h5, path, &shape));
    return shape;
}

void cg_h5_read_row(cg_h5 *h5, const char *path, hid_t type, cg_h5_shape shape, hsize_t row,
                    void *values)
{
    cg_h5_shape found;
    const hid_t dataset = open_dataset(h5, path, &found);
    bool fits = found.rank == shape.rank && row < found.size[0];
    for (int k = 1; k < shape.rank; k++)
        fits &= k == 1 && shape.ragged ? found.size[k] >= shape.size[k]
                                       : found.size[k] == shape.size[k];
    if (!fits)
        cg_h5_reject(h5, "the shape of %s does not match the rest of the file", path);
    if (h5->ok) {
        hid_t space[2];
        cg_h5_select_row(dataset, shape, row, space);
        cg_h5_check(h5, H5Dread(dataset, type, space[0], space[1], H5P_DEFAULT, values), "read",
                    path);
        cg_h5_release(space[0]);
        cg_h5_release(space[1]);
    }
    cg_h5_release(dataset);
}

void cg_h5_read_array(cg_h5 *h5, const char *path, hid_t type, void *values, size_t count)
{
    cg_h5_shape found;
    const hid_t dataset = open_dataset(h5, path, &found);
    if (found.rank != 1 || found.size[0] != count)
        cg_h5_reject(h5, "the shape of %s does not match the rest of the file", path);
    if (h5->ok)
        cg_h5_check(h5, H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values), "read",
                    path);
    cg_h5_release(dataset);
}

hsize_t cg_h5_count_up_to(cg_h5 *h5, const char *path, int64_t step)
{
    hsize_t low = 0, high = cg_h5_shape_of(h5, path).size[0];
    while (low < high) {
        const hsize_t middle = low + (high - low) / 2;
        int64_t found = 0;
        cg_h5_read_row(h5, path, H5T_NATIVE_INT64, (cg_h5_shape){1, {0}}, middle, &found);
        if (found <= step && (found != 0 || middle == 0))
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static void read_attribute(cg_h5 *h5, const char *path, const char *name, hid_t type, void *value)
{
    if (!h5->ok)
        return;
    const hid_t attribute = cg_h5_check(
        h5, H5Aopen_by_name(h5->file, path, name, H5P_DEFAULT, H5P_DEFAULT), "read", name);
    const hid_t space = h5->ok ? H5Aget_space(attribute) : H5I_INVALID_HID;
    if (h5->ok && H5Sget_simple_extent_npoints(space) != 1)
        cg_h5_reject(h5, "the attribute %s is not a single value", name);
    if (h5->ok)
        cg_h5_check(h5, H5Aread(attribute, type, value), "read", name);
    cg_h5_release(space);
    cg_h5_release(attribute);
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
    const hid_t type = cg_h5_text_type(H5T_VARIABLE);
    read_attribute(h5, path, name, type, (void *)&theirs);
    cg_h5_release(type);
    char *text = h5->ok ? cg_format(h5->error, "%s", theirs ? theirs : "") : NULL;
    h5->ok = text != NULL;
    H5free_memory(theirs);
    return text;
}
