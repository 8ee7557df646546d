/* Our checks of what an HDF5 file holds. Random bytes would only test the HDF5 library, so the
 * input is a list of edits to the datasets of a valid file, 0.h5 to 4.h5. */
#include <hdf5.h>
#include <stdlib.h>

#include "cellgpu/cell_fields.h"
#include "cellgpu/files.h"
#include "fuzz.h"

enum { FILES = 5, MOST_DATASETS = 100, MOST_VALUES = 4096, LARGEST_FILE = 1 << 21 };

typedef struct {
    uint8_t dataset, action, place[2];
    uint8_t value[sizeof(double)];
} edit;

typedef struct {
    char name[MOST_DATASETS][100];
    int count;
} catalogue;

static herr_t list_dataset(hid_t file, const char *name, const H5L_info_t *link, void *context)
{
    (void)link;
    catalogue *found = context;
    const hid_t object = H5Oopen(file, name, H5P_DEFAULT);
    if (H5Iget_type(object) == H5I_DATASET && found->count < MOST_DATASETS)
        snprintf(found->name[found->count++], sizeof *found->name, "%s", name);
    return H5Oclose(object);
}

/* The dataset is written anew as reals, with one value or one of its sizes changed, or left out. */
static void apply(hid_t file, const char *name, edit e)
{
    static double values[MOST_VALUES];
    hsize_t size[H5S_MAX_RANK] = {1, 1, 1, 1};
    const hid_t old = H5Dopen2(file, name, H5P_DEFAULT), old_space = H5Dget_space(old);
    int rank = H5Sget_simple_extent_dims(old_space, size, NULL);
    const hssize_t count = H5Sget_simple_extent_npoints(old_space);
    const bool is_read =
        count > 0 && count <= MOST_VALUES &&
        H5Dread(old, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) >= 0;
    H5Sclose(old_space);
    H5Dclose(old);
    if (!is_read || H5Ldelete(file, name, H5P_DEFAULT) < 0 || e.action == 0)
        return;

    double *value = &values[(e.place[0] + 256 * e.place[1]) % count];
    if (e.action == 1)
        rank = 1 + e.place[0] % 4;
    else if (e.action == 2)
        size[e.place[0] % rank] = (hsize_t)e.value[0] << e.value[1] % 32;
    else if (e.action % 2)
        memcpy(value, e.value, sizeof *value);
    else
        *value = (int8_t)e.value[0];
    const hid_t space = H5Screate_simple(rank, size, NULL);
    const hid_t dataset =
        H5Dcreate2(file, name, H5T_NATIVE_DOUBLE, space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
    if (H5Sget_simple_extent_npoints(space) <= MOST_VALUES)
        H5Dwrite(dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values);
    H5Dclose(dataset);
    H5Sclose(space);
}

static void copy_file(int which)
{
    static char bytes[LARGEST_FILE];
    char name[16];
    snprintf(name, sizeof name, "%d.h5", which);
    FILE *file = fopen(name, "rb");
    if (!file)
        abort();
    fuzz_write("input.h5", bytes, fread(bytes, 1, sizeof bytes, file));
    fclose(file);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size == 0)
        return 0;
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    copy_file(data[0] % FILES);
    const hid_t file = H5Fopen("input.h5", H5F_ACC_RDWR, H5P_DEFAULT);
    catalogue found = {.count = 0};
    if (H5Lvisit(file, H5_INDEX_NAME, H5_ITER_INC, list_dataset, &found) < 0 || found.count == 0)
        abort();
    for (const edit *e = (const edit *)(data + 1); (const uint8_t *)(e + 1) <= data + size; e++)
        apply(file, found.name[e->dataset % found.count], *e);
    H5Fclose(file);

    fuzz_start_from("input.h5", data[0] / FILES % 4 ? "avm" : "spv");
    cg_recording recording;
    cg_scene scene = {0};
    cg_error error;
    if (cg_recording_open(&recording, "input.h5", &error) && recording.frames > 0)
        cg_scene_read(&scene, &recording, recording.frames - 1, cg_possible_cell_fields(&recording),
                      &error);
    cg_scene_destroy(&scene);
    cg_recording_close(&recording);
    return 0;
}
