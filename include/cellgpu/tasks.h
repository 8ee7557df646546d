/* Numbered tasks that are worked on by all cores and collected in order, so that neither a result
 * nor an error depends on the number of threads. */
#pragma once

#include <stdint.h>

#include "cellgpu/error.h"

typedef struct {
    int64_t count;
    void *context;
    /* Fills a result, which is zero at first and later holds what an earlier task left in it.
     * Several threads do this at once, so it must not change what they share. */
    bool (*work)(const void *context, int64_t task, void *result, cg_error *error);
    /* Takes one result at a time, in order, until a task has failed. */
    bool (*collect)(void *context, int64_t task, void *result, cg_error *error);
    /* Frees what a result holds at the end, whether or not it was ever filled. */
    void (*release)(void *result);
    size_t result_size;
    double bytes_each; /* roughly what one task needs; scarce memory means fewer threads */
    double share;      /* of the current part of the work, for the watcher */
} cg_tasks;

bool cg_tasks_run(const cg_tasks *tasks, cg_error *error);

/* From now on, `watcher` hears what share of some work is done, from one thread at a time. The work
 * has `parts` of equal weight, such as files. */
typedef void (*cg_watcher)(double share_done);
void cg_work_watch(cg_watcher watcher, int64_t parts);
void cg_work_end_part(void);
