/* A back end owns memory and loops over the passes. It knows no physics. */
#pragma once

#include "cellgpu/hardware.h"
#include "kernels/passes/table.h"

enum { CG_MOST_TOGETHER = 128, CG_STEPS_PER_SEQUENCE = 20 };

/* The rows of kernels/passes/table.h, without their functions. */
#define CG_PASS_ROW(id, function, extent, timing, needs, build) {extent, timing, needs},
static const struct {
    cg_extent extent;
    cg_timing timing;
    cg_features needs;
} cg_passes[CG_PASS_COUNT] = {CG_PASSES(CG_PASS_ROW)};

/* Passes to run in order: some whole steps, a part of one, or passes on request. */
typedef struct {
    uint8_t pass[CG_STEPS_PER_SEQUENCE * CG_PASS_COUNT];
    int32_t length;
    bool recurs; /* the same sequence is likely to come again */
} cg_sequence;

/* The tissues to run them on. With several, each pass skips those for which it is not due. */
typedef struct {
    cg_view *view; /* the host's copy, of the first */
    int32_t most_cells;
    int32_t count;
    cg_companion member[CG_MOST_TOGETHER];
} cg_company;

typedef struct cg_backend cg_backend;

/* Copies and passes run in order, but may only be done once wait() returns. */
struct cg_backend {
    cg_label name;
    bool is_gpu;         /* with memory of its own, and room for several tissues in a launch */
    bool stores_wedges;  /* trades memory traffic for arithmetic */
    double busy_seconds; /* spent on passes, up to the last wait */

    /* Zeroed memory, which lasts until close(). */
    void *(*allocate)(cg_backend *self, size_t bytes, cg_error *error);
    bool (*upload)(cg_backend *self, void *device, const void *host, size_t bytes, cg_error *error);
    bool (*download)(cg_backend *self, void *host, const void *device, size_t bytes,
                     cg_error *error);
    bool (*copy)(cg_backend *self, void *to, const void *from, size_t bytes, cg_error *error);
    /* After a halt, the passes of a step do nothing. */
    bool (*run)(cg_backend *self, const cg_company *company, const cg_sequence *sequence,
                cg_error *error);
    bool (*wait)(cg_backend *self, cg_error *error);
    void (*close)(cg_backend *self);

    /* Only a GPU has these. `beside` can upload, download and wait while passes run; after fork(),
     * its copies come after all that has been queued here so far. */
    cg_backend *beside;
    bool (*fork)(cg_backend *self, cg_error *error);
};

/* Each returns NULL on failure. */
cg_backend *cg_cpu_open(const cg_hardware *hardware, cg_model model, int32_t cells, cg_notes notes,
                        cg_error *error);
cg_backend *cg_cuda_open(const cg_hardware *hardware, cg_model model, cg_notes notes,
                         cg_error *error);
