/* Line plots, drawn by gnuplot. */
#pragma once

#include <stdio.h>

#include "cellgpu/error.h"

typedef struct {
    double x, y;
    double low, high; /* of the error bar */
} cg_plot_point;

typedef struct {
    const char *title;
    const cg_plot_point *points;
    size_t count;
    int colour, dashes; /* each from 0 */
} cg_plot_series;

typedef struct {
    const char *title, *x_label, *y_label;
    bool log_x, log_y;
    const cg_plot_series *series;
    size_t count;
} cg_plot;

/* Writes a script that holds the data and draws to standard output, in the format of the picture's
 * suffix: .svg, .png or .pdf. */
bool cg_plot_write_script(const cg_plot *plot, const char *script, const char *picture,
                          cg_error *error);

/* Runs gnuplot on such a script. */
bool cg_plot_draw(const char *script, const char *picture, cg_error *error);
