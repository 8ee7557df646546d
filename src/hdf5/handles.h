/* What the reading and writing halves of h5.h share. */
#pragma once

#include "cellgpu/h5.h"
#include "ordered_file.h"

/* Passes `result` on. If it is a failure, the error reads "cannot DOING WHAT: cause". */
hid_t cg_h5_check(cg_h5 *h5, hid_t result, const char *doing, const char *what);
void cg_h5_release(hid_t id);

/* Each use of HDF5 that threads may make at once stands between these. Turns may be nested. */
void cg_h5_take_turn(void);
void cg_h5_end_turn(void);

/* A path that has been looked up. To do so again would take longer than to read a small frame. */
typedef struct {
    char *path;
    bool exists;
    hid_t dataset; /* once it has been opened */
} cg_known_object;

/* NULL once the file has failed. */
cg_ordered_state *cg_h5_driver(cg_h5 *h5);

hid_t cg_h5_text_type(size_t size);
/* The dataspaces of one row, in memory and in the file. */
void cg_h5_select_row(hid_t dataset, cg_h5_shape shape, hsize_t row, hid_t space[2]);
