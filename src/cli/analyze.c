#include <string.h>
#include <sys/stat.h>

#include "cellgpu/analysis.h"
#include "cellgpu/plot.h"
#include "cellgpu/series.h"
#include "cli.h"
#include "meter.h"

static bool read_frame_options(const cg_arguments *arguments, const cg_quantity *quantity,
                               cg_analysis_options *options, cg_error *error)
{
    const char *const *option = arguments->option;
    if (quantity->uses & CG_USES_FRAME && (option[CG_OPTION_FROM] || option[CG_OPTION_SAMPLES]))
        return cg_reject(error,
                         "--%s does not apply to %s, which takes one frame of each file; "
                         "--frame or --stage chooses it",
                         option[CG_OPTION_FROM] ? "from" : "samples", quantity->name);
    options->has_frame = option[CG_OPTION_FRAME] != NULL;
    if (options->has_frame && options->stage)
        return cg_reject(error,
                         "--frame counts the frames of all stages, so it does not go with --stage");
    return cg_option_count(arguments, CG_OPTION_FRAME, -1e15, 1e15, &options->frame, error);
}

static bool read_options(const cg_arguments *arguments, const cg_quantity *quantity,
                         cg_analysis_options *options, cg_error *error)
{
    static const struct {
        cg_option_id option;
        unsigned bit;
    } special[] = {{CG_OPTION_CAGE, CG_USES_CAGE},     {CG_OPTION_Q, CG_USES_Q},
                   {CG_OPTION_RADIUS, CG_USES_RADIUS}, {CG_OPTION_BINS, CG_USES_BINS},
                   {CG_OPTION_MAX, CG_USES_MAX},       {CG_OPTION_MODES, CG_USES_COUNT},
                   {CG_OPTION_FRAME, CG_USES_FRAME},   {CG_OPTION_EVERY, CG_USES_EVERY}};
    if (arguments->option[CG_OPTION_TYPE] && !(quantity->uses & CG_USES_TYPE))
        return cg_reject(error,
                         "--type does not apply to %s, which is of the whole tissue; "
                         "\"analyze means\" gives the energy and stress of one type",
                         quantity->name);
    for (size_t k = 0; k < CG_COUNT(special); k++)
        if (arguments->option[special[k].option] && !(quantity->uses & special[k].bit))
            return cg_reject(error, "--%s does not apply to %s", cg_options[special[k].option].name,
                             quantity->name);
    if (arguments->option[CG_OPTION_SAMPLES] && quantity->uses & CG_USES_EVERY_ROW)
        return cg_reject(error, "--samples does not apply to %s, which takes all that was saved",
                         quantity->name);
    *options = (cg_analysis_options){.stage = arguments->option[CG_OPTION_STAGE],
                                     .type = arguments->option[CG_OPTION_TYPE],
                                     .every = 1,
                                     .samples = 200,
                                     .bins = 100,
                                     .cage = arguments->option[CG_OPTION_CAGE] != NULL};
    return cg_option_real(arguments, CG_OPTION_FROM, 0, 1e30, &options->from, error) &&
           cg_option_real(arguments, CG_OPTION_MAX, 1e-12, 1e30, &options->max, error) &&
           cg_option_real(arguments, CG_OPTION_Q, 1e-12, 1e12, &options->q, error) &&
           cg_option_real(arguments, CG_OPTION_RADIUS, 1e-12, 1e12, &options->radius, error) &&
           cg_option_count(arguments, CG_OPTION_SAMPLES, 1, 1e9, &options->samples, error) &&
           cg_option_count(arguments, CG_OPTION_EVERY, 1, 1e15, &options->every, error) &&
           cg_option_count(arguments, CG_OPTION_BINS, 1, 10000, &options->bins, error) &&
           cg_option_count(arguments, CG_OPTION_MODES, 1, 10000, &options->count, error) &&
           read_frame_options(arguments, quantity, options, error);
}

static bool gather_files(const cg_arguments *arguments, cg_study *study, cg_error *error)
{
    char *const *paths = arguments->operands + 1;
    const size_t count = (size_t)arguments->operand_count - 1;
    for (size_t k = 0; k < count; k++) {
        struct stat status;
        if (stat(paths[k], &status) == 0 && S_ISDIR(status.st_mode))
            return count == 1
                       ? cg_study_of_sweep(study, paths[k], cg_say, error)
                       : cg_reject(error, "%s is a folder; give one sweep's folder, or only files",
                                   paths[k]);
    }
    return cg_study_of_files(study, paths, count, error);
}

/* Most remarks hold for every file of a study. */
static void say_once(const char *message)
{
    enum { REMEMBERED = 16 };
    static cg_error said[REMEMBERED];
    static size_t count;
    for (size_t k = 0; k < REMEMBERED; k++)
        if (strcmp(said[k].message, message) == 0)
            return;
    cg_error_set(&said[count++ % REMEMBERED], CG_DONE, "%s", message);
    cg_say(message);
}

static int64_t count_files(const cg_study *study)
{
    const cg_group_of_runs *groups = study->groups.items;
    size_t count = 0;
    for (size_t k = 0; k < study->groups.count; k++)
        count += groups[k].paths.count;
    return (int64_t)count;
}

static bool analyse_groups(cg_study *study, const cg_quantity *quantity,
                           cg_analysis_options options, cg_error *error)
{
    if (quantity->drive)
        return cg_analyse_driven_stages(quantity, options, study, say_once, error);
    cg_group_of_runs *groups = study->groups.items;
    for (size_t k = 0; k < study->groups.count; k++)
        if (!cg_analyse(quantity, options, &groups[k], say_once, error))
            return false;
    return true;
}

static void explain_gaps(const cg_study *study, const cg_quantity *quantity)
{
    const cg_group_of_runs *groups = study->groups.items;
    bool lacks_errors = false;
    for (int c = 0; c < cg_count_columns(quantity); c++) {
        const cg_column *column = &quantity->columns[c];
        bool has_gaps = false;
        for (size_t k = 0; k < study->groups.count; k++) {
            const cg_result_row *rows = groups[k].rows.items;
            for (size_t i = 0; i < groups[k].rows.count; i++) {
                has_gaps |= !isfinite(rows[i].value[c]);
                lacks_errors |= isfinite(rows[i].value[c]) && !isfinite(rows[i].error[c]);
            }
        }
        if (has_gaps && column->why_undefined)
            cg_note(cg_say, "%s is empty where it is not defined: %s", column->name,
                    column->why_undefined);
    }
    if (lacks_errors)
        cg_say(
            "an error is empty where there are too few independent samples; more files give more");
}

static bool is_series(const cg_quantity *quantity)
{
    return !quantity->measure;
}

static bool read_plot_options(const cg_arguments *arguments, const cg_quantity *quantity,
                              int *column, cg_error *error)
{
    const char *picture = arguments->option[CG_OPTION_PLOT], *y = arguments->option[CG_OPTION_Y];
    const char *x = arguments->option[CG_OPTION_X];
    if (x && !is_series(quantity))
        return cg_reject(error, "--x does not apply to %s", quantity->name);
    if (!picture && (x || y))
        return cg_reject(error, "--%c chooses what --plot draws, so it needs --plot",
                         x ? 'x' : 'y');
    if (!picture)
        return true;
    return cg_plot_check_name(picture, error) && cg_check_output(arguments, picture, error) &&
           (!y || is_series(quantity) || cg_find_column(quantity, y, column, error));
}

static void clear_progress(void)
{
    cg_show_status("");
}

static bool print_series(const cg_arguments *arguments, const cg_study *study,
                         cg_analysis_options options, cg_error *error)
{
    const char *const *option = arguments->option;
    const cg_series_plot plot = {option[CG_OPTION_PLOT], option[CG_OPTION_X], option[CG_OPTION_Y]};
    cg_meter_watch(arguments, count_files(study));
    return cg_print_series(study, options, plot, stdout, clear_progress, say_once, error);
}

static bool print_averages(const cg_arguments *arguments, const cg_quantity *quantity, int column,
                           cg_study *study, cg_analysis_options options, cg_error *error)
{
    const char *picture = arguments->option[CG_OPTION_PLOT];
    /* A driven quantity goes through a file once for each stage, and their number is not known. */
    if (!quantity->drive)
        cg_meter_watch(arguments, count_files(study));
    if (!analyse_groups(study, quantity, options, error))
        return false;
    clear_progress();
    explain_gaps(study, quantity);
    cg_study_print(study, quantity, stdout);
    return !picture || cg_study_plot(study, quantity, column, &options, picture, error);
}

bool cg_command_analyze(const cg_arguments *arguments, cg_error *error)
{
    const cg_quantity *quantity = cg_find_quantity(arguments->operands[0], error);
    cg_analysis_options options;
    cg_study study = {0};
    int column = -1;
    const bool ok =
        quantity && read_options(arguments, quantity, &options, error) &&
        read_plot_options(arguments, quantity, &column, error) &&
        gather_files(arguments, &study, error) &&
        (is_series(quantity) ? print_series(arguments, &study, options, error)
                             : print_averages(arguments, quantity, column, &study, options, error));
    cg_study_destroy(&study);
    return ok;
}
