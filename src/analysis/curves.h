/* The curves of a study, as they are gathered for a plot. */
#pragma once

#include "cellgpu/analysis.h"
#include "cellgpu/hardware.h"
#include "cellgpu/plot.h"

typedef struct {
    cg_label title;
    cg_list points; /* cg_plot_point */
    int colour, dashes;
} cg_curve;

/* Appends to a list of cg_curve, in a style of its own. It moves when another is added. */
cg_curve *cg_add_curve(cg_list *curves, const char *title, cg_error *error);

/* An error that is not defined gets no bar. */
bool cg_add_point(cg_curve *curve, double x, double y, double y_error, cg_error *error);
void cg_sort_curve(cg_curve *curve);

/* `plot` gives all but the series. */
bool cg_show_curves(const cg_list *curves, cg_plot plot, const char *picture, cg_error *error);
void cg_curves_destroy(cg_list *curves);

static inline const char *cg_key_of(const cg_study *study, size_t key)
{
    return ((char **)study->keys.items)[key];
}

static inline const char *cg_value_of(const cg_group_of_runs *group, size_t key)
{
    return ((char **)group->values.items)[key];
}

bool cg_key_varies(const cg_study *study, size_t key);

/* Adds "NAME = VALUE" to a title. */
void cg_extend_title(cg_label *title, const char *name, const char *value);

/* From the keys that vary, but for those with one of two endings, which may be NULL. */
cg_label cg_title_of(const cg_study *study, const cg_group_of_runs *group,
                     const char *const endings[2]);
