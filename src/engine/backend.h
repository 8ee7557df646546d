/* A back end owns memory and loops over the kernels. It knows no physics. */
#pragma once

#include "cellgpu/hardware.h"
#include "kernels/state/view.h"

enum { CG_MOST_TOGETHER = 128 };

typedef struct cg_backend cg_backend;

/* Copies, launches and steps run in order, but may only be done once wait() returns. */
struct cg_backend {
    cg_label name;
    bool shares_host_memory;
    bool stores_wedges; /* trades memory traffic for arithmetic */

    /* Zeroed memory, which lasts until close(). */
    void *(*allocate)(cg_backend *self, size_t bytes, cg_error *error);
    bool (*upload)(cg_backend *self, void *device, const void *host, size_t bytes, cg_error *error);
    bool (*download)(cg_backend *self, void *host, const void *device, size_t bytes,
                     cg_error *error);

    /* One stage, over `size` elements. */
    bool (*launch)(cg_backend *self, const cg_view *view, cg_stage stage, int32_t size,
                   cg_error *error);
    /* Whole steps. Those after a halt do nothing. Only view.wide_round may change between calls. */
    bool (*run_steps)(cg_backend *self, const cg_view *view, int64_t count, cg_error *error);
    /* Optional: the same for several tissues on this device, each up to its view's last_step. */
    bool (*run_together)(cg_backend *self, const cg_view *views, size_t tissues, int64_t count,
                         cg_error *error);
    bool (*wait)(cg_backend *self, cg_error *error);
    void (*close)(cg_backend *self);
};

/* Each returns NULL on failure. The first chooses between the others. */
cg_backend *cg_backend_open(const cg_hardware *hardware, cg_model model, int32_t cells,
                            cg_notes notes, cg_error *error);
cg_backend *cg_cpu_open(const cg_hardware *hardware, cg_model model, int32_t cells, cg_notes notes,
                        cg_error *error);
cg_backend *cg_cuda_open(const cg_hardware *hardware, cg_model model, cg_notes notes,
                         cg_error *error);
