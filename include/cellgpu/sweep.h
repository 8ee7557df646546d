/* A grid of runs, from the [sweep] section of a config. */
#pragma once

#include "cellgpu/config.h"
#include "cellgpu/files.h"

enum { CG_MOST_SWEEP_POINTS = 100000, CG_MOST_SWEEP_AXES = 32 };

typedef struct {
    const char *name, *place; /* such as "cells.p0" or "type soft.p0" */
    const cg_key *key;        /* NULL in a named section */
    cg_list values;           /* char * */
} cg_sweep_axis;

/* Points are numbered with the first axis slowest and the replica fastest. */
typedef struct {
    const cg_config *base;
    const char *folder;
    cg_sweep_axis axes[CG_MOST_SWEEP_AXES];
    size_t axis_count;
    int64_t replicas, points;
} cg_sweep;

/* Reads the grid. `base` must not be complete. Either way, the sweep must be destroyed. */
bool cg_sweep_read(cg_sweep *sweep, const cg_config *base, const char *folder, cg_notes notes,
                   cg_error *error);
void cg_sweep_destroy(cg_sweep *sweep);

/* Checks the config of every point. */
bool cg_sweep_check(const cg_sweep *sweep, cg_error *error);

/* Reads and checks, with no warnings. */
bool cg_sweep_plan(cg_sweep *sweep, const cg_config *base, const char *folder, cg_error *error);

/* The axis that sweeps this key, or -1. */
int cg_sweep_find_axis(const cg_sweep *sweep, cg_key_id key);

const char *cg_sweep_value(const cg_sweep *sweep, int64_t point, size_t axis);
uint64_t cg_sweep_seed(const cg_sweep *sweep, int64_t point);

/* Without the folder. It is made of the values, so a point keeps its file when the grid grows. */
bool cg_sweep_file_name(const cg_sweep *sweep, int64_t point, cg_label *name, cg_error *error);

/* The complete config of a point. Either way, it must be destroyed. */
bool cg_sweep_config(const cg_sweep *sweep, int64_t point, cg_config *config, cg_error *error);

/* Where a point's failure is recorded. */
static inline cg_path cg_sweep_error_path(const cg_config *config)
{
    return cg_path_with(config->setting[CG_KEY_FILE].text, ".error");
}

/* Runs some points to their end in this process, on a GPU in the same launches. Each failure goes
 * to its error file. `stop_reason` gives NULL while they should go on. */
typedef struct {
    int gpu; /* for points that name none; -1 for the CPU */
    int threads;
    const char *(*stop_reason)(void);
    cg_notes notes;
    bool quiet;
} cg_worker;
cg_status cg_sweep_work(const cg_sweep *sweep, const int64_t *points, size_t count,
                        const cg_worker *worker);

/* Writes a point's error file, unless it has one or is finished. */
void cg_sweep_record_crash(const cg_sweep *sweep, int64_t point, const char *message);

/* Writes summary.csv from the files as they stand, and counts the points that are done. */
bool cg_sweep_summarise(const cg_sweep *sweep, int64_t *done, cg_error *error);

typedef struct {
    int64_t jobs;
    double seconds;
    const cg_list *overrides; /* const char *, for --set */
} cg_slurm_request;
bool cg_sweep_write_slurm_script(const cg_sweep *sweep, const cg_slurm_request *request,
                                 const char *path, cg_error *error);
