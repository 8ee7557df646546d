#include "curves.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "cellgpu/colours.h"
#include "cellgpu/text.h"

enum { MOST_CURVES = 35 };

cg_curve *cg_add_curve(cg_list *curves, const char *title, cg_error *error)
{
    const int index = (int)curves->count;
    cg_curve curve = {.colour = index, .dashes = index / CG_DISTINCT_COLOURS};
    snprintf(curve.title.text, sizeof curve.title.text, "%s", title);
    if (!cg_list_append(curves, &curve, sizeof curve, error))
        return NULL;
    return (cg_curve *)curves->items + index;
}

bool cg_add_point(cg_curve *curve, double x, double y, double y_error, cg_error *error)
{
    const double bar = isfinite(y_error) ? y_error : 0;
    const cg_plot_point point = {x, y, y - bar, y + bar};
    return cg_list_append(&curve->points, &point, sizeof point, error);
}

static int compare_points(const void *first, const void *second)
{
    const double a = ((const cg_plot_point *)first)->x, b = ((const cg_plot_point *)second)->x;
    return (a > b) - (a < b);
}

void cg_sort_curve(cg_curve *curve)
{
    if (curve->points.count > 1)
        qsort(curve->points.items, curve->points.count, sizeof(cg_plot_point), compare_points);
}

bool cg_show_curves(const cg_list *curves, cg_plot plot, const char *picture, cg_error *error)
{
    if (curves->count > MOST_CURVES)
        return cg_reject(
            error, "%zu curves are too many for one plot; name the files of at most %d points",
            curves->count, MOST_CURVES);
    cg_plot_series series[MOST_CURVES];
    for (size_t k = 0; k < curves->count; k++) {
        const cg_curve *curve = (const cg_curve *)curves->items + k;
        series[k] = (cg_plot_series){curve->title.text, curve->points.items, curve->points.count,
                                     curve->colour, curve->dashes};
    }
    plot.series = series;
    plot.count = curves->count;
    return cg_plot_show(&plot, picture, error);
}

void cg_curves_destroy(cg_list *curves)
{
    for (size_t k = 0; k < curves->count; k++)
        free(((cg_curve *)curves->items)[k].points.items);
    free(curves->items);
    *curves = (cg_list){0};
}

bool cg_key_varies(const cg_study *study, size_t key)
{
    const cg_group_of_runs *groups = study->groups.items;
    for (size_t k = 1; k < study->groups.count; k++)
        if (strcmp(cg_value_of(groups, key), cg_value_of(groups + k, key)) != 0)
            return true;
    return false;
}

void cg_extend_title(cg_label *title, const char *name, const char *value)
{
    const size_t used = strlen(title->text);
    snprintf(title->text + used, sizeof title->text - used, "%s%s = %s", used ? ", " : "", name,
             value);
}

cg_label cg_title_of(const cg_study *study, const cg_group_of_runs *group,
                     const char *const endings[2])
{
    cg_label title = {""};
    for (size_t key = 0; key < study->keys.count; key++) {
        bool is_named = cg_key_varies(study, key);
        for (int k = 0; endings && k < 2; k++)
            is_named &= !endings[k] || !cg_has_suffix(cg_key_of(study, key), endings[k]);
        if (is_named)
            cg_extend_title(&title, cg_key_of(study, key), cg_value_of(group, key));
    }
    return title;
}
