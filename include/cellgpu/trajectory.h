/* Trajectories in H5MD 1.1. docs/trajectory.md gives the layout. */
#pragma once

#include "cellgpu/config.h"

/* Raise it when the layout changes, and keep reading every earlier one. */
enum { CG_FORMAT_VERSION = 3 };

/* Version 2 adds cells that divide and die, and version 3 a rim. A file has the lowest that will
 * do, so that older programs can read it. */
static inline int cg_format_version_for(const cg_tissue *tissue)
{
    return cg_tissue_has(tissue, CG_RIM) ? 3 : cg_tissue_has(tissue, CG_LINEAGE) ? 2 : 1;
}

typedef struct cg_trajectory cg_trajectory;

/* Creates output.file with every dataset that it will hold. It appears whole, and replaces any
 * other. `type_names` is a list of char *, by species number. */
cg_trajectory *cg_trajectory_create(const cg_config *config, const cg_tissue *tissue,
                                    const cg_list *type_names, const char *backend,
                                    cg_error *error);

/* Opens output.file to add frames after its first `frames`. It drops any others, and the scalars
 * after `scalars_until`, and saves the config in place of the `earlier` one. */
cg_trajectory *cg_trajectory_reopen(const cg_config *config, const cg_config *earlier,
                                    const cg_tissue *tissue, int64_t frames, int64_t scalars_until,
                                    cg_error *error);

/* The step of the last row of scalars that was kept on reopening, or -1. */
int64_t cg_trajectory_last_kept_scalars(const cg_trajectory *trajectory);

/* A frame counts once its step is written, which is last. */
bool cg_trajectory_append(cg_trajectory *trajectory, const cg_frame *frame, cg_error *error);

/* Fails unless a saved frame is of the same tissue. */
bool cg_trajectory_confirm(cg_trajectory *trajectory, const cg_frame *frame, cg_error *error);

/* They reach the file with the next frame or sync, at the latest. */
bool cg_trajectory_add_scalars(cg_trajectory *trajectory, const cg_sample *sample, double time,
                               cg_error *error);

bool cg_trajectory_sync(cg_trajectory *trajectory, cg_error *error);

/* Accepts NULL. */
bool cg_trajectory_close(cg_trajectory *trajectory, cg_error *error);

/* The bytes of one frame before compression, and of the buffer that it is written through. */
size_t cg_trajectory_frame_bytes(const cg_config *config, const cg_tissue *tissue);
size_t cg_trajectory_buffer_bytes(int32_t cells, cg_features features);

typedef struct {
    int64_t frames, last_step; /* 0 and -1 if it is empty */
    char *config_text;         /* to be released with free() */
} cg_trajectory_end;

bool cg_trajectory_find_end(const char *path, cg_trajectory_end *end, cg_error *error);

/* Over the frames of the second half of a run. */
typedef struct {
    int64_t frames;
    double energy_per_cell, shape_index;
    double rearrangement_rate; /* per cell and time; needs two frames */
    double last_msd;
} cg_trajectory_means;

bool cg_trajectory_average(const char *path, cg_trajectory_means *means, cg_error *error);

/* Writes an account of a trajectory. */
bool cg_trajectory_describe(const char *path, FILE *stream, cg_error *error);
