/* The CPU back end. It works in the tissue's own arrays. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../backend.h"
#include "cellgpu/memory.h"
#include "loops.h"
#include "threads.h"

static const cg_cpu_loops *const builds[CG_SIMD_COUNT][CG_PRECISION_COUNT] = {
    [CG_SIMD_SCALAR] = {&cg_loops_scalar_double, &cg_loops_scalar_single},
#ifdef __x86_64__
    [CG_SIMD_AVX2] = {&cg_loops_avx2_double, &cg_loops_avx2_single},
    [CG_SIMD_AVX512] = {&cg_loops_avx512_double, &cg_loops_avx512_single},
#endif
};

typedef struct {
    cg_backend base;
    const cg_cpu_loops *loops;
    cg_model model;
    cg_precision precision;
    cg_thread_count threads;
    cg_list blocks; /* void * */
} cpu_backend;

/* Fresh pages cost nothing until a thread touches them, near its own core. Each array starts at its
 * own offset into a page, so that they do not compete for cache sets. */
static void *allocate(cg_backend *self, size_t bytes, cg_error *error)
{
    enum { LINE = 64, PAGE = 4096 };
    cpu_backend *cpu = (cpu_backend *)self;
    const size_t offset = cpu->blocks.count * 5 * LINE % PAGE,
                 period = bytes < 4 * PAGE ? LINE : PAGE;
    char *block = cg_allocate(bytes + period, 1, error);
    if (block && cg_list_append(&cpu->blocks, (const void *)&block, sizeof block, error))
        return block + (offset - (uintptr_t)block) % period;
    free(block);
    return NULL;
}

static bool copy(cg_backend *self, void *to, const void *from, size_t bytes, cg_error *error)
{
    (void)self, (void)error;
    if (to != from)
        memcpy(to, from, bytes);
    return true;
}

static bool launch(cg_backend *self, const cg_view *view, cg_stage stage, int32_t size,
                   cg_error *error)
{
    (void)size, (void)error;
    cpu_backend *cpu = (cpu_backend *)self;
    const int threads = cg_threads_now(&cpu->threads);
    if (stage < CG_STAGE_CENSUS)
        cpu->loops->launch(view, cpu->model, stage, threads);
    else if (cpu->precision == CG_SINGLE_PRECISION)
        cg_change_population_single(view, cpu->model, stage, threads);
    else
        cg_change_population_double(view, cpu->model, stage, threads);
    return true;
}

static bool run_steps(cg_backend *self, const cg_view *view, int64_t count, cg_error *error)
{
    (void)error;
    cpu_backend *cpu = (cpu_backend *)self;
    cpu->loops->run_steps(view, cpu->model, count, cg_threads_now(&cpu->threads));
    return true;
}

static bool nothing_to_wait_for(cg_backend *self, cg_error *error)
{
    (void)self, (void)error;
    return true;
}

static void close_cpu(cg_backend *self)
{
    cpu_backend *cpu = (cpu_backend *)self;
    for (size_t i = 0; i < cpu->blocks.count; i++)
        free(((void **)cpu->blocks.items)[i]);
    free(cpu->blocks.items);
    free(cpu);
}

cg_backend *cg_cpu_open(const cg_hardware *hardware, cg_model model, int32_t cells, cg_notes notes,
                        cg_error *error)
{
    cg_simd simd = hardware->simd;
    if (simd == CG_SIMD_AUTO)
        for (simd = CG_SIMD_AVX512; !cg_simd_is_available(simd);)
            simd--;
    if (!cg_simd_is_available(simd)) {
        cg_error_set(
            error, CG_FAILED,
            "run.simd asks for %s, which this processor lacks; auto gives the same results",
            cg_simd_names[simd]);
        return NULL;
    }
    cpu_backend *cpu;
    if (!CG_NEW(cpu, 1, error))
        return NULL;
    *cpu = (cpu_backend){.base = {.shares_host_memory = true,
                                  .allocate = allocate,
                                  .upload = copy,
                                  .download = copy,
                                  .launch = launch,
                                  .run_steps = run_steps,
                                  .wait = nothing_to_wait_for,
                                  .close = close_cpu},
                         .loops = builds[simd][hardware->precision],
                         .model = model,
                         .precision = hardware->precision,
                         .threads = cg_threads_choose(hardware->threads, cells, notes)};
    snprintf(cpu->base.name.text, sizeof cpu->base.name.text, "cpu (%s, %d thread%s)",
             cg_simd_names[simd], cpu->threads.most, cpu->threads.most == 1 ? "" : "s");
    return &cpu->base;
}
