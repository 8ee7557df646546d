/* The plot of a quantity over how hard the tissue is driven. The points of a sweep that differ only
 * in that lie on one curve. */
#include <math.h>
#include <string.h>

#include "cellgpu/colours.h"
#include "cellgpu/text.h"
#include "curves.h"
#include "drives.h"

static double setting_of(const cg_result_row *row, int which)
{
    return which == 0 ? row->x : row->value[0];
}

typedef struct {
    double low, high;
} span;

static span span_of(const cg_study *study, int setting)
{
    const cg_group_of_runs *groups = study->groups.items;
    span all = {INFINITY, -INFINITY};
    for (const cg_group_of_runs *group = groups; group < groups + study->groups.count; group++) {
        for (size_t i = 0; i < group->rows.count; i++) {
            const double value = setting_of((cg_result_row *)group->rows.items + i, setting);
            all = (span){fmin(all.low, value), fmax(all.high, value)};
        }
    }
    return all;
}

static bool varies(const cg_study *study, const cg_quantity *quantity, int setting)
{
    const span all = span_of(study, setting);
    return quantity->drive->keys[setting] && all.low < all.high;
}

bool cg_is_plotted_over_settings(const cg_study *study, const cg_quantity *quantity)
{
    const cg_group_of_runs *groups = study->groups.items;
    bool is_one_row_each = true;
    for (size_t k = 0; k < study->groups.count; k++)
        is_one_row_each &= groups[k].rows.count == 1;
    return !is_one_row_each || study->groups.count == 1 || varies(study, quantity, 0) ||
           varies(study, quantity, 1);
}

static cg_curve *curve_named(cg_list *curves, const char *title, cg_error *error)
{
    for (size_t k = 0; k < curves->count; k++)
        if (strcmp(((cg_curve *)curves->items)[k].title.text, title) == 0)
            return (cg_curve *)curves->items + k;
    return cg_add_curve(curves, title, error);
}

typedef struct {
    const cg_study *study;
    const cg_quantity *quantity;
    int setting;         /* along x */
    bool names_second;   /* both settings vary */
    int column, columns; /* the first that is shown, and how many */
    cg_list curves;
} figure;

static bool add_row(figure *f, const cg_group_of_runs *group, const cg_result_row *row,
                    cg_error *error)
{
    const cg_column *columns = f->quantity->columns;
    cg_label title = cg_title_of(f->study, group, f->quantity->drive->keys);
    if (f->names_second)
        cg_extend_title(&title, columns[0].name, cg_print_real(row->value[0]).text);
    for (int c = f->column; c < f->column + f->columns; c++) {
        cg_label whole = title;
        if (f->columns > 1)
            snprintf(whole.text, sizeof whole.text, "%s%s%.200s", columns[c].label,
                     *title.text ? ", " : "", title.text);
        cg_curve *curve = curve_named(&f->curves, whole.text, error);
        if (!curve ||
            !cg_add_point(curve, setting_of(row, f->setting), row->value[c], row->error[c], error))
            return false;
    }
    return true;
}

/* The stages of one run keep their order, which shows hysteresis. */
static void arrange(figure *f)
{
    cg_curve *curves = f->curves.items;
    const cg_group_of_runs *groups = f->study->groups.items;
    for (size_t k = 0; k < f->curves.count; k++) {
        if (curves[k].points.count > groups->rows.count)
            cg_sort_curve(&curves[k]);
        if (f->columns > 1 && f->curves.count > 2) {
            curves[k].colour = (int)k / 2;
            curves[k].dashes = (int)k % 2 + (int)k / (2 * CG_DISTINCT_COLOURS) * 2;
        }
    }
}

bool cg_plot_over_settings(const cg_study *study, const cg_quantity *quantity, int column,
                           const char *picture, cg_error *error)
{
    const cg_drive *drive = quantity->drive;
    const bool first_varies = varies(study, quantity, 0),
               second_varies = varies(study, quantity, 1);
    figure f = {study,
                quantity,
                .setting = second_varies && !first_varies,
                .names_second = second_varies && first_varies,
                .column = column < 0 ? quantity->columns[0].is_setting : column,
                .columns = column < 0 && drive->pair_label ? 2 : 1};
    const cg_group_of_runs *groups = study->groups.items;
    bool ok = true;
    for (const cg_group_of_runs *group = groups; group < groups + study->groups.count; group++)
        for (size_t i = 0; ok && i < group->rows.count; i++)
            ok = add_row(&f, group, (cg_result_row *)group->rows.items + i, error);
    arrange(&f);
    const span x = span_of(study, f.setting);
    const cg_column *shown = &quantity->columns[f.column];
    const cg_plot axes = {"", f.setting == 0 ? drive->x_label : quantity->columns[0].label,
                          f.columns > 1 ? drive->pair_label : shown->label, x.low > 0,
                          x.low > 0 && shown->is_logarithmic};
    ok = ok && cg_show_curves(&f.curves, axes, picture, error);
    cg_curves_destroy(&f.curves);
    return ok;
}
