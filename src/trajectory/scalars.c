#include "scalars.h"

static const char step_path[] = "/scalars/step";
static const char *const paths[CG_SCALAR_COLUMNS] = {
    "/scalars/time",        "/scalars/energy",    "/scalars/kinetic_energy",
    "/scalars/shape_index", "/scalars/msd",       "/scalars/strain",
    "/scalars/stress_xx",   "/scalars/stress_xy", "/scalars/stress_yy"};
static const cg_h5_shape column = {1, {0}};

void cg_scalars_create(cg_scalars *scalars, cg_h5 *h5)
{
    scalars->step_series = cg_h5_add_series(h5, step_path, H5T_NATIVE_INT64, column, 0);
    for (int k = 0; k < CG_SCALAR_COLUMNS; k++)
        scalars->series[k] = cg_h5_add_series(h5, paths[k], H5T_NATIVE_DOUBLE, column, 0);
}

void cg_scalars_open(cg_scalars *scalars, cg_h5 *h5)
{
    scalars->step_series = cg_h5_open_series(h5, step_path);
    for (int k = 0; k < CG_SCALAR_COLUMNS; k++)
        scalars->series[k] = cg_h5_open_series(h5, paths[k]);
}

void cg_scalars_drop_after(cg_scalars *scalars, cg_h5 *h5, int64_t step)
{
    scalars->written = cg_h5_count_up_to(h5, step_path, step);
    cg_h5_resize(h5, scalars->step_series, column, scalars->written);
    for (int k = 0; k < CG_SCALAR_COLUMNS; k++)
        cg_h5_resize(h5, scalars->series[k], column, scalars->written);
}

void cg_scalars_add(cg_scalars *scalars, cg_h5 *h5, const cg_sample *sample, double time)
{
    const double row[CG_SCALAR_COLUMNS] = {
        time,           sample->energy,    sample->kinetic_energy, sample->shape_index, sample->msd,
        sample->strain, sample->stress.xx, sample->stress.xy,      sample->stress.yy};
    scalars->steps[scalars->held] = sample->step;
    for (int k = 0; k < CG_SCALAR_COLUMNS; k++)
        scalars->values[k][scalars->held] = row[k];
    if (++scalars->held == CG_SCALARS_HELD)
        cg_scalars_flush(scalars, h5);
}

void cg_scalars_flush(cg_scalars *scalars, cg_h5 *h5)
{
    if (scalars->held == 0)
        return;
    const cg_h5_shape rows = {1, {scalars->held}};
    for (int k = 0; k < CG_SCALAR_COLUMNS; k++)
        cg_h5_append(h5, scalars->series[k], H5T_NATIVE_DOUBLE, rows, scalars->written,
                     scalars->values[k]);
    cg_h5_flush(h5);
    cg_h5_append(h5, scalars->step_series, H5T_NATIVE_INT64, rows, scalars->written,
                 scalars->steps);
    cg_h5_flush(h5);
    scalars->written += scalars->held;
    scalars->held = 0;
}
