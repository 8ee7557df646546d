/* The plot of a study's column. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "cellgpu/analysis.h"
#include "cellgpu/hardware.h"
#include "cellgpu/plot.h"
#include "cellgpu/text.h"

enum { MOST_CURVES = 35 };

typedef struct {
    const cg_study *study;
    const cg_group_of_runs *groups;
    const cg_quantity *quantity;
    int column;
    const char *picture;
    cg_label label;
    size_t varied[2], varied_count; /* the keys that take more than one value */
} figure;

static const char *key_of(const figure *f, size_t key)
{
    return ((char **)f->study->keys.items)[key];
}

static const char *value_of(const cg_group_of_runs *group, size_t key)
{
    return ((char **)group->values.items)[key];
}

static bool varies(const figure *f, size_t key)
{
    for (size_t k = 1; k < f->study->groups.count; k++)
        if (strcmp(value_of(f->groups, key), value_of(f->groups + k, key)) != 0)
            return true;
    return false;
}

static cg_plot_point point_of(const figure *f, const cg_result_row *row, double x)
{
    const double value = row->value[f->column];
    const double error = isfinite(row->error[f->column]) ? row->error[f->column] : 0;
    return (cg_plot_point){x, value, value - error, value + error};
}

static void name_curve(const figure *f, const cg_group_of_runs *group, cg_label *title)
{
    for (size_t key = 0; key < f->study->keys.count; key++) {
        const size_t used = strlen(title->text);
        if (varies(f, key))
            snprintf(title->text + used, sizeof title->text - used, "%s%s = %s", used ? ", " : "",
                     key_of(f, key), value_of(group, key));
    }
}

static bool draw_curves(const figure *f, cg_error *error)
{
    const size_t count = f->study->groups.count;
    if (count > MOST_CURVES)
        return cg_reject(
            error, "%zu curves are too many for one plot; name the files of at most %d points",
            count, MOST_CURVES);
    cg_plot_series series[MOST_CURVES] = {{0}};
    cg_label titles[MOST_CURVES] = {{""}};
    bool ok = true;
    for (size_t k = 0; ok && k < count; k++) {
        const cg_result_row *rows = f->groups[k].rows.items;
        cg_plot_point *points;
        ok = CG_NEW(points, f->groups[k].rows.count, error);
        series[k] =
            (cg_plot_series){titles[k].text, points, f->groups[k].rows.count, (int)k, (int)k / 7};
        for (size_t i = 0; ok && i < series[k].count; i++)
            points[i] = point_of(f, &rows[i], rows[i].x);
        name_curve(f, &f->groups[k], &titles[k]);
    }
    const cg_plot plot = {"",
                          f->quantity->x_name,
                          f->label.text,
                          f->quantity->log_x,
                          f->quantity->columns[f->column].is_logarithmic,
                          series,
                          count};
    ok = ok && cg_plot_show(&plot, f->picture, error);
    for (size_t k = 0; k < count; k++)
        free((void *)series[k].points);
    return ok;
}

static int compare_points(const void *first, const void *second)
{
    const double a = ((const cg_plot_point *)first)->x, b = ((const cg_plot_point *)second)->x;
    return (a > b) - (a < b);
}

/* Whether rising positive values lie more evenly on a logarithmic axis, as judged by the widest
 * gap.
 */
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
    cg_plot_point *points;
    if (!CG_NEW(points, count, error))
        return false;
    *drawn = true;
    for (size_t k = 0; k < count; k++) {
        double x = 0;
        *drawn &= cg_parse_real(value_of(&f->groups[k], key), &x);
        points[k] = point_of(f, f->groups[k].rows.items, x);
    }
    qsort(points, count, sizeof *points, compare_points);
    const cg_plot_series series = {"", points, count};
    const cg_plot plot = {"",
                          key_of(f, key),
                          f->label.text,
                          spans_decades(points, count),
                          f->quantity->columns[f->column].is_logarithmic,
                          &series,
                          1};
    const bool ok = !*drawn || cg_plot_show(&plot, f->picture, error);
    free(points);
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
    return axis < f->varied_count ? value_of(&f->groups[group], f->varied[axis]) : "";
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
        axis->label = a < f->varied_count ? key_of(f, f->varied[a]) : "";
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
    figure f = {study, study->groups.items, quantity, column, picture};
    snprintf(f.label.text, sizeof f.label.text, "%s%s%s%.40s",
             options->cage ? "cage-relative " : "", quantity->columns[column].label,
             options->type ? ", type " : "",
             cg_plain_text(options->type ? options->type : "").text);
    if (quantity->x_name)
        return draw_curves(&f, error);
    for (size_t key = 0; key < study->keys.count; key++)
        if (varies(&f, key) && f.varied_count++ < 2)
            f.varied[f.varied_count - 1] = key;
    if (f.varied_count == 0 || f.varied_count > 2)
        return cg_reject(error,
                         "%s is one number for each point, so its plot needs a sweep over one or "
                         "two keys, not %zu",
                         quantity->name, f.varied_count);
    bool drawn = false;
    return (f.varied_count > 1 || draw_line(&f, &drawn, error)) && (drawn || draw_map(&f, error));
}
