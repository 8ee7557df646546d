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

/* Points index, index + count, and so on. */
typedef struct {
    int64_t index, count;
} cg_shard;

#define CG_WHOLE_SWEEP ((cg_shard){0, 1})

static inline int64_t cg_shard_size(const cg_sweep *sweep, cg_shard shard)
{
    return (sweep->points - shard.index + shard.count - 1) / shard.count;
}

/* Reads the grid. `base` must not be complete. Either way, the sweep must be destroyed. */
bool cg_sweep_read(cg_sweep *sweep, const cg_config *base, const char *folder, cg_notes notes,
                   cg_error *error);
void cg_sweep_destroy(cg_sweep *sweep);

/* Checks the config of every point. */
bool cg_sweep_check(const cg_sweep *sweep, cg_error *error);

/* Reads and checks, with no warnings. */
static inline bool cg_sweep_plan(cg_sweep *sweep, const cg_config *base, const char *folder,
                                 cg_error *error)
{
    return cg_sweep_read(sweep, base, folder, NULL, error) && cg_sweep_check(sweep, error);
}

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
    double *busy_seconds; /* unless NULL, gains the time that the back end spent on passes */
} cg_worker;
cg_status cg_sweep_work(const cg_sweep *sweep, const int64_t *points, size_t count,
                        const cg_worker *worker);

/* Writes a point's error file, unless it has one or is finished. */
void cg_sweep_record_crash(const cg_sweep *sweep, int64_t point, const char *message);

typedef enum {
    CG_POINT_DONE,
    CG_POINT_UNFINISHED,
    CG_POINT_FAILED,
    CG_POINT_PENDING,
    CG_POINT_STATUS_COUNT
} cg_point_status;

extern const char *const cg_point_status_names[CG_POINT_STATUS_COUNT];

typedef struct {
    cg_point_status status;
    int64_t step; /* of the last frame, or -1 */
    cg_error failure;
} cg_outcome;

/* A point is done if its file was made with its values, and ends at its last step. */
cg_outcome cg_point_examine(const cg_config *config);

/* Inside a sweep's folder: its config, and the notices of the shards that have ended. */
#define CG_SWEEP_RECORDS "/.sweep"

static inline cg_path cg_summary_path(const char *folder)
{
    return cg_path_with(folder, "/summary.csv");
}

/* Keeps the config in the folder, and writes a summary by it. */
bool cg_sweep_record(const cg_sweep *sweep, cg_error *error);
bool cg_sweep_is_recorded(const cg_sweep *sweep);

/* Withdraws the notices that running this shard would outdate. */
bool cg_sweep_reopen_shard(const cg_sweep *sweep, cg_shard shard, cg_error *error);

/* Brings a shard's rows of summary.csv up to date, and counts the done points of all shards. It
 * waits for no other job. */
bool cg_sweep_summarise(const cg_sweep *sweep, cg_shard shard, int64_t *done, cg_error *error);

/* These examine every point. The texts are to be released with free(). */
bool cg_sweep_summarise_anew(const cg_sweep *sweep, cg_error *error);
char *cg_sweep_summary_text(const cg_sweep *sweep, cg_error *error);
char *cg_sweep_summary_from_record(const char *folder, cg_error *error);

typedef struct {
    char *path, *failure;
    cg_list values; /* char *: one for each key */
    cg_point_status status;
    int64_t step; /* of the last frame, or -1 */
} cg_point_state;

typedef struct {
    cg_list keys;   /* char *: those that are swept, but for the seed */
    cg_list points; /* cg_point_state */
} cg_sweep_state;

/* From the files as they stand. It writes nothing. Either way, the state must be destroyed. */
bool cg_sweep_state_read(cg_sweep_state *state, const char *folder, cg_notes notes,
                         cg_error *error);
void cg_sweep_state_destroy(cg_sweep_state *state);

typedef struct {
    int64_t jobs;
    double seconds;
    const cg_list *overrides; /* const char *, for --set */
} cg_slurm_request;
bool cg_sweep_write_slurm_script(const cg_sweep *sweep, const cg_slurm_request *request,
                                 const char *path, cg_error *error);
