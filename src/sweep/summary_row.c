#include "summary_row.h"

#include <inttypes.h>
#include <stdlib.h>

#include "cellgpu/compare.h"
#include "cellgpu/csv.h"
#include "cellgpu/text.h"
#include "cellgpu/trajectory.h"

const char *const cg_point_status_names[] = {"done", "unfinished", "failed", "pending"};

static void read_error_file(const cg_config *config, cg_error *failure)
{
    FILE *file = fopen(cg_sweep_error_path(config).text, "r");
    if (file && fgets(failure->message, sizeof failure->message, file))
        cg_trim(failure->message);
    if (file)
        fclose(file);
}

cg_outcome cg_point_examine(const cg_config *config)
{
    const char *path = config->setting[CG_KEY_FILE].text;
    cg_trajectory_end end = {0};
    cg_config earlier = {0};
    cg_outcome outcome = {.failure.message = ""};
    cg_error *failure = &outcome.failure;
    const bool sound = cg_file_exists(path) && cg_trajectory_find_end(path, &end, failure) &&
                       cg_config_parse(&earlier, end.config_text, failure) &&
                       cg_config_continues_at(config, &earlier, end.last_step, failure);
    cg_config_destroy(&earlier);
    free(end.config_text);
    outcome.step = sound ? end.last_step : -1;
    if (outcome.step == config->total_steps)
        return (cg_outcome){CG_POINT_DONE, outcome.step};
    if (outcome.step > config->total_steps)
        cg_error_set(failure, CG_BAD_INPUT, "its file goes beyond the planned %" PRId64 " steps",
                     config->total_steps);
    read_error_file(config, failure);
    outcome.status = *failure->message ? CG_POINT_FAILED
                     : sound           ? CG_POINT_UNFINISHED
                                       : CG_POINT_PENDING;
    return outcome;
}

static void print_outcome(const cg_config *config, FILE *stream)
{
    cg_outcome outcome = cg_point_examine(config);
    cg_trajectory_means means = {0};
    if (outcome.status == CG_POINT_DONE &&
        !cg_trajectory_average(config->setting[CG_KEY_FILE].text, &means, &outcome.failure))
        outcome.status = CG_POINT_FAILED;
    fprintf(stream, "%s,", cg_point_status_names[outcome.status]);
    if (outcome.step >= 0)
        fprintf(stream, "%" PRId64, outcome.step);
    if (outcome.status == CG_POINT_DONE) {
        fprintf(stream, ",%" PRId64 ",%.10g,%.10g,", means.frames, means.energy_per_cell,
                means.shape_index);
        if (means.frames > 1)
            fprintf(stream, "%.10g", means.rearrangement_rate);
        fprintf(stream, ",%.10g,", means.last_msd);
    } else {
        fputs(",,,,,,", stream);
    }
    /* A message may quote a path, and a row must stay on one line. */
    for (char *c = outcome.failure.message; (c = strpbrk(c, "\r\n"));)
        *c = ' ';
    cg_csv_text(stream, outcome.failure.message);
}

static bool print_label(const cg_sweep *sweep, int64_t point, FILE *stream, cg_error *error)
{
    cg_label name;
    if (!cg_sweep_file_name(sweep, point, &name, error))
        return false;
    fprintf(stream, "%s,", name.text);
    for (size_t axis = 0; axis < sweep->axis_count; axis++) {
        cg_csv_text(stream, cg_sweep_value(sweep, point, axis));
        fputc(',', stream);
    }
    fprintf(stream, "%" PRIu64 ",", cg_sweep_seed(sweep, point));
    return true;
}

char *cg_summary_header(const cg_sweep *sweep, cg_error *error)
{
    cg_string_stream line;
    if (!cg_string_begin(&line, error))
        return NULL;
    fputs("file,", line.stream);
    for (size_t k = 0; k < sweep->axis_count; k++) {
        cg_csv_text(line.stream, sweep->axes[k].name);
        fputc(',', line.stream);
    }
    fputs("seed,status,step,frames_averaged,energy_per_cell,shape_index,rearrangement_rate,msd,"
          "error",
          line.stream);
    return cg_string_finish(&line, true, error);
}

char *cg_summary_label(const cg_sweep *sweep, int64_t point, cg_error *error)
{
    cg_string_stream line;
    return cg_string_begin(&line, error)
               ? cg_string_finish(&line, print_label(sweep, point, line.stream, error), error)
               : NULL;
}

char *cg_summary_row(const cg_sweep *sweep, int64_t point, cg_error *error)
{
    cg_string_stream line;
    if (!cg_string_begin(&line, error))
        return NULL;
    cg_config config;
    const bool ok = cg_sweep_config(sweep, point, &config, error) &&
                    print_label(sweep, point, line.stream, error);
    if (ok)
        print_outcome(&config, line.stream);
    cg_config_destroy(&config);
    return cg_string_finish(&line, ok, error);
}
