/* The plot of a study's column. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "cellgpu/text.h"
#include "curves.h"
#include "drives.h"

typedef struct {
    const cg_study *study;
    const cg_group_of_runs *groups;
    const cg_quantity *quantity;
    int column;
    const char *picture;
    cg_label label;
    size_t varied[2], varied_count; /* the keys that take more than one value */
} figure;

static bool add_row(const figure *f, cg_curve *curve, double x, const cg_result_row *row,
                    cg_error *error)
{
    return cg_add_point(curve, x, row->value[f->column], row->error[f->column], error);
}

static bool show(const figure *f, const cg_list *curves, const char *x_label, bool log_x,
                 cg_error *error)
{
    const cg_plot axes = {"", x_label, f->label.text, log_x,
                          f->quantity->columns[f->column].is_logarithmic};
    return cg_show_curves(curves, axes, f->picture, error);
}

static bool draw_curves(const figure *f, cg_error *error)
{
    cg_list curves = {0};
    bool ok = true;
    for (size_t k = 0; ok && k < f->study->groups.count; k++) {
        const cg_result_row *rows = f->groups[k].rows.items;
        cg_curve *curve =
            cg_add_curve(&curves, cg_title_of(f->study, &f->groups[k], NULL).text, error);
        ok = curve != NULL;
        for (size_t i = 0; ok && i < f->groups[k].rows.count; i++)
            ok = add_row(f, curve, rows[i].x, &rows[i], error);
    }
    ok = ok && show(f, &curves, f->quantity->x_name, f->quantity->log_x, error);
    cg_curves_destroy(&curves);
    return ok;
}

/* Whether rising values lie more evenly on a logarithmic axis, as judged by the widest gap. */
static bool spans_decades(const cg_plot_point *points, size_t count)
{
    const double low = points[0].x, high = points[count - 1].x;
    double gap = 0, log_gap = 0;
    for (size_t k = 1; low > 0 && k < count; k++) {
        gap = fmax(gap, (points[k].x - points[k - 1].x) / (high - low));
        log_gap = fmax(log_gap, log(points[k].x / points[k - 1].x) / log(high / low));
    }
    return low > 0 && high > 9.99 * low && log_gap < gap;
}

/* Leaves `drawn` false if the key's values are not all numbers. */
static bool draw_line(const figure *f, bool *drawn, cg_error *error)
{
    const size_t count = f->study->groups.count, key = f->varied[0];
    cg_list curves = {0};
    cg_curve *curve = cg_add_curve(&curves, "", error);
    bool ok = curve != NULL;
    *drawn = true;
    for (size_t k = 0; ok && k < count; k++) {
        double x = 0;
        *drawn &= cg_parse_real(cg_value_of(&f->groups[k], key), &x);
        ok = add_row(f, curve, x, f->groups[k].rows.items, error);
    }
    if (ok && *drawn) {
        cg_sort_curve(curve);
        ok = show(f, &curves, cg_key_of(f->study, key), spans_decades(curve->points.items, count),
                  error);
    }
    cg_curves_destroy(&curves);
    return ok;
}

static size_t place_on(const cg_plot_axis *axis, const char *value)
{
    size_t place = 0;
    while (place < axis->count && strcmp(axis->ticks[place], value) != 0)
        place++;
    return place;
}

static int compare_ticks(const void *first, const void *second)
{
    const char *a = *(const char *const *)first, *b = *(const char *const *)second;
    double x = 0, y = 0;
    const bool a_is_number = cg_parse_real(a, &x), b_is_number = cg_parse_real(b, &y);
    if (a_is_number != b_is_number)
        return a_is_number ? -1 : 1;
    return a_is_number ? (x > y) - (x < y) : strcmp(a, b);
}

static const char *coordinate(const figure *f, size_t group, size_t axis)
{
    return axis < f->varied_count ? cg_value_of(&f->groups[group], f->varied[axis]) : "";
}

static bool draw_map(const figure *f, cg_error *error)
{
    const size_t count = f->study->groups.count;
    cg_plot_map map = {.label = f->label.text,
                       .logarithmic = f->quantity->columns[f->column].is_logarithmic,
                       .threshold = f->quantity->columns[f->column].threshold};
    bool ok = CG_NEW(map.axis[0].ticks, count, error) && CG_NEW(map.axis[1].ticks, count, error);
    for (size_t a = 0; ok && a < 2; a++) {
        cg_plot_axis *axis = &map.axis[a];
        axis->label = a < f->varied_count ? cg_key_of(f->study, f->varied[a]) : "";
        for (size_t k = 0; k < count; k++)
            if (place_on(axis, coordinate(f, k, a)) == axis->count)
                axis->ticks[axis->count++] = coordinate(f, k, a);
        qsort((void *)axis->ticks, axis->count, sizeof *axis->ticks, compare_ticks);
    }
    const size_t columns = map.axis[0].count, tiles = columns * map.axis[1].count;
    ok = ok && CG_NEW(map.values, tiles, error);
    for (size_t k = 0; ok && k < tiles; k++)
        map.values[k] = NAN;
    for (size_t k = 0; ok && k < count; k++)
        map.values[place_on(&map.axis[1], coordinate(f, k, 1)) * columns +
                   place_on(&map.axis[0], coordinate(f, k, 0))] =
            ((cg_result_row *)f->groups[k].rows.items)->value[f->column];
    ok = ok && cg_plot_show_map(&map, f->picture, error);
    free((void *)map.axis[0].ticks);
    free((void *)map.axis[1].ticks);
    free(map.values);
    return ok;
}

bool cg_study_plot(const cg_study *study, const cg_quantity *quantity, int column,
                   const cg_analysis_options *options, const char *picture, cg_error *error)
{
    if (quantity->drive && cg_is_plotted_over_settings(study, quantity))
        return cg_plot_over_settings(study, quantity, column, picture, error);
    if (column < 0)
        column = quantity->columns[0].is_setting;
    figure f = {study, study->groups.items, quantity, column, picture};
    snprintf(f.label.text, sizeof f.label.text, "%s%s%s%.40s",
             options->cage ? "cage-relative " : "", quantity->columns[column].label,
             options->type ? ", type " : "",
             cg_plain_text(options->type ? options->type : "").text);
    if (quantity->x_name && !quantity->drive)
        return draw_curves(&f, error);
    for (size_t key = 0; key < study->keys.count; key++)
        if (cg_key_varies(study, key) && f.varied_count++ < 2)
            f.varied[f.varied_count - 1] = key;
    if (f.varied_count == 0 || f.varied_count > 2)
        return cg_reject(error,
                         "%s is one number for each point, so its plot needs a sweep over one or "
                         "two keys, not %zu",
                         quantity->name, f.varied_count);
    bool drawn = false;
    return (f.varied_count > 1 || draw_line(&f, &drawn, error)) && (drawn || draw_map(&f, error));
}
