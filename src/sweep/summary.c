/* summary.csv: one row for each point. */
#include <inttypes.h>
#include <stdlib.h>

#include "cellgpu/csv.h"
#include "cellgpu/sweep.h"
#include "cellgpu/text.h"
#include "cellgpu/trajectory.h"

static void write_header(const cg_sweep *sweep, FILE *file)
{
    fputs("file,", file);
    for (size_t k = 0; k < sweep->axis_count; k++) {
        cg_csv_text(file, sweep->axes[k].name);
        fputc(',', file);
    }
    fputs("seed,status,step,frames_averaged,energy_per_cell,shape_index,rearrangement_rate,msd,"
          "error\n",
          file);
}

static void read_error(const cg_config *config, cg_error *failure)
{
    FILE *file = fopen(cg_sweep_error_path(config).text, "r");
    if (file && fgets(failure->message, sizeof failure->message, file))
        cg_trim(failure->message);
    if (file)
        fclose(file);
}

/* Returns whether the point is done. */
static bool write_outcome(const cg_config *config, FILE *file)
{
    const char *path = config->setting[CG_KEY_FILE].text;
    cg_trajectory_end end = {.last_step = -1};
    cg_trajectory_means means = {0};
    cg_error failure = {.message = ""};
    const bool sound = cg_file_exists(path) && cg_trajectory_find_end(path, &end, &failure) &&
                       cg_config_continues(config, end.config_text, &failure) &&
                       cg_trajectory_average(path, &means, &failure);
    free(end.config_text);
    const bool done = sound && end.last_step == config->total_steps;
    if (!done)
        read_error(config, &failure);
    fprintf(file, "%s,",
            done               ? "done"
            : *failure.message ? "failed"
            : sound            ? "unfinished"
                               : "pending");
    if (sound && end.last_step >= 0)
        fprintf(file, "%" PRId64, end.last_step);
    if (done) {
        fprintf(file, ",%" PRId64 ",%.10g,%.10g,", means.frames, means.energy_per_cell,
                means.shape_index);
        if (means.frames > 1)
            fprintf(file, "%.10g", means.rearrangement_rate);
        fprintf(file, ",%.10g,", means.last_msd);
    } else {
        fputs(",,,,,,", file);
    }
    cg_csv_text(file, failure.message);
    fputc('\n', file);
    return done;
}

static bool write_rows(const cg_sweep *sweep, FILE *file, int64_t *done, cg_error *error)
{
    bool ok = true;
    for (int64_t point = 0; ok && point < sweep->points; point++) {
        cg_config config;
        ok = cg_sweep_config(sweep, point, &config, error);
        if (ok) {
            fprintf(file, "%s,", strrchr(config.setting[CG_KEY_FILE].text, '/') + 1);
            for (size_t axis = 0; axis < sweep->axis_count; axis++) {
                cg_csv_text(file, cg_sweep_value(sweep, point, axis));
                fputc(',', file);
            }
            fprintf(file, "%" PRIu64 ",", config.dynamics.seed);
            *done += write_outcome(&config, file);
        }
        cg_config_destroy(&config);
    }
    return ok;
}

/* Shards take turns, so that the last to finish leaves the last word. */
bool cg_sweep_summarise(const cg_sweep *sweep, int64_t *done, cg_error *error)
{
    const cg_path path = cg_path_with(sweep->folder, "/summary.csv");
    const cg_path unfinished = cg_draft_of(path.text);
    cg_lock lock;
    *done = 0;
    if (!cg_lock_await(&lock, path.text, error))
        return false;
    FILE *file = cg_file_create(unfinished.text, error);
    bool ok = file != NULL;
    if (ok) {
        write_header(sweep, file);
        ok = write_rows(sweep, file, done, error);
        ok = cg_draft_finish(path.text, cg_file_finish(file, unfinished.text, error) && ok, error);
    }
    cg_lock_release(&lock);
    return ok;
}
