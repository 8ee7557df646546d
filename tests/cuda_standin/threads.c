/* Runs a kernel's threads one at a time, in shuffled order. */
#include <stdlib.h>
#include <ucontext.h>

#include "kernels/view.h"
#include "standin.h"

enum { MOST_THREADS = 1024, STACK_BYTES = 128 * 1024 };

dim3 standin_thread, standin_block, standin_block_size;

static void (*running_kernel)(cg_view);
static const cg_view *running_argument;

/* The threads of a lone block are fibers, so that each can wait at a barrier. */
static ucontext_t scheduler, fibers[MOST_THREADS];
static char stacks[MOST_THREADS][STACK_BYTES];
static bool in_fiber;
static unsigned finished_fibers;

static void shuffle(unsigned *order, unsigned count)
{
    static uint64_t state = 1;
    for (unsigned i = 0; i < count; i++) {
        state = state * 6364136223846793005U + 1442695040888963407U;
        const unsigned other = (unsigned)(state >> 33) % (i + 1);
        order[i] = i == other ? i : order[other];
        order[other] = i;
    }
}

void standin_barrier(void)
{
    standin_require(in_fiber, "the stand-in has barriers only in a launch of one block");
    swapcontext(&fibers[standin_thread.x], &scheduler);
}

static void run_fiber(void)
{
    running_kernel(*running_argument);
    finished_fibers++;
}

static void make_fiber(unsigned thread)
{
    ucontext_t *fiber = &fibers[thread];
    if (!fiber->uc_link)
        getcontext(fiber);
    fiber->uc_stack = (stack_t){.ss_sp = stacks[thread], .ss_size = STACK_BYTES};
    fiber->uc_link = &scheduler;
    makecontext(fiber, run_fiber, 0);
}

static void run_lone_block(unsigned *order, unsigned threads)
{
    for (unsigned thread = 0; thread < threads; thread++)
        make_fiber(thread);
    standin_block.x = finished_fibers = 0;
    in_fiber = true;
    while (finished_fibers == 0) {
        shuffle(order, threads);
        for (unsigned i = 0; i < threads; i++) {
            standin_thread.x = order[i];
            swapcontext(&scheduler, &fibers[order[i]]);
        }
    }
    in_fiber = false;
    standin_require(finished_fibers == threads, "all threads of a block reach the same barriers");
}

void standin_run_kernel(const void *kernel, dim3 grid, dim3 block, const void *argument)
{
    const unsigned threads = grid.x * block.x;
    unsigned *order = calloc(threads, sizeof *order);
    if (!order)
        abort();
    memcpy((void *)&running_kernel, (const void *)&kernel, sizeof kernel);
    running_argument = argument;
    standin_block_size = block;
    if (grid.x == 1) {
        run_lone_block(order, threads);
    } else {
        shuffle(order, threads);
        for (unsigned i = 0; i < threads; i++) {
            standin_block.x = order[i] / block.x;
            standin_thread.x = order[i] % block.x;
            running_kernel(*running_argument);
        }
    }
    free(order);
}
