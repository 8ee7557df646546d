/* The lines of summary.csv, each without its ending and to be released with free(). */
#pragma once

#include "cellgpu/sweep.h"

char *cg_summary_header(const cg_sweep *sweep, cg_error *error);

/* What a point's row begins with: its file, values and seed, and the comma before its status. */
char *cg_summary_label(const cg_sweep *sweep, int64_t point, cg_error *error);

/* From the point's files as they stand. */
char *cg_summary_row(const cg_sweep *sweep, int64_t point, cg_error *error);
