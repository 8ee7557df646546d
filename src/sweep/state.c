/* The state of a sweep, read from its folder while it runs or afterwards. */
#include <stdlib.h>
#include <strings.h>

#include "cellgpu/csv.h"
#include "cellgpu/rows.h"
#include "cellgpu/sweep.h"
#include "cellgpu/text.h"
#include "cellgpu/trajectory.h"

/* A summary has the file, the swept keys, the seed, the status and the step, and later the error.
 */
typedef struct {
    cg_sweep_state *state;
    const char *folder;
    cg_list fields;
    size_t seed_column, swept_seed_column; /* the second is 0 if there is none */
} reader;

enum { STATUS_AFTER_SEED = 1, STEP_AFTER_SEED = 2, ERROR_AFTER_SEED = 8 };

static bool copy_swept_fields(const reader *r, cg_list *texts, cg_error *error)
{
    char *const *field = r->fields.items;
    bool ok = true;
    for (size_t k = 1; ok && k < r->seed_column; k++)
        ok = k == r->swept_seed_column ||
             cg_texts_append(texts, cg_format(error, "%s", cg_csv_plain(field[k])), error);
    return ok;
}

static bool read_header(reader *r, cg_error *error)
{
    char *const *field = r->fields.items;
    for (size_t k = 1; k + 1 < r->fields.count && strcmp(field[0], "file") == 0; k++) {
        if (strcasecmp(field[k], "system.seed") == 0)
            r->swept_seed_column = k;
        if (strcmp(field[k], "seed") == 0) {
            r->seed_column = k;
            return copy_swept_fields(r, &r->state->keys, error);
        }
    }
    return cg_reject(
        error, "this is not a summary as a sweep writes it; running the sweep again restores it");
}

static const char *field_after_seed(const reader *r, size_t distance)
{
    const size_t column = r->seed_column + distance;
    return column < r->fields.count ? cg_csv_plain(((char **)r->fields.items)[column]) : "";
}

static bool read_point(reader *r, cg_error *error)
{
    if (r->fields.count <= r->seed_column + STATUS_AFTER_SEED)
        return cg_reject(error, "this row has too few values");
    cg_list *points = &r->state->points;
    if (!cg_list_append(points, &(cg_point_state){0}, sizeof(cg_point_state), error))
        return false;
    cg_point_state *point = (cg_point_state *)points->items + points->count - 1;
    const char *status = field_after_seed(r, STATUS_AFTER_SEED);
    while (point->status < CG_POINT_PENDING &&
           strcmp(status, cg_point_status_names[point->status]) != 0)
        point->status++;
    if (!cg_parse_count(field_after_seed(r, STEP_AFTER_SEED), &point->step))
        point->step = -1;
    point->path = cg_format(error, "%s/%s", r->folder, *(char **)r->fields.items);
    point->failure = cg_format(error, "%s", field_after_seed(r, ERROR_AFTER_SEED));
    return point->path && point->failure && copy_swept_fields(r, &point->values, error);
}

static bool read_summary(cg_sweep_state *state, const char *folder, cg_text *text, cg_error *error)
{
    reader r = {state, folder};
    bool ok = true;
    for (char *line; ok && (line = cg_text_next_line(text));)
        ok = cg_row_is_empty(line) ||
             (cg_row_split(line, ',', &r.fields, error) &&
              (r.seed_column ? read_point(&r, error) : read_header(&r, error))) ||
             cg_text_blame(text, error);
    free(r.fields.items);
    return ok;
}

/* A file that has gone, or is being extended, is no longer what an old summary called done. */
static void confirm_done(cg_point_state *point)
{
    cg_trajectory_end end = {0};
    cg_error ignored;
    if (!cg_file_exists(point->path)) {
        point->status = CG_POINT_PENDING;
        point->step = -1;
    } else if (cg_trajectory_find_end(point->path, &end, &ignored) && point->step >= 0 &&
               end.last_step != point->step) {
        point->status = CG_POINT_UNFINISHED;
        point->step = end.last_step;
    }
    free(end.config_text);
}

/* For a folder from before there were records, or one that has left its init files behind. */
static bool read_last_summary(cg_sweep_state *state, const char *folder, cg_error *error)
{
    const cg_path path = cg_summary_path(folder);
    if (!cg_file_exists(path.text))
        return cg_reject(
            error,
            "%s has no summary.csv, so it is not the folder of a sweep; name its files instead",
            folder);
    cg_text text;
    const bool ok = cg_text_open(&text, path.text, CG_LARGEST_TABLE, error) &&
                    read_summary(state, folder, &text, error);
    cg_text_close(&text);
    cg_point_state *points = state->points.items;
    for (size_t k = 0; ok && k < state->points.count; k++)
        if (points[k].status == CG_POINT_DONE)
            confirm_done(&points[k]);
    return ok;
}

bool cg_sweep_state_read(cg_sweep_state *state, const char *folder, cg_notes notes, cg_error *error)
{
    *state = (cg_sweep_state){0};
    char *current = cg_sweep_summary_from_record(folder, error);
    if (!current) {
        if (cg_file_exists(cg_path_with(folder, CG_SWEEP_RECORDS).text))
            cg_note(notes, "going by summary.csv, which lags behind running jobs, since %s",
                    error->message);
        return read_last_summary(state, folder, error);
    }
    cg_text text;
    const bool ok =
        cg_text_copy(&text, folder, current, error) && read_summary(state, folder, &text, error);
    cg_text_close(&text);
    free(current);
    return ok;
}

void cg_sweep_state_destroy(cg_sweep_state *state)
{
    cg_point_state *points = state->points.items;
    for (size_t k = 0; k < state->points.count; k++) {
        free(points[k].path);
        free(points[k].failure);
        cg_texts_destroy(&points[k].values);
    }
    free(points);
    cg_texts_destroy(&state->keys);
    *state = (cg_sweep_state){0};
}
