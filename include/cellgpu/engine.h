/* Advances a tissue in time, on any back end. */
#pragma once

#include "cellgpu/conditions.h"
#include "cellgpu/frame.h"
#include "cellgpu/hardware.h"
#include "cellgpu/memory.h"
#include "kernels/state/view.h"

typedef struct {
    int64_t rearrangements, ring_repairs, global_repairs;
    double busy_seconds; /* in which the back end ran passes */
} cg_engine_counts;

typedef struct cg_engine cg_engine;

/* The engine works on the tissue until it is destroyed. Between calls the tissue may be out of
 * date. */
cg_engine *cg_engine_create(cg_tissue *tissue, const cg_conditions *conditions,
                            const cg_hardware *hardware, cg_notes notes, cg_error *error);
void cg_engine_destroy(cg_engine *engine);

/* Runs up to the given step. How a run is cut into calls changes no result. A minimiser that is
 * done skips the rest of its steps, and may so pass it. */
bool cg_engine_advance(cg_engine *engine, int64_t last_step, cg_error *error);

/* The last is for sorting, and for repairs on the host. */
enum { CG_TIME_MOVING, CG_TIME_MEASURING, CG_TIME_REPAIRING, CG_TIME_ON_HOST, CG_TIME_PARTS };

/* The same, one pass at a time, adding the time of each to its part of `seconds`. */
bool cg_engine_profile(cg_engine *engine, int64_t last_step, double seconds[CG_TIME_PARTS],
                       cg_error *error);

/* One batch of one engine. */
typedef struct {
    cg_engine *engine;   /* NULL to skip this task */
    int64_t most_steps;  /* at least 1; lowered to the length of the batch */
    int64_t usual_steps; /* unless 0, a limit that yields while the host has work to overlap */
    bool ok;
    cg_error error;
} cg_engine_task;

/* Starts a batch for each task. Those of one model, precision and GPU share their kernel launches.
 * Each must then be finished, in the order of the list, even if it is not ok. */
void cg_engine_start(cg_engine_task *tasks, size_t count);
void cg_engine_finish(cg_engine_task *task);

/* Replaces an SPV mesh with CGAL's. */
bool cg_engine_retriangulate(cg_engine *engine, cg_error *error);

bool cg_engine_update_tissue(cg_engine *engine, cg_error *error);

/* Updates the tissue, and what cg_engine_observation() points to. */
bool cg_engine_observe(cg_engine *engine, cg_error *error);

/* The same in two halves, with the start of a batch between them. The second gives the tissue as it
 * was before that batch, and does not wait for it. */
bool cg_engine_can_observe_later(const cg_engine *engine);
bool cg_engine_observe_later(cg_engine *engine, cg_error *error);
bool cg_engine_collect(cg_engine *engine, cg_error *error);

const cg_observation *cg_engine_observation(const cg_engine *engine);
cg_sample cg_engine_last_sample(const cg_engine *engine);

/* The cg_sample of each step that conditions.sample_every names, once the next step has begun, and
 * those of observations. A step may come twice. The caller empties the list. */
cg_list *cg_engine_samples(cg_engine *engine);

/* Displacements will be measured from the present centres. */
bool cg_engine_set_origins(cg_engine *engine, cg_error *error);

cg_engine_counts cg_engine_count(const cg_engine *engine);

/* Of its tissue and its stage. */
cg_features cg_engine_features(const cg_engine *engine);

/* Such as "cpu (avx2, 2 threads)". */
const char *cg_engine_backend(const cg_engine *engine);
bool cg_engine_is_on_gpu(const cg_engine *engine);

/* The arrays that a tissue must have for these conditions. */
cg_features cg_features_to_add(const cg_conditions *conditions);

/* The bytes that an engine needs: on a GPU all of them, and on the CPU those beyond the tissue. */
typedef struct {
    size_t working, mirrored;
} cg_engine_bytes;
cg_engine_bytes cg_engine_size(const cg_tissue *tissue, const cg_conditions *conditions,
                               cg_precision precision);

/* Opens and closes the back end that a run would use, and names it. */
bool cg_backend_describe(const cg_hardware *hardware, int32_t cells, cg_label *name, cg_notes notes,
                         cg_error *error);

/* A GPU that CUDA counts may still be busy, or too old for this build. */
bool cg_gpu_can_open(const cg_hardware *hardware, int gpu, cg_error *why_not);
