/* Runs a kernel's blocks in shuffled order, and each block's threads one at a time, shuffled again
 * at every barrier. A thread is a fiber, so that it can wait. */
#include <stdlib.h>
#include <ucontext.h>

#include "kernels/state/view.h"
#include "standin.h"

enum { MOST_THREADS = 1024, STACK_BYTES = 128 * 1024 };

dim3 standin_thread, standin_block, standin_block_size, standin_grid_size;

static void (*running_kernel)(cg_view);
static const cg_view *running_argument;
static unsigned finished_threads;

/* swapcontext() makes a system call each time, so it only starts a fiber. */
typedef void *place[5];
static place scheduler, fibers[MOST_THREADS];

static __attribute__((noinline)) void jump_to(place target)
{
    __builtin_longjmp(target, 1);
}

static __attribute__((noinline)) void switch_place(place from, place to)
{
    if (!__builtin_setjmp(from))
        jump_to(to);
}

void standin_barrier(void)
{
    switch_place(fibers[standin_thread.x], scheduler);
}

static void run_fiber(void)
{
    for (;;) {
        running_kernel(*running_argument);
        finished_threads++;
        switch_place(fibers[standin_thread.x], scheduler);
    }
}

static __attribute__((noinline)) void start_fiber(unsigned thread)
{
    static char stacks[MOST_THREADS][STACK_BYTES];
    static ucontext_t context;
    getcontext(&context);
    context.uc_stack = (stack_t){.ss_sp = stacks[thread], .ss_size = STACK_BYTES};
    makecontext(&context, run_fiber, 0);
    setcontext(&context);
}

static __attribute__((noinline)) void resume_thread(unsigned thread)
{
    standin_thread.x = thread;
    if (fibers[thread][1])
        switch_place(scheduler, fibers[thread]);
    else if (!__builtin_setjmp(scheduler))
        start_fiber(thread);
}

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

static void run_block(unsigned threads)
{
    unsigned order[MOST_THREADS];
    for (finished_threads = 0; finished_threads == 0;) {
        shuffle(order, threads);
        for (unsigned i = 0; i < threads; i++)
            resume_thread(order[i]);
    }
    standin_require(finished_threads == threads, "all threads of a block reach the same barriers");
}

void standin_run_kernel(const void *kernel, dim3 grid, dim3 block, const void *argument)
{
    const unsigned blocks = grid.x * grid.y;
    unsigned *order = calloc(blocks, sizeof *order);
    if (!order)
        abort();
    memcpy((void *)&running_kernel, (const void *)&kernel, sizeof kernel);
    running_argument = argument;
    standin_block_size = block;
    standin_grid_size = grid;
    shuffle(order, blocks);
    for (unsigned i = 0; i < blocks; i++) {
        standin_block = (dim3){order[i] % grid.x, order[i] / grid.x, 0};
        run_block(block.x);
    }
    free(order);
}
