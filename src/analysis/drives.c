/* Finds the driven stages of a study's files, and analyses each with its replicas. */
#include "drives.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "cellgpu/schedule.h"
#include "measurement.h"

typedef struct {
    size_t stage, file;
    double settings[2];
    char *name; /* of the stage, owned; NULL if the config has none */
} driven_stage;

static bool has_frames_from(const cg_recording *recording, const cg_stage *stage, double from)
{
    const cg_conditions *c = &stage->values.conditions;
    int64_t last = recording->frames - 1;
    while (last >= 0 && recording->step[last] > c->last_step)
        last--;
    return stage->values.save && last >= 0 && recording->step[last] > c->first_step &&
           recording->time[last] >= from * (1 - 1e-12);
}

static bool add_stages(const cg_recording *recording, size_t file, const cg_drive *drive,
                       const cg_analysis_options *options, cg_list *found, cg_notes notes,
                       cg_error *error)
{
    const cg_config *config = &recording->config;
    const cg_stage *wanted = options->stage ? cg_find_stage(config, options->stage, error) : NULL;
    if (options->stage && !wanted)
        return cg_blame(error, recording->path);
    for (size_t k = 0; k < config->stage_count; k++) {
        const cg_stage *stage = &config->stages[k];
        if ((wanted && stage != wanted) || !has_frames_from(recording, stage, options->from))
            continue;
        driven_stage driven = {k, file};
        if (!drive->applies(&stage->values.conditions, driven.settings)) {
            if (stage->name && cg_deforms(&stage->values.conditions))
                cg_note(notes, "[stage %s] is left out, since it would need %s", stage->name,
                        drive->needs);
            continue;
        }
        if (stage->name && !(driven.name = cg_format(error, "%s", stage->name)))
            return false;
        if (!cg_list_append(found, &driven, sizeof driven, error)) {
            free(driven.name);
            return false;
        }
    }
    return true;
}

/* Replicas compare equal. */
static int compare_drives(const driven_stage *a, const driven_stage *b)
{
    if (a->stage != b->stage)
        return a->stage < b->stage ? -1 : 1;
    for (int k = 0; k < 2; k++)
        if (a->settings[k] != b->settings[k])
            return a->settings[k] < b->settings[k] ? -1 : 1;
    return strcmp(a->name ? a->name : "", b->name ? b->name : "");
}

static int compare_stages(const void *first, const void *second)
{
    const driven_stage *a = first, *b = second;
    const int order = compare_drives(a, b);
    return order ? order : (a->file > b->file) - (a->file < b->file);
}

static bool add_row(const cg_quantity *quantity, cg_analysis_options options,
                    const driven_stage *replicas, size_t count, cg_group_of_runs *group,
                    cg_notes notes, cg_error *error)
{
    cg_group_of_runs part = {0}; /* it only borrows its paths */
    bool ok = true;
    for (size_t k = 0; ok && k < count; k++)
        ok = cg_list_append(&part.paths, (char **)group->paths.items + replicas[k].file,
                            sizeof(char *), error);
    options.stage = replicas->name;
    ok = ok && cg_analyse(quantity, options, &part, notes, error);
    cg_result_row row = {0};
    for (int k = 0; k < CG_MOST_VALUES; k++)
        row.value[k] = row.error[k] = NAN;
    if (ok && part.rows.count > 0)
        row = *(cg_result_row *)part.rows.items;
    row.x = replicas->settings[0];
    if (quantity->columns[0].is_setting) {
        row.value[0] = replicas->settings[1];
        row.error[0] = 0;
    }
    free(part.paths.items);
    free(part.rows.items);
    return ok && cg_list_append(&group->rows, &row, sizeof row, error);
}

static bool analyse_group(const cg_quantity *quantity, cg_analysis_options options,
                          cg_group_of_runs *group, cg_notes notes, cg_error *error)
{
    cg_list found = {0};
    bool ok = true;
    for (size_t file = 0; ok && file < group->paths.count; file++) {
        const size_t before = found.count;
        cg_recording recording;
        ok = cg_recording_open(&recording, ((char **)group->paths.items)[file], error) &&
             add_stages(&recording, file, quantity->drive, &options, &found, notes, error);
        if (ok && found.count == before)
            cg_note(notes, "warning: %.400s is left out: it has no frames of a stage with %s",
                    recording.path, quantity->drive->needs);
        cg_recording_close(&recording);
    }
    driven_stage *stages = found.items;
    if (found.count > 1)
        qsort(stages, found.count, sizeof *stages, compare_stages);
    for (size_t first = 0, end = 0; ok && first < found.count; first = end) {
        while (end < found.count && compare_drives(&stages[first], &stages[end]) == 0)
            end++;
        ok = add_row(quantity, options, &stages[first], end - first, group, notes, error);
    }
    for (size_t k = 0; k < found.count; k++)
        free(stages[k].name);
    free(stages);
    return ok;
}

bool cg_analyse_driven_stages(const cg_quantity *quantity, cg_analysis_options options,
                              cg_study *study, cg_notes notes, cg_error *error)
{
    cg_group_of_runs *groups = study->groups.items;
    size_t rows = 0;
    for (size_t k = 0; k < study->groups.count; k++) {
        if (!analyse_group(quantity, options, &groups[k], notes, error))
            return false;
        rows += groups[k].rows.count;
    }
    return rows > 0 || cg_reject(error, "%s needs the frames of a saved stage with %s",
                                 quantity->name, quantity->drive->needs);
}
