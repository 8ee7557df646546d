/* What a sweep's workers have to share, and what one of its points takes. */
#pragma once

#include "cellgpu/sweep.h"

enum { CG_MOST_GPUS = 64, CG_MOST_WORKERS = 1024, CG_MOST_POINTS_PER_WORKER = 128 };

typedef struct {
    int gpus[CG_MOST_GPUS], gpu_count; /* those that can be opened */
    int workers, threads;              /* the second for each worker */
    int64_t points_per_worker;
} cg_capacity;

/* Says why, if it leaves a GPU or a core unused. The caller stays free to fork. */
cg_capacity cg_find_capacity(const cg_sweep *sweep, cg_shard shard);

/* How many points one GPU takes at once. */
int64_t cg_points_per_gpu(const cg_sweep *sweep);
