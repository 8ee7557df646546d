/* The CPU back end. It works in the tissue's own arrays. */
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../backend.h"
#include "cellgpu/clock.h"
#include "cellgpu/memory.h"
#include "loops.h"
#include "threads.h"

static const cg_loops *const builds[CG_SIMD_COUNT][CG_PRECISION_COUNT] = {
    [CG_SIMD_SCALAR] = {&cg_loops_scalar_double, &cg_loops_scalar_single},
#ifdef __x86_64__
    [CG_SIMD_AVX2] = {&cg_loops_avx2_double, &cg_loops_avx2_single},
    [CG_SIMD_AVX512] = {&cg_loops_avx512_double, &cg_loops_avx512_single},
#endif
};

typedef struct {
    cg_backend base;
    cg_loop loop[CG_PASS_COUNT];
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

/* Each thread counts the steps itself, since a quiet repair pass ends with no barrier. */
static void run_as_one_of(const cpu_backend *cpu, cg_view *view, const cg_sequence *sequence,
                          cg_team team, int64_t step)
{
    const cg_progress *progress = view->progress;
    for (int32_t k = 0; k < sequence->length; k++) {
        const cg_pass pass = sequence->pass[k];
        cpu->loop[pass](view, team, cg_step_for(cg_passes[pass].timing, step));
        if (pass != CG_PASS_REPAIR)
            cg_team_wait(team);
        else if (++step >= progress->last_step)
            return;
        if (cg_passes[pass].extent == CG_BY_ONE_TEAM && progress->halt != CG_RUNNING)
            return;
    }
}

static bool run(cg_backend *self, const cg_company *company, const cg_sequence *sequence,
                cg_error *error)
{
    (void)error;
    cpu_backend *cpu = (cpu_backend *)self;
    cg_view *view = company->view;
    const int64_t step = view->progress->step;
    assert(company->count == 1);
    if (cg_passes[*sequence->pass].timing != CG_ON_REQUEST && cg_has_stopped(view->progress))
        return true;
    const double start = cg_seconds();
#pragma omp parallel num_threads(cg_threads_now(&cpu->threads))
    run_as_one_of(cpu, view, sequence, (cg_team){omp_get_thread_num(), omp_get_num_threads()},
                  step);
    self->busy_seconds += cg_seconds() - start;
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
    *cpu = (cpu_backend){.base = {.allocate = allocate,
                                  .upload = copy,
                                  .download = copy,
                                  .copy = copy,
                                  .run = run,
                                  .wait = nothing_to_wait_for,
                                  .close = close_cpu},
                         .threads = cg_threads_choose(hardware->threads, cells, notes)};
    const cg_loops *const tables[] = {
        builds[simd][hardware->precision],
        hardware->precision == CG_SINGLE_PRECISION ? &cg_rare_loops_single : &cg_rare_loops_double,
        builds[simd][CG_DOUBLE_PRECISION], &cg_rare_loops_double};
    for (int pass = 0; pass < CG_PASS_COUNT; pass++)
        for (size_t k = 0; k < CG_COUNT(tables) && !cpu->loop[pass]; k++)
            cpu->loop[pass] = (*tables[k])[pass][model];
    snprintf(cpu->base.name.text, sizeof cpu->base.name.text, "cpu (%s, %d thread%s)",
             cg_simd_names[simd], cpu->threads.most, cpu->threads.most == 1 ? "" : "s");
    return &cpu->base;
}
