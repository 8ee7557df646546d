/* A run from its config to its files: the tissue, its engine, the trajectory and the checkpoints.
 */
#pragma once

#include "cellgpu/files.h"
#include "cellgpu/trajectory.h"

/* What to do about an output that exists. */
typedef enum { CG_KEEP_EXISTING, CG_OVERWRITE, CG_RESUME } cg_existing;

typedef struct {
    cg_config *config;
    cg_notes notes;
    cg_lock lock;
    cg_tissue tissue;
    const cg_stage *stage;
    cg_engine *engine; /* of that stage; NULL if there was nothing to do */
    cg_frame frame;
    cg_engine_counts counts; /* of earlier stages */
    cg_trajectory *trajectory;

    int64_t frames, last_saved_step; /* in the file, which a resumed run may be behind */
    int64_t next_frame_step, next_scalar_step;
    int64_t observed_step, checkpoint_step; /* -1 if there is none */
    double checkpoint_due;                  /* by cg_seconds() */
    bool has_origins; /* until the first frame, each observation takes the present as the origin */
    bool frame_waits; /* for the next batch to start */
    bool warned_of_crossing, warned_of_walls;
} cg_job;

/* Makes the job ready for its next step. Whether or not it succeeds, the job must be closed. */
bool cg_job_open(cg_job *job, cg_config *config, cg_existing existing, cg_notes notes,
                 cg_error *error);

/* Pass whether all went well so far. If not, this adds to the error which frames are safe. */
bool cg_job_close(cg_job *job, bool ok, cg_error *error);

static inline bool cg_job_is_finished(const cg_job *job)
{
    return job->last_saved_step >= job->config->total_steps;
}

/* A turn of a job is this task, cg_engine_start(), cg_job_meanwhile(), cg_engine_finish() and
 * cg_job_save_what_is_due(). */
cg_engine_task cg_job_task(const cg_job *job, int64_t usual_steps);

/* Writes the frame, if any, that was left for while the batch runs. */
void cg_job_meanwhile(cg_job *job, cg_engine_task *task);

/* Also moves on to the next stage, with a new engine, at the end of one. */
bool cg_job_save_what_is_due(cg_job *job, cg_error *error);

cg_engine_counts cg_job_count(const cg_job *job);

/* Brings job.frame up to date. */
bool cg_job_observe(cg_job *job, cg_error *error);

/* Writes a checkpoint. Always false: the status is CG_STOPPED, or that of a failure. */
bool cg_job_stop(cg_job *job, const char *reason, cg_error *error);

/* Chooses how many steps take about a tenth of a second, between which a caller can react. */
typedef struct {
    int64_t steps;
    double started;
} cg_pace;
int64_t cg_pace_begin(cg_pace *pace, int64_t cells);
void cg_pace_end(cg_pace *pace, int64_t steps_made);
