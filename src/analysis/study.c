/* Which files are averaged together, and the table of their results. */
#include <stdlib.h>
#include <string.h>

#include "cellgpu/analysis.h"
#include "cellgpu/csv.h"
#include "cellgpu/sweep.h"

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

static bool are_same_texts(const cg_list *a, const cg_list *b)
{
    for (size_t k = 0; k < a->count; k++)
        if (strcmp(((char **)a->items)[k], ((char **)b->items)[k]) != 0)
            return false;
    return true;
}

static void swap_lists(cg_list *a, cg_list *b)
{
    const cg_list kept = *a;
    *a = *b;
    *b = kept;
}

/* The first point of a group hands it its values. */
static bool add_point(cg_study *study, cg_point_state *point, cg_error *error)
{
    cg_group_of_runs *groups = study->groups.items, *group = NULL;
    for (size_t k = study->groups.count; !group && k-- > 0;)
        group = are_same_texts(&point->values, &groups[k].values) ? &groups[k] : NULL;
    if (!group && (group = add_group(study, error)))
        swap_lists(&group->values, &point->values);
    return group && cg_texts_append(&group->paths, cg_format(error, "%s", point->path), error);
}

bool cg_study_of_sweep(cg_study *study, const char *folder, cg_notes notes, cg_error *error)
{
    cg_sweep_state state;
    bool ok = cg_sweep_state_read(&state, folder, notes, error);
    cg_point_state *points = state.points.items;
    long left_out = 0;
    for (size_t k = 0; ok && k < state.points.count; k++) {
        if (points[k].status == CG_POINT_DONE)
            ok = add_point(study, &points[k], error);
        else
            left_out++;
    }
    swap_lists(&study->keys, &state.keys);
    cg_sweep_state_destroy(&state);
    if (ok && study->groups.count == 0)
        return cg_reject(error, "%s: no point of this sweep is done", folder);
    if (ok && left_out > 0)
        cg_note(notes, "warning: %ld %s left out", left_out,
                left_out == 1 ? "point of the sweep is not done, and is"
                              : "points of the sweep are not done, and are");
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

static int columns_before_samples(const cg_quantity *quantity)
{
    int count = 0;
    while (count < cg_count_columns(quantity) && !quantity->columns[count].follows_samples)
        count++;
    return count;
}

static void print_heading(const cg_study *study, const cg_quantity *quantity, FILE *stream)
{
    const cg_column *columns = quantity->columns;
    const int before = columns_before_samples(quantity);
    cg_csv_texts(stream, &study->keys);
    if (quantity->x_name)
        fprintf(stream, "%s,", quantity->x_name);
    for (int k = 0; k < before; k++)
        fprintf(stream, columns[k].is_setting ? "%s," : "%s,%s_error,", columns[k].name,
                columns[k].name);
    fputs("samples", stream);
    for (int k = before; k < cg_count_columns(quantity); k++)
        fprintf(stream, ",%s,%s_error", columns[k].name, columns[k].name);
    fputc('\n', stream);
}

static void print_value(const cg_result_row *row, const cg_quantity *quantity, int column,
                        FILE *stream)
{
    cg_csv_number(stream, row->value[column], 12);
    if (quantity->columns[column].is_setting)
        return;
    fputc(',', stream);
    cg_csv_number(stream, row->error[column], 4);
}

static void print_row(const cg_result_row *row, const cg_quantity *quantity, FILE *stream)
{
    const int before = columns_before_samples(quantity);
    if (quantity->x_name) {
        cg_csv_number(stream, row->x, 12);
        fputc(',', stream);
    }
    for (int k = 0; k < before; k++) {
        print_value(row, quantity, k, stream);
        fputc(',', stream);
    }
    fprintf(stream, "%.0f", row->samples);
    for (int k = before; k < cg_count_columns(quantity); k++) {
        fputc(',', stream);
        print_value(row, quantity, k, stream);
    }
    fputc('\n', stream);
}

void cg_study_print(const cg_study *study, const cg_quantity *quantity, FILE *stream)
{
    print_heading(study, quantity, stream);
    const cg_group_of_runs *groups = study->groups.items;
    for (const cg_group_of_runs *group = groups; group < groups + study->groups.count; group++) {
        for (size_t i = 0; i < group->rows.count; i++) {
            cg_csv_texts(stream, &group->values);
            print_row((cg_result_row *)group->rows.items + i, quantity, stream);
        }
    }
}
