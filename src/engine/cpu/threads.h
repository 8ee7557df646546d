/* How many threads to use. It changes no result, so it may change at any time. */
#pragma once

#include "cellgpu/hardware.h"

typedef struct {
    int most, now;
    bool is_automatic;
    cg_notes notes;       /* NULL once it has spoken */
    double looked, retry; /* by cg_seconds() */
    long interruptions;
} cg_thread_count;

cg_thread_count cg_threads_choose(int64_t wanted, int32_t cells, cg_notes notes);

/* An automatic count is lowered for a while if other work keeps taking the cores away, since every
 * thread then waits for the one that is not running. */
int cg_threads_now(cg_thread_count *count);
