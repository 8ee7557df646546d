#include <stdio.h>

#include "handles.h"

static hid_t with_parents(void)
{
    const hid_t list = H5Pcreate(H5P_LINK_CREATE);
    H5Pset_create_intermediate_group(list, 1);
    return list;
}

static void add_group(cg_h5 *h5, const char *path)
{
    if (!h5->ok || cg_h5_exists(h5, path))
        return;
    const hid_t links = with_parents();
    cg_h5_release(cg_h5_check(h5, H5Gcreate2(h5->file, path, links, H5P_DEFAULT, H5P_DEFAULT),
                              "create", path));
    cg_h5_release(links);
}

void cg_h5_link(cg_h5 *h5, const char *existing, const char *path)
{
    if (!h5->ok)
        return;
    const hid_t links = with_parents();
    cg_h5_check(h5, H5Lcreate_hard(h5->file, existing, h5->file, path, links, H5P_DEFAULT),
                "create", path);
    cg_h5_release(links);
}

/* A number that keeps its place changes with one write, which no kill can spoil. A text cannot:
 * HDF5 would free the old one before the header points to the new. */
static bool overwrite_number(cg_h5 *h5, const char *path, const char *name, hid_t type,
                             const void *value)
{
    const hid_t owner = H5Oopen(h5->file, path, H5P_DEFAULT);
    const hid_t attribute = H5Aopen(owner, name, H5P_DEFAULT);
    const hid_t old_type = H5Aget_type(attribute), space = H5Aget_space(attribute);
    const bool fits = H5Tget_class(type) != H5T_STRING && H5Tequal(type, old_type) > 0 &&
                      H5Sget_simple_extent_type(space) == H5S_SCALAR;
    if (fits)
        cg_h5_check(h5, H5Awrite(attribute, type, value), "write", name);
    cg_h5_release(space);
    cg_h5_release(old_type);
    cg_h5_release(attribute);
    cg_h5_release(owner);
    return fits;
}

void cg_h5_set_numbers(cg_h5 *h5, const char *path, const char *name, hid_t type,
                       const void *values, size_t count)
{
    add_group(h5, path);
    if (!h5->ok)
        return;
    if (H5Aexists_by_name(h5->file, path, name, H5P_DEFAULT) > 0) {
        if (count == 0 && overwrite_number(h5, path, name, type, values))
            return;
        cg_h5_check(h5, H5Adelete_by_name(h5->file, path, name, H5P_DEFAULT), "replace", name);
    }
    const hsize_t size = count;
    const hid_t space = count ? H5Screate_simple(1, &size, NULL) : H5Screate(H5S_SCALAR);
    const hid_t attribute = cg_h5_check(
        h5,
        H5Acreate_by_name(h5->file, path, name, type, space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT),
        "create", name);
    if (h5->ok)
        cg_h5_check(h5, H5Awrite(attribute, type, values), "write", name);
    cg_h5_release(attribute);
    cg_h5_release(space);
}

void cg_h5_set_text(cg_h5 *h5, const char *path, const char *name, const char *text)
{
    const hid_t type = cg_h5_text_type(H5T_VARIABLE);
    cg_h5_set_numbers(h5, path, name, type, (const void *)&text, 0);
    cg_h5_release(type);
}

void cg_h5_set_words(cg_h5 *h5, const char *path, const char *name, const char *const *words,
                     size_t count)
{
    char packed[CG_H5_MOST_DIMENSIONS][32] = {{0}};
    for (size_t k = 0; k < (count ? count : 1); k++)
        snprintf(packed[k], sizeof packed[k], "%s", words[k]);
    const hid_t type = cg_h5_text_type(sizeof packed[0]);
    cg_h5_set_numbers(h5, path, name, type, packed, count);
    cg_h5_release(type);
}

void cg_h5_set_reference(cg_h5 *h5, const char *path, const char *name, const char *target)
{
    hobj_ref_t reference = 0;
    if (h5->ok)
        cg_h5_check(h5, H5Rcreate(&reference, h5->file, target, H5R_OBJECT, H5I_INVALID_HID),
                    "create", name);
    cg_h5_set_numbers(h5, path, name, H5T_STD_REF_OBJ, &reference, 0);
}

void cg_h5_remove_attribute(cg_h5 *h5, const char *path, const char *name)
{
    if (h5->ok && H5Aexists_by_name(h5->file, path, name, H5P_DEFAULT) > 0)
        cg_h5_check(h5, H5Adelete_by_name(h5->file, path, name, H5P_DEFAULT), "remove", name);
}

static hid_t add_dataset(cg_h5 *h5, const char *path, hid_t type, hid_t space, hid_t creation)
{
    const hid_t links = with_parents();
    /* Without times, equal runs give equal files. */
    H5Pset_obj_track_times(creation, false);
    const hid_t dataset =
        h5->ok
            ? cg_h5_check(h5, H5Dcreate2(h5->file, path, type, space, links, creation, H5P_DEFAULT),
                          "create", path)
            : H5I_INVALID_HID;
    cg_h5_release(links);
    cg_h5_release(space);
    cg_h5_release(creation);
    return dataset;
}

void cg_h5_add_array(cg_h5 *h5, const char *path, hid_t type, const void *values, size_t count)
{
    const hsize_t size = count;
    const hid_t dataset = add_dataset(h5, path, type, H5Screate_simple(1, &size, NULL),
                                      H5Pcreate(H5P_DATASET_CREATE));
    if (h5->ok)
        cg_h5_check(h5, H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values), "write",
                    path);
    cg_h5_release(dataset);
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
    const bool small = shape.rank == 1 || (shape.size[1] < SMALL_ROW && !shape.ragged);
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

hid_t cg_h5_open_series(cg_h5 *h5, const char *path)
{
    return h5->ok ? cg_h5_check(h5, H5Dopen2(h5->file, path, H5P_DEFAULT), "open", path)
                  : H5I_INVALID_HID;
}

static cg_h5_shape extent_of(hid_t series)
{
    hsize_t size[H5S_MAX_RANK] = {0};
    const hid_t space = H5Dget_space(series);
    const int rank = H5Sget_simple_extent_dims(space, size, NULL);
    cg_h5_release(space);
    return (cg_h5_shape){rank, {size[0], size[1], size[2]}};
}

static void set_length(cg_h5 *h5, hid_t series, cg_h5_shape shape, hsize_t rows)
{
    if (h5->ok && shape.ragged) {
        const hsize_t width = extent_of(series).size[1];
        shape.size[1] = width > shape.size[1] ? width : shape.size[1];
    }
    shape.size[0] = rows;
    if (h5->ok)
        cg_h5_check(h5, H5Dset_extent(series, shape.size), "write to", "it");
}

void cg_h5_resize(cg_h5 *h5, hid_t series, cg_h5_shape shape, hsize_t rows)
{
    cg_h5_flush(h5);
    cg_ordered_state *driver = cg_h5_driver(h5);
    if (!driver)
        return;
    driver->is_shortening = true;
    /* A kill can leave a row just past the end. It must go too, or a narrower row would later end
     * in its values instead of placeholders. */
    if (shape.ragged)
        set_length(h5, series, shape, extent_of(series).size[0] + 1);
    set_length(h5, series, shape, rows);
    cg_h5_flush(h5);
    driver->is_shortening = false;
}

void cg_h5_append(cg_h5 *h5, hid_t series, hid_t type, cg_h5_shape shape, hsize_t row,
                  const void *values)
{
    set_length(h5, series, shape, row + (shape.size[0] ? shape.size[0] : 1));
    if (!h5->ok)
        return;
    hid_t space[2];
    cg_h5_select_row(series, shape, row, space);
    cg_h5_check(h5, H5Dwrite(series, type, space[0], space[1], H5P_DEFAULT, values), "write to",
                "it");
    cg_h5_release(space[0]);
    cg_h5_release(space[1]);
}
