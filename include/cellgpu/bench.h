/* Timing the step, for the three figures of the paper, and timing whole jobs. */
#pragma once

#include "cellgpu/engine.h"
#include "cellgpu/memory.h"

typedef enum { CG_FIGURE_SPV, CG_FIGURE_REPAIR, CG_FIGURE_SORTING, CG_FIGURE_COUNT } cg_figure;

/* A point of parameter space, whose tissue is warmed up once for all its cases. */
typedef struct {
    cg_model model;
    double p0, v0, dt;
    double cell_radius; /* 0 for a confluent tissue */
} cg_bench_state;

typedef enum {
    CG_BENCH_PLAIN,
    CG_BENCH_SINGLE,
    CG_BENCH_RING,
    CG_BENCH_CGAL,      /* retriangulates on every step */
    CG_BENCH_SCRAMBLED, /* in random memory order, never sorted */
} cg_bench_variant;

typedef struct {
    const char *name;
    const cg_bench_state *state;
    cg_bench_variant variant;
    unsigned figures; /* a bit for each cg_figure that shows it */
} cg_bench_case;

typedef struct {
    const cg_bench_case *bench_case;
    int backend; /* from 0, in the order they are run */
    cg_label backend_name;
    int32_t cells;
    int64_t steps_per_repeat;
    int repeats;
    double median, fastest, slowest; /* seconds per step */
    double flips_per_step;
    double time_share[CG_TIME_PARTS]; /* as cg_engine_profile() divides the time */
} cg_bench_result;

typedef struct {
    const int32_t *sizes;
    size_t size_count;
    int64_t warm_up_steps;
    double seconds_per_repeat;
    int repeats;
    void (*on_result)(const cg_bench_result *result);
} cg_bench_plan;

enum { CG_MOST_BENCH_REPEATS = 15 };

/* Runs every case on one thread, on all threads, and on each GPU. Appends cg_bench_result. */
bool cg_bench_run(const cg_bench_plan *plan, cg_list *results, cg_error *error);

/* Writes timings.csv and each figure's script into a folder, and draws them if gnuplot is there. */
bool cg_bench_save(const cg_list *results, const char *folder, const char *build, cg_notes notes,
                   cg_error *error);

typedef struct {
    const char *name;
    cg_label backend_name;
    int32_t cells; /* of each point, at the start */
    int points;
    int64_t steps;
    double seconds, busy_share; /* from the config to the closed files */
} cg_bench_job_result;

typedef struct {
    int32_t cells;
    double length; /* 1 for as many steps as the examples take */
    bool with_sweep;
} cg_bench_job_size;

/* Runs each job on each back end, with its output in `folder` until it has been timed. Appends
 * cg_bench_job_result. */
bool cg_bench_run_jobs(cg_bench_job_size size, const char *folder, cg_list *results,
                       void (*on_result)(const cg_bench_job_result *result), cg_error *error);

/* Writes jobs.csv into a folder. */
bool cg_bench_save_jobs(const cg_list *results, const char *folder, const char *build,
                        cg_error *error);
