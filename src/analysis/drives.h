/* Quantities with a row for each stage that drives the tissue in some way, such as a flow curve. */
#pragma once

#include "cellgpu/analysis.h"
#include "cellgpu/conditions.h"

/* Up to two settings say how hard it is driven. The first is a row's x, and the second its first
 * value. */
struct cg_drive {
    const char *needs; /* of a stage, in words */
    bool (*applies)(const cg_conditions *conditions, double settings[2]);
    const char *keys[2]; /* how the names of the settings' keys end */
    const char *x_label;
    const char *pair_label; /* if a plot shows the first two measured values together */
};

extern const cg_drive cg_steady_shear, cg_oscillatory_shear;

/* Whether a plot should lie over the settings, and not over the keys of a sweep. */
bool cg_is_plotted_over_settings(const cg_study *study, const cg_quantity *quantity);

/* A negative column stands for the default. */
bool cg_plot_over_settings(const cg_study *study, const cg_quantity *quantity, int column,
                           const char *picture, cg_error *error);
