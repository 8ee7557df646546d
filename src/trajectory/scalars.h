/* /scalars: sums over the tissue, more often than frames. Rows wait in memory until a flush. */
#pragma once

#include "cellgpu/frame.h"
#include "cellgpu/h5.h"

enum { CG_SCALAR_COLUMNS = 9, CG_SCALARS_HELD = 512 };

typedef struct {
    hid_t step_series, series[CG_SCALAR_COLUMNS];
    hsize_t written, held;
    int64_t steps[CG_SCALARS_HELD];
    double values[CG_SCALAR_COLUMNS][CG_SCALARS_HELD];
} cg_scalars;

void cg_scalars_create(cg_scalars *scalars, cg_h5 *h5);
void cg_scalars_open(cg_scalars *scalars, cg_h5 *h5);
void cg_scalars_drop_after(cg_scalars *scalars, cg_h5 *h5, int64_t step);
void cg_scalars_add(cg_scalars *scalars, cg_h5 *h5, const cg_sample *sample, double time);
void cg_scalars_flush(cg_scalars *scalars, cg_h5 *h5);
