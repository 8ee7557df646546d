/* A trajectory that is open for reading. Frames are read as they are asked for, by any number of
 * threads at once. */
#pragma once

#include "cellgpu/config.h"

typedef struct {
    const char *path; /* not owned */
    cg_model model;
    cg_config config;
    int64_t frames, *step;
    double *time;
    cg_list type_names; /* char *, by species number; "" for one that has no name */
    struct cg_reader *reader;
} cg_recording;

/* Whether or not it succeeds, the recording must be closed. Errors name the file. */
bool cg_recording_open(cg_recording *recording, const char *path, cg_error *error);
void cg_recording_close(cg_recording *recording);

/* Whether it holds an element or a dataset, such as "/particles/cells/image". */
bool cg_recording_has(const cg_recording *recording, const char *path);

/* Lowers `*count` to the length of a flat dataset of reals, and reads some of its rows. */
bool cg_recording_count_rows(const cg_recording *recording, const char *path, int64_t *count,
                             cg_error *error);
bool cg_recording_rows(const cg_recording *recording, const char *path, int64_t first,
                       int64_t count, double *values, cg_error *error);

/* A whole flat dataset of reals, to be released with free(). At most `*count` entries are kept, and
 * `*count` is lowered to their number. */
double *cg_recording_series(const cg_recording *recording, const char *path, int64_t *count,
                            cg_error *error);

bool cg_recording_box(const cg_recording *recording, int64_t frame, cg_box *box, cg_error *error);

typedef struct {
    int64_t first, last, every;
} cg_frame_range;

static inline int64_t cg_range_length(cg_frame_range range)
{
    return (range.last - range.first) / range.every + 1;
}

static inline int64_t cg_nth_frame(cg_frame_range range, int64_t n)
{
    return range.first + n * range.every;
}

int32_t cg_recording_most_cells(const cg_recording *recording);

/* A generous estimate of the memory that work on one frame takes. */
double cg_recording_frame_bytes(const cg_recording *recording);

/* A frame as a user counts them: from 0, or from -1 at the end. */
bool cg_pick_frame(int64_t wanted, int64_t frames, int64_t *frame, cg_error *error);

/* The stage that wrote a frame. */
const cg_stage *cg_recording_stage(const cg_recording *recording, int64_t frame);

/* One frame. Cells are in the file's order, and the tissue's own ids are row numbers. */
typedef struct {
    cg_tissue tissue;
    cg_xy *centre; /* in the box; tissue.cell_wraps unwraps it */
    int32_t *id;   /* rising */
    bool has_directors;
} cg_snapshot;

typedef enum {
    CG_CENTRES_ONLY, /* the tissue is then SPV whatever the model, and has no mesh */
    CG_WITH_MESH,
} cg_snapshot_depth;

/* Replaces what the snapshot held. Start it as {0}, and destroy it whatever the outcome. */
bool cg_recording_read(const cg_recording *recording, int64_t frame, cg_snapshot_depth depth,
                       cg_snapshot *snapshot, cg_error *error);
void cg_snapshot_destroy(cg_snapshot *snapshot);

bool cg_recording_has_velocities(const cg_recording *recording);

/* Gives a frame's velocities to a tissue of the file's model that is still in the file's order. */
bool cg_recording_read_momenta(const cg_recording *recording, int64_t frame, cg_tissue *tissue,
                               cg_error *error);

/* The row of the cell with this id, or -1. */
int32_t cg_snapshot_find(const cg_snapshot *snapshot, int32_t id);
