#include "cellgpu/tasks.h"

#include <math.h>
#include <omp.h>
#include <pthread.h>
#include <stdlib.h>

#include "cellgpu/memory.h"

/* With a second result to fill, a thread need not wait for a slower one. */
enum { SLOTS_PER_THREAD = 2 };

/* The addresses that a thread's stack and heap reserve, which count under a ulimit. */
static const double bytes_per_thread = 72 << 20;

static struct {
    cg_watcher watcher;
    double parts, parts_done, share_of_part;
} watch;

void cg_work_watch(cg_watcher watcher, int64_t parts)
{
    watch.watcher = watcher;
    watch.parts = (double)parts;
    watch.parts_done = watch.share_of_part = 0;
}

static void advance(double share)
{
    watch.share_of_part = fmin(1, watch.share_of_part + share);
    if (watch.watcher)
        watch.watcher((watch.parts_done + watch.share_of_part) / watch.parts);
}

void cg_work_end_part(void)
{
    watch.parts_done++;
    watch.share_of_part = 0;
    advance(0);
}

typedef struct {
    bool is_ready, ok;
    cg_error error;
} slot;

/* Task k has slot k % slot_count from when it is started until it is collected. */
typedef struct {
    const cg_tasks *tasks;
    int64_t slot_count;
    slot *slots;
    char *results;
    pthread_mutex_t lock; /* guards is_ready and all that follows */
    pthread_cond_t slot_freed;
    int64_t started, collected;
    const slot *failed;
} queue;

static slot *slot_of(const queue *q, int64_t task)
{
    return &q->slots[task % q->slot_count];
}

static void *result_of(const queue *q, int64_t task)
{
    return q->results + (size_t)(task % q->slot_count) * q->tasks->result_size;
}

/* The next slot stays unready while the lock is let go, which keeps other collectors out. */
static void collect_ready(queue *q)
{
    const cg_tasks *tasks = q->tasks;
    while (!q->failed && slot_of(q, q->collected)->is_ready) {
        const int64_t task = q->collected;
        slot *s = slot_of(q, task);
        s->is_ready = false;
        pthread_mutex_unlock(&q->lock);
        const bool ok =
            s->ok && tasks->collect(tasks->context, task, result_of(q, task), &s->error);
        if (ok)
            advance(tasks->share / (double)tasks->count);
        pthread_mutex_lock(&q->lock);
        q->failed = ok ? NULL : s;
        q->collected++;
        pthread_cond_signal(&q->slot_freed);
    }
}

static void serve(queue *q)
{
    const cg_tasks *tasks = q->tasks;
    pthread_mutex_lock(&q->lock);
    while (!q->failed && q->started < tasks->count) {
        if (q->started == q->collected + q->slot_count) {
            pthread_cond_wait(&q->slot_freed, &q->lock);
            continue;
        }
        const int64_t task = q->started++;
        slot *s = slot_of(q, task);
        pthread_mutex_unlock(&q->lock);
        s->ok = tasks->work(tasks->context, task, result_of(q, task), &s->error);
        pthread_mutex_lock(&q->lock);
        s->is_ready = true;
        collect_ready(q);
    }
    pthread_cond_broadcast(&q->slot_freed);
    pthread_mutex_unlock(&q->lock);
}

static int count_threads(const cg_tasks *tasks)
{
    const double wanted = fmin(omp_get_max_threads(), (double)tasks->count);
    if (wanted <= 1)
        return 1;
    const double affordable = cg_free_memory() / 2 / (tasks->bytes_each + bytes_per_thread);
    return (int)fmax(1, fmin(wanted, affordable));
}

bool cg_tasks_run(const cg_tasks *tasks, cg_error *error)
{
    const int threads = count_threads(tasks);
    queue q = {tasks, threads > 1 ? SLOTS_PER_THREAD * threads : 1,
               .lock = PTHREAD_MUTEX_INITIALIZER, .slot_freed = PTHREAD_COND_INITIALIZER};
    const bool ok = CG_NEW(q.slots, q.slot_count, error) &&
                    (q.results = cg_allocate((size_t)q.slot_count, tasks->result_size, error));
    if (ok) {
#pragma omp parallel num_threads(threads)
        serve(&q);
        for (int64_t k = 0; k < q.slot_count; k++)
            tasks->release(result_of(&q, k));
    }
    const bool has_failed = q.failed != NULL;
    if (has_failed)
        *error = q.failed->error;
    free(q.slots);
    free(q.results);
    return ok && !has_failed;
}
