#include "h5.h"

#include <errno.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cellgpu/memory.h"
#include "cellgpu/trajectory.h"
#include "ordered_file.h"

/* HDF5 prints its errors, and its exit handler can crash on a file whose last write failed. */
static void quieten(void)
{
    H5dont_atexit();
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
}

bool cg_is_hdf5_file(const char *path)
{
    quieten();
    return H5Fis_hdf5(path) > 0;
}

bool cg_h5_reject(cg_h5 *h5, const char *format, ...)
{
    if (h5->ok) {
        va_list arguments;
        va_start(arguments, format);
        h5->error->status = h5->blame;
        vsnprintf(h5->error->message, sizeof h5->error->message, format, arguments);
        va_end(arguments);
    }
    return h5->ok = false;
}

/* The innermost error is the cause. */
static herr_t find_cause(unsigned depth, const H5E_error2_t *entry, void *cause)
{
    if (depth == 0 && entry->desc)
        snprintf(((cg_error *)cause)->message, 200, "%s", entry->desc);
    return 0;
}

static hid_t check(cg_h5 *h5, hid_t result, const char *doing, const char *what)
{
    if (result < 0 && h5->ok) {
        cg_error cause = {.message = "unknown cause"};
        H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, find_cause, &cause);
        cg_h5_reject(h5, "cannot %s %s: %s", doing, what, cause.message);
    }
    return result;
}

static void release(hid_t id)
{
    if (id > 0)
        H5Idec_ref(id);
}

/* With no chunk cache, a frame goes straight to the file. */
static hid_t access_list(cg_h5_format format)
{
    quieten();
    const hid_t list = H5Pcreate(H5P_FILE_ACCESS);
    cg_ordered_file_select(list);
    H5Pset_cache(list, 0, 1, 0, 1);
    if (format == CG_H5_CHECKSUMMED)
        H5Pset_libver_bounds(list, H5F_LIBVER_V18, H5F_LIBVER_V18);
    return list;
}

static cg_h5 opened(hid_t file, const char *doing, cg_status blame, cg_error *error)
{
    cg_h5 h5 = {file, true, blame, error};
    if (file < 0 && cg_ordered_file_open_failure())
        cg_h5_reject(&h5, "cannot %s it: %s", doing, strerror(cg_ordered_file_open_failure()));
    check(&h5, file, doing, "it as an HDF5 file");
    return h5;
}

cg_h5 cg_h5_create(const char *path, cg_h5_format format, cg_error *error)
{
    const hid_t access = access_list(format);
    const cg_h5 h5 =
        opened(H5Fcreate(path, H5F_ACC_EXCL, H5P_DEFAULT, access), "create", CG_FAILED, error);
    release(access);
    return h5;
}

cg_h5 cg_h5_open(const char *path, bool for_writing, cg_error *error)
{
    const hid_t access = access_list(CG_H5_PLAIN);
    const cg_h5 h5 = opened(H5Fopen(path, for_writing ? H5F_ACC_RDWR : H5F_ACC_RDONLY, access),
                            "open", for_writing ? CG_FAILED : CG_BAD_INPUT, error);
    release(access);
    return h5;
}

bool cg_h5_close(cg_h5 *h5)
{
    if (h5->file > 0)
        check(h5, H5Fclose(h5->file), "close", "it");
    h5->file = H5I_INVALID_HID;
    return h5->ok;
}

static void write_out(cg_h5 *h5, bool sync)
{
    void *handle = NULL;
    if (!h5->ok || check(h5, H5Fflush(h5->file, H5F_SCOPE_LOCAL), "write to", "it") < 0 ||
        check(h5, H5Fget_vfd_handle(h5->file, H5P_DEFAULT, &handle), "write to", "it") < 0)
        return;
    cg_ordered_state *state = handle;
    if (sync && !state->failure && fsync(state->descriptor) != 0)
        state->failure = errno;
    if (state->failure)
        cg_h5_reject(h5, "cannot write to it: %s", strerror(state->failure));
}

void cg_h5_flush(cg_h5 *h5)
{
    write_out(h5, false);
}

void cg_h5_sync(cg_h5 *h5)
{
    write_out(h5, true);
}

static hid_t with_parents(void)
{
    const hid_t list = H5Pcreate(H5P_LINK_CREATE);
    H5Pset_create_intermediate_group(list, 1);
    return list;
}

void cg_h5_add_group(cg_h5 *h5, const char *path)
{
    if (!h5->ok || cg_h5_exists(h5, path))
        return;
    const hid_t links = with_parents();
    release(check(h5, H5Gcreate2(h5->file, path, links, H5P_DEFAULT, H5P_DEFAULT), "create", path));
    release(links);
}

void cg_h5_link(cg_h5 *h5, const char *existing, const char *path)
{
    if (!h5->ok)
        return;
    const hid_t links = with_parents();
    check(h5, H5Lcreate_hard(h5->file, existing, h5->file, path, links, H5P_DEFAULT), "create",
          path);
    release(links);
}

void cg_h5_set_numbers(cg_h5 *h5, const char *path, const char *name, hid_t type,
                       const void *values, size_t count)
{
    cg_h5_add_group(h5, path);
    if (!h5->ok)
        return;
    if (H5Aexists_by_name(h5->file, path, name, H5P_DEFAULT) > 0)
        check(h5, H5Adelete_by_name(h5->file, path, name, H5P_DEFAULT), "replace", name);
    const hsize_t size = count;
    const hid_t space = count ? H5Screate_simple(1, &size, NULL) : H5Screate(H5S_SCALAR);
    const hid_t attribute = check(
        h5,
        H5Acreate_by_name(h5->file, path, name, type, space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT),
        "create", name);
    if (h5->ok)
        check(h5, H5Awrite(attribute, type, values), "write", name);
    release(attribute);
    release(space);
}

static hid_t text_type(size_t size)
{
    const hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, size);
    if (size == H5T_VARIABLE)
        H5Tset_cset(type, H5T_CSET_UTF8);
    return type;
}

void cg_h5_set_text(cg_h5 *h5, const char *path, const char *name, const char *text)
{
    const hid_t type = text_type(H5T_VARIABLE);
    cg_h5_set_numbers(h5, path, name, type, (const void *)&text, 0);
    release(type);
}

void cg_h5_set_words(cg_h5 *h5, const char *path, const char *name, const char *const *words,
                     size_t count)
{
    char packed[CG_H5_MOST_DIMENSIONS][32] = {{0}};
    for (size_t k = 0; k < (count ? count : 1); k++)
        snprintf(packed[k], sizeof packed[k], "%s", words[k]);
    const hid_t type = text_type(sizeof packed[0]);
    cg_h5_set_numbers(h5, path, name, type, packed, count);
    release(type);
}

static hid_t add_dataset(cg_h5 *h5, const char *path, hid_t type, hid_t space, hid_t creation)
{
    const hid_t links = with_parents();
    /* Without times, equal runs give equal files. */
    H5Pset_obj_track_times(creation, false);
    const hid_t dataset =
        h5->ok ? check(h5, H5Dcreate2(h5->file, path, type, space, links, creation, H5P_DEFAULT),
                       "create", path)
               : H5I_INVALID_HID;
    release(links);
    release(space);
    release(creation);
    return dataset;
}

void cg_h5_add_array(cg_h5 *h5, const char *path, hid_t type, const void *values, size_t count)
{
    const hsize_t size = count;
    const hid_t dataset = add_dataset(h5, path, type, H5Screate_simple(1, &size, NULL),
                                      H5Pcreate(H5P_DATASET_CREATE));
    if (h5->ok)
        check(h5, H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values), "write", path);
    release(dataset);
}

static void choose_filler(hid_t creation, hid_t type, bool ragged)
{
    const int filler = H5Tget_class(type) == H5T_INTEGER ? -1 : 0;
    if (ragged)
        H5Pset_fill_value(creation, H5T_NATIVE_INT, &filler);
    else
        H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER);
}

hid_t cg_h5_add_series(cg_h5 *h5, const char *path, hid_t type, cg_h5_shape shape, int compression)
{
    enum {
        SMALL_ROW = 16,
        SMALL_ROWS_PER_CHUNK = 512,
        LONGEST_CHUNK = 1 << 18,
        RAGGED_CHUNK = 256
    };
    cg_h5_shape limit = shape, chunk = shape;
    shape.size[0] = 0;
    limit.size[0] = H5S_UNLIMITED;
    const bool small = shape.rank == 1 || shape.size[1] < SMALL_ROW;
    chunk.size[0] = small ? SMALL_ROWS_PER_CHUNK : 1;
    if (!small) {
        const hsize_t pieces = (shape.size[1] + LONGEST_CHUNK - 1) / LONGEST_CHUNK;
        chunk.size[1] = (shape.size[1] + pieces - 1) / pieces;
    }

    if (shape.ragged) {
        limit.size[1] = H5S_UNLIMITED;
        chunk.size[1] = chunk.size[1] > RAGGED_CHUNK ? chunk.size[1] : RAGGED_CHUNK;
    }
    const hid_t creation = H5Pcreate(H5P_DATASET_CREATE);
    H5Pset_chunk(creation, shape.rank, chunk.size);
    choose_filler(creation, type, shape.ragged);
    /* A compressed chunk of many frames would be rewritten, and put at risk, by each of them. */
    if (compression > 0 && !small) {
        H5Pset_shuffle(creation);
        H5Pset_deflate(creation, (unsigned)compression);
    }
    return add_dataset(h5, path, type, H5Screate_simple(shape.rank, shape.size, limit.size),
                       creation);
}

/* The dataspaces of one row, in memory and in the file. */
static void select_row(hid_t dataset, cg_h5_shape shape, hsize_t row, hid_t space[2])
{
    const hsize_t start[CG_H5_MOST_DIMENSIONS] = {row};
    shape.size[0] += shape.size[0] == 0;
    space[0] = H5Screate_simple(shape.rank, shape.size, NULL);
    space[1] = H5Dget_space(dataset);
    H5Sselect_hyperslab(space[1], H5S_SELECT_SET, start, NULL, shape.size, NULL);
}

hid_t cg_h5_open_series(cg_h5 *h5, const char *path)
{
    return h5->ok ? check(h5, H5Dopen2(h5->file, path, H5P_DEFAULT), "open", path)
                  : H5I_INVALID_HID;
}

void cg_h5_resize(cg_h5 *h5, hid_t series, cg_h5_shape shape, hsize_t rows)
{
    if (h5->ok && shape.ragged) {
        hsize_t old[H5S_MAX_RANK] = {0};
        const hid_t space = H5Dget_space(series);
        H5Sget_simple_extent_dims(space, old, NULL);
        release(space);
        shape.size[1] = old[1] > shape.size[1] ? old[1] : shape.size[1];
    }
    shape.size[0] = rows;
    if (h5->ok)
        check(h5, H5Dset_extent(series, shape.size), "write to", "it");
}

void cg_h5_append(cg_h5 *h5, hid_t series, hid_t type, cg_h5_shape shape, hsize_t row,
                  const void *values)
{
    cg_h5_resize(h5, series, shape, row + (shape.size[0] ? shape.size[0] : 1));
    if (!h5->ok)
        return;
    hid_t space[2];
    select_row(series, shape, row, space);
    check(h5, H5Dwrite(series, type, space[0], space[1], H5P_DEFAULT, values), "write to", "it");
    release(space[0]);
    release(space[1]);
}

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
    const hid_t dataset = check(h5, H5Dopen2(h5->file, path, H5P_DEFAULT), "read", path);
    const hid_t space = h5->ok ? H5Dget_space(dataset) : H5I_INVALID_HID;
    const int rank = h5->ok ? H5Sget_simple_extent_ndims(space) : 0;
    if (rank >= 1 && rank <= CG_H5_MOST_DIMENSIONS)
        shape->rank = H5Sget_simple_extent_dims(space, shape->size, NULL);
    else
        cg_h5_reject(h5, "%s has the wrong number of dimensions", path);
    release(space);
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
    release(open_dataset(h5, path, &shape));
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
        select_row(dataset, shape, row, space);
        check(h5, H5Dread(dataset, type, space[0], space[1], H5P_DEFAULT, values), "read", path);
        release(space[0]);
        release(space[1]);
    }
    release(dataset);
}

void cg_h5_read_array(cg_h5 *h5, const char *path, hid_t type, void *values, size_t count)
{
    cg_h5_shape found;
    const hid_t dataset = open_dataset(h5, path, &found);
    if (found.rank != 1 || found.size[0] != count)
        cg_h5_reject(h5, "the shape of %s does not match the rest of the file", path);
    if (h5->ok)
        check(h5, H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values), "read", path);
    release(dataset);
}

hsize_t cg_h5_count_up_to(cg_h5 *h5, const char *path, int64_t step)
{
    hsize_t low = 0, high = cg_h5_shape_of(h5, path).size[0];
    while (low < high) {
        const hsize_t middle = low + (high - low) / 2;
        int64_t found = 0;
        cg_h5_read_row(h5, path, H5T_NATIVE_INT64, (cg_h5_shape){1, {0}}, middle, &found);
        if (found <= step)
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
    const hid_t attribute =
        check(h5, H5Aopen_by_name(h5->file, path, name, H5P_DEFAULT, H5P_DEFAULT), "read", name);
    const hid_t space = h5->ok ? H5Aget_space(attribute) : H5I_INVALID_HID;
    if (h5->ok && H5Sget_simple_extent_npoints(space) != 1)
        cg_h5_reject(h5, "the attribute %s is not a single value", name);
    if (h5->ok)
        check(h5, H5Aread(attribute, type, value), "read", name);
    release(space);
    release(attribute);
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
    const hid_t type = text_type(H5T_VARIABLE);
    read_attribute(h5, path, name, type, (void *)&theirs);
    release(type);
    char *text = h5->ok ? cg_format(h5->error, "%s", theirs ? theirs : "") : NULL;
    h5->ok = text != NULL;
    H5free_memory(theirs);
    return text;
}
