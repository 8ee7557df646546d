/* Reading one of our trajectories, frame by frame. */
#pragma once

#include "cellgpu/box.h"
#include "cellgpu/h5.h"

typedef struct cg_reader {
    cg_h5 h5;
    cg_model model;
    int32_t cells; /* the most in any frame */
    bool cells_change;
    hsize_t frames;    /* the complete ones */
    int64_t last_step; /* of the last of those, or -1 */
    long format_version;
} cg_reader;

/* Like the calls below, it leaves any failure in reader.h5, which must be closed. */
cg_reader cg_reader_open(const char *path, cg_error *error);
bool cg_reader_close(cg_reader *reader, const char *path);

/* A copy with a failure of its own, for one thread's reads. It is not closed. */
static inline cg_reader cg_reader_borrow(const cg_reader *reader, cg_error *error)
{
    cg_reader copy = *reader;
    copy.h5.error = error;
    return copy;
}

/* A frame of an element such as "/particles/cells/area". With no rows it is a single value, and
 * with one column a flat array. */
void cg_reader_get(cg_reader *reader, const char *element, hsize_t frame, hid_t type, int32_t rows,
                   int columns, void *values);

int64_t cg_reader_step(cg_reader *reader, hsize_t frame);
int32_t cg_reader_cells(cg_reader *reader, hsize_t frame);
double cg_reader_time(cg_reader *reader, hsize_t frame);

/* A box that is tilted beyond CG_MOST_TILT comes back upright. cg_reader_rewrap() moves the frame's
 * points into it, and keeps their unwrapped positions. */
cg_box cg_reader_box(cg_reader *reader, hsize_t frame);
void cg_reader_rewrap(cg_reader *reader, hsize_t frame, int32_t count, cg_xy *position,
                      cg_wraps *wraps);
