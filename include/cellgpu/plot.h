/* Line plots and maps, drawn by gnuplot. */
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

typedef struct {
    const char *label, **ticks;
    size_t count;
} cg_plot_axis;

/* A grid of coloured tiles. */
typedef struct {
    cg_plot_axis axis[2];
    double *values; /* row by row; NaN leaves a tile empty */
    const char *label;
    bool logarithmic;
    double threshold; /* a line runs between the tiles on its two sides; 0 for none */
} cg_plot_map;

/* A picture must end in .svg, .png or .pdf. */
bool cg_plot_check_name(const char *picture, cg_error *error);

bool cg_plot_show(const cg_plot *plot, const char *picture, cg_error *error);
bool cg_plot_show_map(const cg_plot_map *map, const char *picture, cg_error *error);

/* Writes the script of a plot, which holds the data and draws to standard output. */
void cg_plot_print(const cg_plot *plot, const char *picture, FILE *script);
