/* A thin layer over HDF5. A cg_h5 remembers its first failure and then does nothing, so a sequence
 * of calls needs one check, at the end.
 *
 * HDF5 is not thread-safe, so the calls that read take turns. Threads may thus read one file at
 * once, each through its own copy of the cg_h5. All other calls are for one thread alone. */
#pragma once

#include <hdf5.h>

#include "cellgpu/memory.h"

enum { CG_H5_MOST_DIMENSIONS = 3 };

typedef struct {
    hid_t file;
    bool ok;
    /* A file that cannot be read is bad input; one that cannot be written is not. */
    cg_status blame;
    cg_error *error;
    cg_list *known; /* what has been looked up in a file that is only read; else NULL */
} cg_h5;

typedef struct {
    int rank;
    hsize_t size[CG_H5_MOST_DIMENSIONS];
    bool ragged; /* a series is as wide as its widest row, and the others end in -1 or 0.0 */
} cg_h5_shape;

/* Plain h5py refuses a checksummed file whose writer died, so that format is for files that are
 * written once, as drafts. */
typedef enum { CG_H5_PLAIN, CG_H5_CHECKSUMMED } cg_h5_format;

bool cg_is_hdf5_file(const char *path);

cg_h5 cg_h5_create(const char *path, cg_h5_format format, cg_error *error);
cg_h5 cg_h5_open(const char *path, bool for_writing, cg_error *error);
bool cg_h5_close(cg_h5 *h5);

/* A flush survives the end of the process, and a sync that of the machine. */
void cg_h5_flush(cg_h5 *h5);
void cg_h5_sync(cg_h5 *h5);

/* Records a failure of our own. Always false. */
bool cg_h5_reject(cg_h5 *h5, const char *format, ...) CG_PRINTF(2);

/* Writing. Missing parent groups are made on the way. */

void cg_h5_link(cg_h5 *h5, const char *existing, const char *path);
/* A count of 0 makes a scalar. */
void cg_h5_set_numbers(cg_h5 *h5, const char *path, const char *name, hid_t type,
                       const void *values, size_t count);
void cg_h5_set_text(cg_h5 *h5, const char *path, const char *name, const char *text);
/* Of fixed length, as H5MD asks for its own attributes. */
void cg_h5_set_words(cg_h5 *h5, const char *path, const char *name, const char *const *words,
                     size_t count);
/* An attribute that points at another object of the file. */
void cg_h5_set_reference(cg_h5 *h5, const char *path, const char *name, const char *target);
/* The attribute need not exist. */
void cg_h5_remove_attribute(cg_h5 *h5, const char *path, const char *name);
void cg_h5_add_array(cg_h5 *h5, const char *path, hid_t type, const void *values, size_t count);

/* A dataset that grows along its first dimension, whose size in `shape` is ignored. */
hid_t cg_h5_add_series(cg_h5 *h5, const char *path, hid_t type, cg_h5_shape shape, int compression);
hid_t cg_h5_open_series(cg_h5 *h5, const char *path);
/* Drops all but the first `rows` rows, and flushes. Only a ragged shape keeps the series' width. */
void cg_h5_resize(cg_h5 *h5, hid_t series, cg_h5_shape shape, hsize_t rows);
/* One row, or as many as the first size of `shape`. */
void cg_h5_append(cg_h5 *h5, hid_t series, hid_t type, cg_h5_shape shape, hsize_t row,
                  const void *values);

/* Reading. */

bool cg_h5_exists(cg_h5 *h5, const char *path);
cg_h5_shape cg_h5_shape_of(cg_h5 *h5, const char *path);
/* Reads one row of a series, after checking that its other dimensions are those of `shape`. */
void cg_h5_read_row(cg_h5 *h5, const char *path, hid_t type, cg_h5_shape shape, hsize_t row,
                    void *values);
void cg_h5_read_array(cg_h5 *h5, const char *path, hid_t type, void *values, size_t count);
/* How many entries of a rising series of steps are at most `step`. Zeros at its end do not count:
 * the first release left them if it was killed while it dropped rows. */
hsize_t cg_h5_count_up_to(cg_h5 *h5, const char *path, int64_t step);
long cg_h5_get_integer(cg_h5 *h5, const char *path, const char *name);
/* To be released with free(). NULL on failure. */
char *cg_h5_get_text(cg_h5 *h5, const char *path, const char *name);
/* Calls `visit` with the name of each attribute, until the file has failed. */
typedef void cg_h5_visitor(cg_h5 *h5, const char *name, void *context);
void cg_h5_visit_attributes(cg_h5 *h5, const char *path, cg_h5_visitor *visit, void *context);
