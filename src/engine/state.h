/* The engine's insides, shared by its files. */
#pragma once

#include "backend.h"
#include "cellgpu/engine.h"
#include "cellgpu/integers.h"
#include "cellgpu/memory.h"

/* When an array crosses between the host and a device, as a set of bits. */
typedef enum {
    CG_CELL_DATA = 1,  /* changed only by the host */
    CG_CELL_STATE = 2, /* directors and momenta; and all data, if cells divide or die */
    CG_POSITIONS = 4,
    CG_TOPOLOGY = 8,
    CG_FINDINGS = 16,
    CG_POPULATION = 32,
    CG_WHOLE_TISSUE = CG_CELL_DATA | CG_CELL_STATE | CG_POSITIONS | CG_TOPOLOGY | CG_POPULATION,
} cg_traffic;

/* An array on both sides. On the CPU the two are one. */
typedef struct {
    void *host, *device;
    size_t bytes;
    cg_traffic kind;
} cg_mirror;

enum { CG_MOST_MIRRORS = 40 };

struct cg_engine {
    cg_tissue *tissue;
    cg_dynamics dynamics;
    cg_hardware hardware;
    cg_notes notes;

    cg_backend *backend;
    cg_view view; /* with the back end's addresses */
    cg_mirror mirrors[CG_MOST_MIRRORS];
    size_t mirror_count;
    cg_engine_bytes bytes;
    cg_progress progress; /* as last read from the back end */
    cg_survey survey;
    cg_fate fates[CG_MOST_TYPES];
    int32_t *point_rank; /* stands in for ids that have gaps, in the sums of nvt and fire */

    int64_t wrap_every, batch;
    cg_engine_counts counts;
    bool deforms, has_events;
    bool stagewise; /* the view changes from step to step, or a step has extra stages */
    bool warned_of_jumps, warned_of_blocked_t1, warned_of_budget, warned_of_refusal;
};

/* Allocates the view's arrays and fills in its constants. With no back end, only counts bytes. */
bool cg_engine_build_view(cg_engine *engine, cg_error *error);
/* Closes the back end, and frees all that the view took. */
void cg_engine_free_view(cg_engine *engine);

/* Makes room for more cells, between two steps. Every index stays as it is. */
bool cg_engine_enlarge(cg_engine *engine, int32_t cells, cg_error *error);

/* Copy the given kinds of array, and the counters. Both wait until it is done. */
bool cg_engine_send(cg_engine *engine, unsigned kinds, cg_error *error);
bool cg_engine_fetch(cg_engine *engine, unsigned kinds, cg_error *error);

/* Queues a stage over all of its elements. */
bool cg_engine_launch(cg_engine *engine, cg_stage stage, cg_error *error);

/* Sends the whole tissue, and makes it ready for a step. */
bool cg_engine_load(cg_engine *engine, cg_error *error);

/* Deals with whatever the last batch reported: repairs, warns, or fails. */
bool cg_engine_recover(cg_engine *engine, cg_error *error);

/* How many steps may be made before the host has work to do. */
int64_t cg_engine_batch_length(const cg_engine *engine, int64_t most_steps);

bool cg_engine_start_batch(cg_engine *engine, int64_t count, cg_error *error);

/* Waits for a batch, and does that work. */
bool cg_engine_finish_batch(cg_engine *engine, cg_error *error);

/* Prefixes the error with the step, and returns false. */
bool cg_engine_blame_step(const cg_engine *engine, cg_error *error);

/* Gives the view the values of a step. */
void cg_engine_set_step(cg_engine *engine, int64_t step, cg_box box);

/* The factor on all lengths that keeps the density while a ramp or a new stage changes a0. */
double cg_engine_swelling_after(const cg_engine *engine, int64_t step);

/* Queues steps stage by stage, each with its own view. */
bool cg_engine_launch_steps(cg_engine *engine, int64_t count, cg_error *error);

/* After such steps, brings the host's box and the view to the step that was really reached. */
bool cg_engine_catch_up(cg_engine *engine, int64_t from_step, cg_error *error);

/* The step by which the minimisation that follows `step` must end. */
int64_t cg_engine_end_of_budget(const cg_engine *engine, int64_t step);

bool cg_engine_prepare_events(cg_engine *engine, cg_error *error);

/* How many steps come after `step` before one that has a census. That one must start a batch. */
int64_t cg_engine_steps_to_census(const cg_engine *engine, int64_t step);

/* Before and after the move of such a step. Both wait for the back end. */
bool cg_engine_take_census(cg_engine *engine, cg_error *error);
bool cg_engine_make_events(cg_engine *engine, cg_error *error);
