/* The benchmark's tables and figures. */
#include <inttypes.h>
#include <stdlib.h>

#include "cellgpu/bench.h"
#include "cellgpu/config.h"
#include "cellgpu/csv.h"
#include "cellgpu/files.h"
#include "cellgpu/plot.h"

static const struct {
    const char *file, *title;
} figures[CG_FIGURE_COUNT] = {
    [CG_FIGURE_SPV] = {"spv", "SPV at p0 = 3.8, v0 = 0.01, dt = 0.05"},
    [CG_FIGURE_REPAIR] = {"repair",
                          "SPV at p0 = 3.8 (solid), 3.9 and 4.0, with flip and ring repair"},
    [CG_FIGURE_SORTING] = {"sorting", "AVM with and without Hilbert sorting"},
};

static void write_step_row(FILE *file, const void *result)
{
    const cg_bench_result *r = result;
    const cg_bench_state *state = r->bench_case->state;
    const double per_cell = 1e9 * r->median / r->cells;
    fprintf(file, "%s,%s,%g,%g,%g,%d,", r->bench_case->name, cg_model_names[state->model],
            state->p0, state->v0, state->dt, r->cells);
    cg_csv_text(file, r->backend_name.text);
    fprintf(file, ",%d,%" PRId64 ",%.5g,%.5g,%.5g,%.5g,%.4g", r->repeats, r->steps_per_repeat,
            r->median, r->fastest, r->slowest, per_cell, r->flips_per_step);
    for (int part = 0; part < CG_TIME_PARTS; part++)
        fprintf(file, ",%.3f", r->time_share[part]);
}

static void write_job_row(FILE *file, const void *result)
{
    const cg_bench_job_result *r = result;
    fprintf(file, "%s,%d,%d,%" PRId64 ",", r->name, r->cells, r->points, r->steps);
    cg_csv_text(file, r->backend_name.text);
    fprintf(file, ",%.5g,%.5g,%.3f", r->seconds, (double)r->steps * r->points / r->seconds,
            r->busy_share);
}

/* Every row ends with the processor and the build. */
typedef struct {
    const char *file, *columns;
    size_t result_size;
    void (*write_row)(FILE *file, const void *result);
} table;

static const table step_table = {
    "timings.csv",
    "case,model,p0,v0,dt,cells,backend,repeats,steps_per_repeat,median_s,fastest_s,slowest_s,"
    "ns_per_cell_step,flips_per_step,move_share,measure_share,repair_share,host_share",
    sizeof(cg_bench_result), write_step_row};

static const table job_table = {"jobs.csv",
                                "job,cells,points,steps,backend,seconds,steps_per_s,busy_share",
                                sizeof(cg_bench_job_result), write_job_row};

static bool write_table(const table *t, const cg_list *results, const char *folder,
                        const char *build, cg_error *error)
{
    char *path = cg_format(error, "%s/%s", folder, t->file);
    FILE *file = path ? cg_file_create(path, error) : NULL;
    if (file)
        fprintf(file, "%s,processor,build\n", t->columns);
    for (size_t i = 0; file && i < results->count; i++) {
        t->write_row(file, (char *)results->items + i * t->result_size);
        fputc(',', file);
        cg_csv_text(file, cg_processor_name().text);
        fputc(',', file);
        cg_csv_text(file, build);
        fputc('\n', file);
    }
    const bool ok = file && cg_file_finish(file, path, error);
    free(path);
    return ok;
}

bool cg_bench_save_jobs(const cg_list *results, const char *folder, const char *build,
                        cg_error *error)
{
    return write_table(&job_table, results, folder, build, error);
}

/* Room for every result, though one figure shows only some. */
typedef struct {
    cg_plot_series *series;
    cg_plot_point *points;
    cg_label *titles;
} curves;

/* The results of the first size name the curves, one for each case and back end. */
static size_t gather_curves(const cg_list *results, cg_figure figure, const curves *room)
{
    const cg_bench_result *all = results->items, *end = all + results->count;
    const cg_bench_case *last_case = NULL;
    cg_plot_point *point = room->points;
    size_t count = 0;
    int colour = -1;
    for (const cg_bench_result *first = all; first < end && first->cells == all->cells; first++) {
        if (!(first->bench_case->figures >> figure & 1))
            continue;
        colour += first->bench_case != last_case;
        last_case = first->bench_case;
        cg_plot_series *series = &room->series[count];
        char *title = room->titles[count++].text;
        *series = (cg_plot_series){title, point, 0, colour, first->backend};
        for (const cg_bench_result *r = first; r < end; r++) {
            if (r->bench_case != first->bench_case || r->backend != first->backend)
                continue;
            *point++ = (cg_plot_point){r->cells, r->median, r->fastest, r->slowest};
            series->count++;
            snprintf(title, sizeof(cg_label), "%s, %.200s", r->bench_case->name,
                     r->backend_name.text);
        }
    }
    return count;
}

static bool write_figure(const cg_list *results, cg_figure figure, const curves *room,
                         const char *folder, cg_notes notes, cg_error *error)
{
    const cg_plot plot = {figures[figure].title,
                          "cells",
                          "seconds per step",
                          true,
                          true,
                          room->series,
                          gather_curves(results, figure, room)};
    char *script = cg_format(error, "%s/%s.gp", folder, figures[figure].file);
    char *picture = cg_format(error, "%s/%s.svg", folder, figures[figure].file);
    FILE *file = script && picture ? cg_file_create(script, error) : NULL;
    if (file)
        cg_plot_print(&plot, picture, file);
    const bool ok = file && cg_file_finish(file, script, error);
    if (ok && !cg_plot_show(&plot, picture, error))
        cg_note(notes, "%s; to draw the figure, run: gnuplot %s > %s", error->message, script,
                picture);
    free(script);
    free(picture);
    return ok;
}

bool cg_bench_save(const cg_list *results, const char *folder, const char *build, cg_notes notes,
                   cg_error *error)
{
    curves room = {0};
    bool ok = write_table(&step_table, results, folder, build, error) &&
              CG_NEW(room.series, results->count, error) &&
              CG_NEW(room.points, results->count, error) &&
              CG_NEW(room.titles, results->count, error);
    for (int figure = 0; ok && figure < CG_FIGURE_COUNT; figure++)
        ok = write_figure(results, figure, &room, folder, notes, error);
    free(room.series);
    free(room.points);
    free(room.titles);
    return ok;
}
