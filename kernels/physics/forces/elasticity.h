/* The energy of a cell: E = ka (A - a0)^2 + kp (P - p0 sqrt(a0))^2. */
#pragma once

#include "kernels/state/group.h"

typedef struct {
    cg_real area, perimeter;
} cg_shape;

/* dE/dA and dE/dP. The forces of both models follow from these two numbers per cell. */
typedef struct {
    cg_real pressure, tension;
} cg_load;

CG_KERNEL cg_shape cg_shape_excess(const cg_view *view, const cg_group *cells, cg_shape shape)
{
    const cg_real a0 = cg_group_parameter(view, cells, CG_A0);
    const cg_real p0 = cg_group_parameter(view, cells, CG_P0);
    const cg_real root_a0 = cg_group_parameter_root(view, cells, CG_A0);
    const cg_shape excess = {shape.area - a0, cg_fma(-p0, root_a0, shape.perimeter)};
    return excess;
}

CG_KERNEL cg_load cg_cell_load(const cg_view *view, const cg_group *cells, cg_shape shape)
{
    const cg_shape excess = cg_shape_excess(view, cells, shape);
    const cg_load load = {2 * cg_group_parameter(view, cells, CG_KA) * excess.area,
                          2 * cg_group_parameter(view, cells, CG_KP) * excess.perimeter};
    return load;
}

CG_KERNEL cg_real cg_cell_energy(const cg_view *view, const cg_group *cells, cg_shape shape)
{
    const cg_shape excess = cg_shape_excess(view, cells, shape);
    const cg_load load = cg_cell_load(view, cells, shape);
    return (load.pressure * excess.area + load.tension * excess.perimeter) / 2;
}

/* What the measure stage leaves for the move stage, in view.record. */
typedef struct {
    cg_vec vector; /* SPV: the centre, as a cg_point. AVM: the self-propulsion */
    cg_load load;
} cg_record;

CG_KERNEL cg_record cg_fetch_records(const cg_view *view, const int32_t *index)
{
    cg_real field[4];
    cg_gather_records(view->record, index, field);
    const cg_record record = {{field[0], field[1]}, {field[2], field[3]}};
    return record;
}

CG_KERNEL void cg_store_records(const cg_view *view, const cg_group *cells, cg_vec vector,
                                cg_load load)
{
    const cg_real field[4] = {vector.x, vector.y, load.pressure, load.tension};
    cg_scatter_records(view->record, cells->member, field);
}
