#include "cellgpu/series.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "cellgpu/csv.h"
#include "cellgpu/history.h"
#include "cellgpu/likeness.h"
#include "cellgpu/schedule.h"
#include "cellgpu/tasks.h"
#include "cellgpu/text.h"
#include "curves.h"
#include "replicas.h"
#include "type_history.h"

enum { STEP = -1, TIME = 0 }; /* as columns */

/* With --type, these saved observables come before the means over its cells. */
static const char *const of_every_type[] = {"time", "strain"};

/* One observable at one step, over the replicas. */
typedef struct {
    double step, count, mean, squared_deviations;
} entry;

typedef struct {
    const cg_study *study;
    cg_analysis_options options;
    cg_observables saved;           /* by any of the files */
    int place[CG_MOST_OBSERVABLES]; /* of each of those, among all that there may be */
    bool has_replicas;
    int x, y;
    cg_list columns[CG_MOST_OBSERVABLES]; /* entry, by rising step, of one group */
    cg_list curves;
    cg_notes notes;
} table;

typedef struct {
    double first, last; /* steps */
    const cg_stage *stage;
} window;

static bool find_window(const table *t, const cg_recording *recording, window *w, cg_error *error)
{
    const cg_config *config = &recording->config;
    *w = (window){0, INFINITY, &config->stages[config->stage_count - 1]};
    if (!t->options.stage)
        return true;
    w->stage = cg_find_stage(config, t->options.stage, error);
    if (!w->stage)
        return cg_blame(error, recording->path);
    w->first = (double)w->stage->values.conditions.first_step;
    w->last = (double)w->stage->values.conditions.last_step;
    return true;
}

static bool is_wanted(const table *t, const cg_recording *recording, window w, double step)
{
    const double time = cg_time_at(&recording->config, (int64_t)step);
    return step >= w.first && step <= w.last && time >= t->options.from * (1 - 1e-12) &&
           (t->options.max == 0 || time <= t->options.max * (1 + 1e-12));
}

static double step_at(const cg_history *history, int64_t row)
{
    return row < history->count ? history->step[row] : INFINITY;
}

/* Welford's update. */
static void add_sample(entry *e, double value)
{
    const double deviation = value - e->mean;
    e->count++;
    e->mean += deviation / e->count;
    e->squared_deviations += deviation * (value - e->mean);
}

/* Merges three lists by step. Where a frame and a row of scalars meet, they hold the same value. */
static bool merge(const table *t, const cg_recording *recording, window w, const cg_history *frames,
                  const cg_history *scalars, cg_list *column, cg_error *error)
{
    const entry *old = column->items;
    const size_t old_count = old ? column->count : 0;
    cg_list merged = {0};
    size_t kept = 0;
    bool ok = true;
    for (int64_t frame = 0, row = 0; ok;) {
        const double saved = fmin(step_at(frames, frame), step_at(scalars, row));
        const bool is_old = kept < old_count && old[kept].step <= saved;
        if (!is_old && isinf(saved))
            break;
        entry e = is_old ? old[kept++] : (entry){saved};
        if (e.step == saved) {
            double value = NAN;
            if (row < scalars->count && scalars->step[row] == saved)
                value = scalars->value[row++];
            if (frame < frames->count && frames->step[frame] == saved)
                value = frames->value[frame++];
            if (is_wanted(t, recording, w, saved) && !isnan(value))
                add_sample(&e, value);
        }
        ok = e.count == 0 || cg_list_append(&merged, &e, sizeof e, error);
    }
    free(column->items);
    *column = merged;
    return ok;
}

static bool add_observables(table *t, const cg_recording *recording, window w, cg_error *error)
{
    bool ok = true;
    for (int c = 0; ok && c < t->saved.count; c++) {
        cg_history frames = {0}, scalars = {0};
        ok = cg_history_read(recording, CG_OF_FRAMES, t->saved.name[c], &frames, error) &&
             cg_history_read(recording, CG_OF_SCALARS, t->saved.name[c], &scalars, error) &&
             merge(t, recording, w, &frames, &scalars, &t->columns[c], error);
        cg_history_destroy(&frames);
        cg_history_destroy(&scalars);
    }
    return ok;
}

static bool add_type(table *t, const cg_recording *recording, window w, cg_error *error)
{
    int64_t first = 0, end = recording->frames;
    while (first < end && !is_wanted(t, recording, w, (double)recording->step[first]))
        first++;
    while (first < end && !is_wanted(t, recording, w, (double)recording->step[end - 1]))
        end--;
    cg_history histories[CG_COUNT(of_every_type) + CG_FRAME_MEANS] = {0};
    const int saved = CG_COUNT(of_every_type);
    bool ok =
        cg_find_type_histories(recording, t->options.type, first, end, histories + saved, error);
    for (int k = 0; ok && k < saved; k++)
        ok = cg_history_read(recording, CG_OF_FRAMES, of_every_type[k], &histories[k], error);
    for (int c = 0; ok && c < t->saved.count; c++)
        ok = merge(t, recording, w, &histories[t->place[c]], &(cg_history){0}, &t->columns[c],
                   error);
    for (size_t k = 0; k < CG_COUNT(histories); k++)
        cg_history_destroy(&histories[k]);
    return ok;
}

static bool add_file(table *t, const cg_recording *recording, window w, cg_error *error)
{
    const bool ok = (t->options.type ? add_type : add_observables)(t, recording, w, error);
    cg_work_end_part();
    return ok;
}

static bool read_group(table *t, const cg_group_of_runs *group, cg_error *error)
{
    char *const *paths = group->paths.items;
    cg_recording first;
    window w;
    cg_list seen = {0};
    bool ok = cg_recording_open(&first, paths[0], error) && find_window(t, &first, &w, error) &&
              add_file(t, &first, w, error) &&
              cg_add_replica(&first, paths[0], &seen, t->notes, error);
    for (size_t k = 1; ok && k < group->paths.count; k++) {
        cg_recording other;
        window other_w;
        cg_label difference;
        ok = cg_recording_open(&other, paths[k], error) &&
             find_window(t, &other, &other_w, error) && add_file(t, &other, other_w, error) &&
             cg_add_replica(&other, paths[k], &seen, t->notes, error);
        if (ok && cg_runs_differ(&first.config, w.stage, &other.config, other_w.stage, &difference))
            cg_warn_of_unlike_files(t->notes, paths[0], paths[k], difference.text);
        cg_recording_close(&other);
    }
    if (ok && first.frames == 0 && t->columns[TIME].count == 0)
        ok = cg_reject(error, "%s: it has no frames yet", paths[0]);
    if (ok && t->columns[TIME].count == 0)
        ok = cg_reject(error, "%s: it saved nothing within --stage, --from and --max", paths[0]);
    if (ok)
        cg_warn_of_repeated_runs(&seen, t->notes);
    free(seen.items);
    cg_recording_close(&first);
    return ok;
}

static cg_observables list_columns_of_a_type(void)
{
    cg_observables all = {0};
    for (size_t k = 0; k < CG_COUNT(of_every_type); k++)
        snprintf(all.name[all.count++], sizeof all.name[0], "%s", of_every_type[k]);
    for (int k = 0; k < CG_FRAME_MEANS; k++)
        snprintf(all.name[all.count++], sizeof all.name[0], "%s", cg_frame_mean_name(k));
    return all;
}

static bool has_column(const table *t, const cg_recording *recording, const cg_observables *all,
                       int place)
{
    const int mean = place - (int)CG_COUNT(of_every_type);
    if (t->options.type && mean >= 0)
        return cg_has_frame_mean(recording, mean);
    return cg_has_history(recording, CG_OF_FRAMES, all->name[place]) ||
           (!t->options.type && cg_has_history(recording, CG_OF_SCALARS, all->name[place]));
}

static bool find_saved(table *t, cg_error *error)
{
    const cg_observables all = t->options.type ? list_columns_of_a_type() : cg_list_observables();
    const cg_group_of_runs *groups = t->study->groups.items;
    bool is_saved[CG_MOST_OBSERVABLES] = {[TIME] = true}, ok = true;
    for (const cg_group_of_runs *group = groups; group < groups + t->study->groups.count; group++) {
        t->has_replicas |= group->paths.count > 1;
        for (size_t k = 0; ok && k < group->paths.count; k++) {
            cg_recording recording;
            window w;
            ok = cg_recording_open(&recording, ((char **)group->paths.items)[k], error) &&
                 find_window(t, &recording, &w, error);
            for (int c = 0; ok && c < all.count; c++)
                is_saved[c] |= has_column(t, &recording, &all, c);
            cg_recording_close(&recording);
        }
    }
    for (int c = 0; c < all.count; c++) {
        if (!is_saved[c])
            continue;
        t->place[t->saved.count] = c;
        memcpy(t->saved.name[t->saved.count++], all.name[c], sizeof all.name[c]);
    }
    return ok;
}

static const char *name_of(const table *t, int column)
{
    return column == STEP ? "step" : t->saved.name[column];
}

static bool find_column(const table *t, const char *name, int *column, cg_error *error)
{
    for (*column = STEP; *column < t->saved.count; ++*column)
        if (cg_is_word(name, name_of(t, *column)))
            return true;
    cg_error_set(error, CG_BAD_INPUT, "\"%.60s\" %s; there are step", name,
                 t->options.type ? "is not known of one type" : "was not saved");
    for (int c = 0; c < t->saved.count; c++)
        cg_error_append(error, ", %s", name_of(t, c));
    return false;
}

static bool choose_axes(table *t, cg_series_plot plot, cg_error *error)
{
    if (!find_column(t, plot.x ? plot.x : "time", &t->x, error))
        return false;
    const char *usual = strcmp(name_of(t, t->x), "strain") == 0 ? "stress_xy"
                        : t->options.type                       ? "shape_index"
                                                                : "energy";
    return find_column(t, plot.y ? plot.y : usual, &t->y, error);
}

static void print_heading(const table *t, FILE *stream)
{
    cg_csv_texts(stream, &t->study->keys);
    fputs("step", stream);
    for (int c = 0; c < t->saved.count; c++)
        fprintf(stream, ",%s", name_of(t, c));
    for (int c = TIME + 1; t->has_replicas && c < t->saved.count; c++)
        fprintf(stream, ",%s_error", name_of(t, c));
    fputs(t->has_replicas ? ",samples\n" : "\n", stream);
}

static double error_of(const entry *e)
{
    return e->count < 2 ? NAN : sqrt(e->squared_deviations / (e->count * (e->count - 1)));
}

static void print_row(const table *t, const entry *row, FILE *stream)
{
    fprintf(stream, "%.0f", row[TIME].step);
    for (int c = 0; c < t->saved.count; c++) {
        fputc(',', stream);
        cg_csv_number(stream, row[c].mean, 12);
    }
    for (int c = TIME + 1; t->has_replicas && c < t->saved.count; c++) {
        fputc(',', stream);
        cg_csv_number(stream, error_of(&row[c]), 4);
    }
    if (t->has_replicas)
        fprintf(stream, ",%.0f", row[TIME].count);
    fputc('\n', stream);
}

/* `next` moves through the column as the steps rise. */
static entry entry_at(const cg_list *column, double step, size_t *next)
{
    const entry *entries = column->items;
    while (*next < column->count && entries[*next].step < step)
        ++*next;
    const bool is_saved = *next < column->count && entries[*next].step == step;
    return is_saved ? entries[*next] : (entry){step, .mean = NAN};
}

static bool add_to_curve(const table *t, const entry *row, cg_curve *curve, cg_error *error)
{
    const entry step = {.mean = row[TIME].step};
    const entry *x = t->x == STEP ? &step : &row[t->x], *y = t->y == STEP ? &step : &row[t->y];
    return isnan(x->mean) || isnan(y->mean) ||
           cg_add_point(curve, x->mean, y->mean, error_of(y), error);
}

static bool print_group(table *t, const cg_group_of_runs *group, bool is_plotted, FILE *stream,
                        cg_error *error)
{
    cg_curve *curve = is_plotted
                          ? cg_add_curve(&t->curves, cg_title_of(t->study, group, NULL).text, error)
                          : NULL;
    size_t next[CG_MOST_OBSERVABLES] = {0};
    bool ok = curve || !is_plotted;
    for (size_t i = 0; ok && i < t->columns[TIME].count; i++) {
        const double step = ((entry *)t->columns[TIME].items)[i].step;
        entry row[CG_MOST_OBSERVABLES] = {{0}};
        for (int c = 0; c < t->saved.count; c++)
            row[c] = entry_at(&t->columns[c], step, &next[c]);
        cg_csv_texts(stream, &group->values);
        print_row(t, row, stream);
        ok = !curve || add_to_curve(t, row, curve, error);
    }
    return ok;
}

bool cg_print_series(const cg_study *study, cg_analysis_options options, cg_series_plot plot,
                     FILE *stream, void (*make_way)(void), cg_notes notes, cg_error *error)
{
    table t = {study, options, .notes = notes};
    const cg_group_of_runs *groups = study->groups.items;
    bool ok = find_saved(&t, error) && (!plot.picture || choose_axes(&t, plot, error));
    for (size_t k = 0; ok && k < study->groups.count; k++) {
        ok = read_group(&t, &groups[k], error);
        make_way();
        if (ok && k == 0)
            print_heading(&t, stream);
        ok = ok && print_group(&t, &groups[k], plot.picture != NULL, stream, error);
        for (int c = 0; c < t.saved.count; c++) {
            free(t.columns[c].items);
            t.columns[c] = (cg_list){0};
        }
    }
    cg_label y_label;
    snprintf(y_label.text, sizeof y_label.text, "%s%s%.40s", name_of(&t, t.y),
             options.type ? ", type " : "", cg_plain_text(options.type ? options.type : "").text);
    const cg_plot axes = {"", name_of(&t, t.x), y_label.text};
    ok = ok && (!plot.picture || cg_show_curves(&t.curves, axes, plot.picture, error));
    cg_curves_destroy(&t.curves);
    return ok;
}
