/* What plots and maps share: the parts of a gnuplot script, and running it. */
#pragma once

#include "cellgpu/plot.h"

void cg_script_terminal(FILE *script, const char *picture);

/* gnuplot expands nothing between single quotes. `doubled` lists what must be written twice. */
void cg_script_quoted(FILE *script, const char *text, const char *doubled);

/* A text that is shown as it is, after the words of a command. */
void cg_script_label(FILE *script, const char *command, const char *text);

typedef struct {
    double low, high;
    bool is_logarithmic;
} cg_scale;

/* The label, range and ticks of the axis "x", "y" or "cb". */
void cg_script_axis(FILE *script, const char *axis, const char *label, cg_scale scale);

/* Takes over a script from tmpfile(), which may have failed. */
bool cg_script_run(FILE *script, const char *picture, cg_error *error);
