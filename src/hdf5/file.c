#include <errno.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "handles.h"

/* HDF5 prints its errors, and its exit handler can crash on a file whose last write failed. */
static void quieten(void)
{
    H5dont_atexit();
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
}

static pthread_mutex_t turn = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;

/* Some builds of HDF5 must be told in each thread not to print. */
void cg_h5_take_turn(void)
{
    static _Thread_local bool is_quiet;
    pthread_mutex_lock(&turn);
    if (!is_quiet)
        quieten();
    is_quiet = true;
}

void cg_h5_end_turn(void)
{
    pthread_mutex_unlock(&turn);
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

hid_t cg_h5_check(cg_h5 *h5, hid_t result, const char *doing, const char *what)
{
    if (result < 0 && h5->ok) {
        cg_error cause = {.message = "unknown cause"};
        H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, find_cause, &cause);
        cg_h5_reject(h5, "cannot %s %s: %s", doing, what, cause.message);
    }
    return result;
}

void cg_h5_release(hid_t id)
{
    if (id > 0)
        H5Idec_ref(id);
}

/* With no chunk cache, a frame goes straight to the file. The format is always named, since HDF5 2
 * changed its default to one that a kill can leave unfit to resume. */
static hid_t access_list(cg_h5_format format)
{
    quieten();
    const hid_t list = H5Pcreate(H5P_FILE_ACCESS);
    cg_ordered_file_select(list);
    H5Pset_cache(list, 0, 1, 0, 1);
    H5Pset_libver_bounds(list, format == CG_H5_CHECKSUMMED ? H5F_LIBVER_V18 : H5F_LIBVER_EARLIEST,
                         H5F_LIBVER_V18);
    return list;
}

/* HDF5 lets this cache grow with the chunk index, whose nodes take seven times their nominal size.
 */
static void fix_metadata_cache(hid_t list)
{
    H5AC_cache_config_t cache = {.version = H5AC__CURR_CACHE_CONFIG_VERSION};
    H5Pget_mdc_config(list, &cache);
    cache.set_initial_size = true;
    cache.initial_size = cache.min_size = cache.max_size = 1 << 20;
    H5Pset_mdc_config(list, &cache);
}

static cg_h5 opened(hid_t file, const char *doing, cg_status blame, cg_error *error)
{
    cg_h5 h5 = {file, true, blame, error};
    if (file < 0 && cg_ordered_file_open_failure())
        cg_h5_reject(&h5, "cannot %s it: %s", doing, strerror(cg_ordered_file_open_failure()));
    cg_h5_check(&h5, file, doing, "it as an HDF5 file");
    return h5;
}

cg_h5 cg_h5_create(const char *path, cg_h5_format format, cg_error *error)
{
    const hid_t access = access_list(format);
    cg_h5 h5 =
        opened(H5Fcreate(path, H5F_ACC_EXCL, H5P_DEFAULT, access), "create", CG_FAILED, error);
    cg_h5_release(access);
    cg_ordered_state *driver = cg_h5_driver(&h5);
    if (driver)
        driver->is_draft = format == CG_H5_CHECKSUMMED;
    return h5;
}

cg_h5 cg_h5_open(const char *path, bool for_writing, cg_error *error)
{
    const hid_t access = access_list(CG_H5_PLAIN);
    if (!for_writing)
        fix_metadata_cache(access);
    cg_h5 h5 = opened(H5Fopen(path, for_writing ? H5F_ACC_RDWR : H5F_ACC_RDONLY, access), "open",
                      for_writing ? CG_FAILED : CG_BAD_INPUT, error);
    cg_h5_release(access);
    h5.ok = h5.ok && (for_writing || CG_NEW(h5.known, 1, error));
    return h5;
}

static void forget_objects(cg_list *known)
{
    const cg_known_object *objects = known->items;
    for (size_t k = 0; k < known->count; k++) {
        cg_h5_release(objects[k].dataset);
        free(objects[k].path);
    }
    free(known->items);
    free(known);
}

bool cg_h5_close(cg_h5 *h5)
{
    if (h5->known)
        forget_objects(h5->known);
    h5->known = NULL;
    if (h5->file > 0)
        cg_h5_check(h5, H5Fclose(h5->file), "close", "it");
    h5->file = H5I_INVALID_HID;
    return h5->ok;
}

cg_ordered_state *cg_h5_driver(cg_h5 *h5)
{
    void *state = NULL;
    if (h5->ok)
        cg_h5_check(h5, H5Fget_vfd_handle(h5->file, H5P_DEFAULT, &state), "use", "it");
    return state;
}

static void write_out(cg_h5 *h5, bool sync)
{
    cg_ordered_state *state = cg_h5_driver(h5);
    if (!state || cg_h5_check(h5, H5Fflush(h5->file, H5F_SCOPE_LOCAL), "write to", "it") < 0)
        return;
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

hid_t cg_h5_text_type(size_t size)
{
    const hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, size);
    if (size == H5T_VARIABLE)
        H5Tset_cset(type, H5T_CSET_UTF8);
    return type;
}

void cg_h5_select_row(hid_t dataset, cg_h5_shape shape, hsize_t row, hid_t space[2])
{
    const hsize_t start[CG_H5_MOST_DIMENSIONS] = {row};
    shape.size[0] += shape.size[0] == 0;
    space[0] = H5Screate_simple(shape.rank, shape.size, NULL);
    space[1] = H5Dget_space(dataset);
    H5Sselect_hyperslab(space[1], H5S_SELECT_SET, start, NULL, shape.size, NULL);
}
