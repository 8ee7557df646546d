/* The saved observables and scalars of a study, or the means over one type, as a table over time.
 */
#pragma once

#include "cellgpu/analysis.h"

typedef struct {
    const char *picture; /* NULL for none */
    const char *x, *y;   /* columns, or NULL for the defaults */
} cg_series_plot;

/* Of the options it takes `stage`, `from`, `max` and `type`. Replicas are averaged at each step.
 * The groups are read and printed one by one, so a large sweep need not fit into memory. `make_way`
 * is called before each is printed. */
bool cg_print_series(const cg_study *study, cg_analysis_options options, cg_series_plot plot,
                     FILE *stream, void (*make_way)(void), cg_notes notes, cg_error *error);
