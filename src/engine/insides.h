/* The engine's insides. Each of its files uses only those listed before it here. */
#pragma once

#include "cellgpu/engine.h"
#include "cellgpu/integers.h"
#include "cellgpu/memory.h"
#include "plan.h"

/* What crosses between the host and a device, as a set of bits. */
enum {
    CG_CONSTANTS = 1, /* only to the device */
    CG_MESH_AND_POINTS = 2,
    CG_OTHER_STATE = 4,
    CG_COUNTERS = 8,     /* with every transfer */
    CG_OBSERVATION = 16, /* only from the device */
    CG_SAMPLES = 32,     /* only from the device */
    CG_WHOLE_TISSUE = CG_MESH_AND_POINTS | CG_OTHER_STATE,
};

/* Memory on both sides. On the CPU the two are one. */
typedef struct {
    void *host, *device;
    size_t bytes;
    unsigned kind;
    void *spare; /* a second copy right after the one on a GPU, or NULL */
} cg_mirror;

struct cg_engine {
    cg_tissue *tissue;
    cg_conditions conditions;
    cg_hardware hardware;
    cg_notes notes;
    cg_plan plan;

    cg_backend *backend;
    cg_view view;         /* with the back end's addresses */
    cg_list mirrors;      /* cg_mirror */
    cg_progress progress; /* as last read from the back end */
    cg_observation observed;
    cg_samples ring;    /* as last read */
    uint32_t collected; /* how many of its samples have gone to the list */
    cg_list samples;    /* cg_sample */
    cg_fate fates[CG_MOST_TYPES];
    cg_wall_line walls[CG_MOST_WALLS];

    /* With spare copies, the host's work on a tissue overlaps the next batch. */
    bool has_spare;
    unsigned to_set_aside, set_aside; /* kinds: as the next batch starts, and since it has */
    bool owes_check;
    enum { CG_SORTED, CG_ORDER_OWED, CG_ORDER_SENT } sorting;
    int32_t planned_cells, planned_triangles;

    int64_t batch; /* the most steps between two waits */
    bool has_many_flips;
    cg_engine_counts counts;
    bool warned_of_jumps, warned_of_blocked_t1, warned_of_budget, warned_of_refusal;
};

/* layout.c: opens a back end and lays the tissue out in it, or undoes that. */
bool cg_engine_lay_out(cg_engine *engine, cg_error *error);
void cg_engine_clear_layout(cg_engine *engine);

/* transfer.c: the first two copy the given kinds of memory, and wait until it is done. */
bool cg_engine_send(cg_engine *engine, unsigned kinds, cg_error *error);
bool cg_engine_fetch(cg_engine *engine, unsigned kinds, cg_error *error);
/* Sends the whole tissue, and makes it ready for a step. */
bool cg_engine_upload(cg_engine *engine, cg_error *error);
/* Sends only the numbers of the present step. */
bool cg_engine_send_instant(cg_engine *engine, cg_error *error);
/* Gives the tissue on the device a later step's number, as it stands. */
bool cg_engine_skip_to(cg_engine *engine, int64_t step, cg_error *error);
/* Makes the tissue on the device ready for a step. */
bool cg_engine_index(cg_engine *engine, cg_error *error);
/* The first is only queued. The second does not wait for passes. */
bool cg_engine_copy_to_spare(cg_engine *engine, unsigned kinds, cg_error *error);
bool cg_engine_fetch_spare(cg_engine *engine, unsigned kinds, cg_error *error);
/* Queues passes on this tissue alone. */
bool cg_engine_request(cg_engine *engine, cg_pass_set passes, cg_error *error);

/* room.c: lays the tissue out anew, with room for more than this many cells. The host's copy must
 * be up to date, and must then be uploaded. */
bool cg_engine_make_room(cg_engine *engine, int64_t cells, cg_error *error);

/* errands.c: does what the last step has left to the host, if anything. */
bool cg_engine_run_errand(cg_engine *engine, cg_error *error);

/* recover.c: deals with whatever the batch from `first_step` reported. It may fail the run. */
bool cg_engine_recover(cg_engine *engine, int64_t first_step, cg_error *error);

/* tidy.c: the chores are what the host owes to the tissue that it has just got. */
bool cg_engine_tidy_if_due(cg_engine *engine, cg_error *error);
bool cg_engine_tidy_on_host(cg_engine *engine, bool wrap, bool sort, cg_error *error);
bool cg_engine_do_chores(cg_engine *engine, cg_error *error);

/* Prefixes the error with the step, and returns false. */
static inline bool cg_engine_blame_step(const cg_engine *engine, cg_error *error)
{
    cg_error_prefix(error, "step %lld: ", (long long)engine->tissue->step);
    return false;
}

static inline void cg_add_passes(cg_sequence *sequence, cg_pass_set passes)
{
    for (; passes; passes &= passes - 1)
        sequence->pass[sequence->length++] = (uint8_t)__builtin_ctz(passes);
}

/* A bound, for as long as the tissue keeps its arrays. */
static inline int32_t cg_engine_most_cells(const cg_engine *engine)
{
    return engine->plan.features & CG_EVENTS || cg_has_free_edges(engine->tissue)
               ? engine->view.capacity
               : engine->view.mesh.cells;
}
