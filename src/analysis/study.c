/* Which files are averaged together, and the table of their results. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "cellgpu/analysis.h"
#include "cellgpu/csv.h"
#include "cellgpu/files.h"
#include "cellgpu/rows.h"
#include "cellgpu/text.h"

static cg_group_of_runs *add_group(cg_study *study, cg_error *error)
{
    if (!cg_list_append(&study->groups, &(cg_group_of_runs){0}, sizeof(cg_group_of_runs), error))
        return NULL;
    return (cg_group_of_runs *)study->groups.items + study->groups.count - 1;
}

bool cg_study_of_files(cg_study *study, char *const *paths, size_t count, cg_error *error)
{
    cg_group_of_runs *group = add_group(study, error);
    bool ok = group != NULL;
    for (size_t k = 0; ok && k < count; k++)
        ok = cg_texts_append(&group->paths, cg_format(error, "%s", paths[k]), error);
    return ok;
}

/* summary.csv has the file, the swept keys, the seed and the status, in that order. */
typedef struct {
    cg_study *study;
    const char *folder;
    cg_list fields;
    size_t seed_column, swept_seed_column; /* the second is 0 if there is none */
    long unfinished;
} summary;

static bool read_header(summary *s, cg_error *error)
{
    char *const *field = s->fields.items;
    for (size_t k = 1; k + 1 < s->fields.count && strcmp(field[0], "file") == 0; k++) {
        if (strcmp(field[k], "seed") == 0) {
            s->seed_column = k;
            return true;
        }
        if (strcasecmp(field[k], "system.seed") == 0)
            s->swept_seed_column = k;
        else if (!cg_texts_append(&s->study->keys, cg_format(error, "%s", cg_csv_plain(field[k])),
                                  error))
            return false;
    }
    return cg_reject(error, "this is not the summary of a sweep");
}

static bool belongs_to(const summary *s, const cg_group_of_runs *group)
{
    char *const *field = s->fields.items, *const *value = group->values.items;
    for (size_t k = 1; k < s->seed_column; k++)
        if (k != s->swept_seed_column && strcmp(cg_csv_plain(field[k]), *value++) != 0)
            return false;
    return true;
}

static bool read_point(summary *s, cg_error *error)
{
    char *const *field = s->fields.items;
    if (s->fields.count < s->seed_column + 2)
        return cg_reject(error, "this row has too few values");
    if (strcmp(field[s->seed_column + 1], "done") != 0) {
        s->unfinished++;
        return true;
    }
    cg_group_of_runs *groups = s->study->groups.items, *group = NULL;
    for (size_t k = s->study->groups.count; !group && k-- > 0;)
        group = belongs_to(s, &groups[k]) ? &groups[k] : NULL;
    const bool is_new = !group;
    bool ok = !is_new || (group = add_group(s->study, error));
    for (size_t k = 1; ok && is_new && k < s->seed_column; k++)
        ok = k == s->swept_seed_column ||
             cg_texts_append(&group->values, cg_format(error, "%s", cg_csv_plain(field[k])), error);
    return ok &&
           cg_texts_append(&group->paths, cg_format(error, "%s/%s", s->folder, field[0]), error);
}

bool cg_study_of_sweep(cg_study *study, const char *folder, cg_notes notes, cg_error *error)
{
    const cg_path path = cg_path_with(folder, "/summary.csv");
    if (!cg_file_exists(path.text))
        return cg_reject(
            error,
            "%s has no summary.csv, so it is not the folder of a sweep; name its files instead",
            folder);
    cg_text text;
    summary s = {study, folder};
    bool ok = cg_text_open(&text, path.text, CG_LARGEST_TABLE, error);
    for (char *line; ok && (line = cg_text_next_line(&text));)
        ok = cg_row_is_empty(line) ||
             (cg_row_split(line, ',', &s.fields, error) &&
              (s.seed_column ? read_point(&s, error) : read_header(&s, error))) ||
             cg_text_blame(&text, error);
    cg_text_close(&text);
    free(s.fields.items);
    if (ok && study->groups.count == 0)
        return cg_reject(error, "%s: no point of this sweep is done", folder);
    if (ok && s.unfinished > 0)
        cg_note(notes, "warning: %ld points of the sweep are not done, and are left out",
                s.unfinished);
    return ok;
}

void cg_study_destroy(cg_study *study)
{
    cg_group_of_runs *groups = study->groups.items;
    for (size_t k = 0; k < study->groups.count; k++) {
        cg_texts_destroy(&groups[k].paths);
        cg_texts_destroy(&groups[k].values);
        free(groups[k].rows.items);
    }
    cg_texts_destroy(&study->keys);
    free(groups);
}

static void print_texts(const cg_list *texts, FILE *stream)
{
    for (size_t k = 0; k < texts->count; k++) {
        cg_csv_text(stream, ((char **)texts->items)[k]);
        fputc(',', stream);
    }
}

static void print_number(double value, int digits, FILE *stream)
{
    if (isfinite(value))
        fprintf(stream, "%.*g", digits, value);
    fputc(',', stream);
}

void cg_study_print(const cg_study *study, const cg_quantity *quantity, FILE *stream)
{
    const char *const *name = quantity->value_names;
    print_texts(&study->keys, stream);
    if (quantity->x_name)
        fprintf(stream, "%s,", quantity->x_name);
    for (int k = 0; k < CG_MOST_VALUES && name[k]; k++)
        fprintf(stream, "%s,%s_error,", name[k], name[k]);
    fputs("samples\n", stream);

    const cg_group_of_runs *groups = study->groups.items;
    for (const cg_group_of_runs *group = groups; group < groups + study->groups.count; group++) {
        for (size_t i = 0; i < group->rows.count; i++) {
            const cg_result_row *row = (cg_result_row *)group->rows.items + i;
            print_texts(&group->values, stream);
            if (quantity->x_name)
                print_number(row->x, 12, stream);
            for (int k = 0; k < CG_MOST_VALUES && name[k]; k++) {
                print_number(row->value[k], 12, stream);
                print_number(row->error[k], 4, stream);
            }
            fprintf(stream, "%.0f\n", row->samples);
        }
    }
}
