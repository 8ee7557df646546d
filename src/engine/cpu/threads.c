#include "threads.h"

#include <sched.h>
#include <stdalign.h>
#include <stdatomic.h>
#include <sys/resource.h>

#include "cellgpu/clock.h"
#include "cellgpu/integers.h"
#include "kernels/lanes/portable.h"

/* With fewer cells each, threads spend longer at barriers than they save. */
enum { FEWEST_CELLS_PER_THREAD = 2048 };

/* For each thread. One with a core to itself sees a few. */
enum { MOST_INTERRUPTIONS_PER_SECOND = 80 };

static const double seconds_between_looks = 0.25, seconds_before_retry = 15;

static long count_interruptions(void)
{
    struct rusage usage = {0};
    getrusage(RUSAGE_SELF, &usage);
    return usage.ru_nivcsw;
}

cg_thread_count cg_threads_choose(int64_t wanted, int32_t cells, cg_notes notes)
{
    const int most = (int)(wanted != CG_AUTO ? wanted
                                             : cg_clamp(cells / FEWEST_CELLS_PER_THREAD, 1,
                                                        cg_threads_available()));
    return (cg_thread_count){most,         most, wanted == CG_AUTO,    notes,
                             cg_seconds(), 0,    count_interruptions()};
}

int cg_threads_now(cg_thread_count *count)
{
    if (!count->is_automatic || count->most == 1)
        return count->now;
    const double now = cg_seconds(), elapsed = now - count->looked;
    if (elapsed < seconds_between_looks)
        return count->now;
    const long interruptions = count_interruptions();
    if (count->now > 1 && (double)(interruptions - count->interruptions) >
                              MOST_INTERRUPTIONS_PER_SECOND * elapsed * count->now) {
        count->now /= 2;
        count->retry = now + seconds_before_retry;
        cg_note(count->notes, "other work is using these cores, so fewer threads run meanwhile");
        count->notes = NULL;
    } else if (now >= count->retry) {
        count->now = count->most;
    }
    count->looked = now;
    count->interruptions = interruptions;
    return count->now;
}

/* GCC's own barrier makes a system call each time, and holds on to a core that the thread it waits
 * for may need. One team runs at a time, so one barrier serves. */
void cg_threads_wait(int32_t team_size)
{
    enum { SPINS_BEFORE_YIELDING = 2000 };
    static alignas(128) atomic_int arrived;
    static alignas(128) atomic_uint generation;
    const unsigned mine = atomic_load_explicit(&generation, memory_order_relaxed);
    if (atomic_fetch_add_explicit(&arrived, 1, memory_order_acq_rel) == team_size - 1) {
        atomic_store_explicit(&arrived, 0, memory_order_relaxed);
        atomic_store_explicit(&generation, mine + 1, memory_order_release);
        return;
    }
    for (int64_t spins = 0; atomic_load_explicit(&generation, memory_order_acquire) == mine;
         spins++) {
        if (spins > SPINS_BEFORE_YIELDING)
            sched_yield();
#ifdef __x86_64__
        __builtin_ia32_pause();
#endif
    }
}
