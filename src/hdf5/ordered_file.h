/* An HDF5 file driver that leaves a valid file after every single write.
 *
 * HDF5 rewrites its chunk index in place and in order of address, so a process that dies in a flush
 * can lose old frames. This driver holds all metadata back until the flush, and then writes what is
 * new before anything that points to it. After a failed write it writes nothing more, so a full
 * disk leaves the file as it was at the last flush. */
#pragma once

#include <hdf5.h>
#include <stdbool.h>

typedef struct {
    int descriptor;
    int failure; /* the errno of the first failed write. HDF5 is not told, as it cannot recover */
    bool is_shortening; /* to be set from one flush to the next, if only rows are dropped between */
    bool is_draft; /* it counts only once it is whole, so it needs no padding against torn writes */
} cg_ordered_state;

/* Makes a file access list use the driver. H5Fget_vfd_handle() then gives a cg_ordered_state. */
void cg_ordered_file_select(hid_t access_list);

/* The errno of the last file that could not be opened, or 0. */
int cg_ordered_file_open_failure(void);
