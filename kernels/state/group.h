/* A group is the cells or vertices in the lanes of one kernel call. */
#pragma once

#include "kernels/lanes/lanes.h"
#include "kernels/state/plane.h"
#include "kernels/state/view.h"

typedef struct {
    int32_t member[CG_LANES];
    uint32_t live;    /* bit l is set unless lane l is only padding */
    bool consecutive; /* known at compile time, so the other case costs nothing */
} cg_group;

CG_KERNEL uint32_t cg_first_lanes(int32_t count)
{
    return (1U << (count < CG_LANES ? count : (int32_t)CG_LANES)) - 1;
}

/* Elements first, first + 1, ... of `count`. The last group runs into the arrays' padding. */
CG_KERNEL cg_group cg_group_at(int32_t first, int32_t count)
{
    cg_group group;
    for (int lane = 0; lane < CG_LANES; lane++)
        group.member[lane] = first + lane;
    group.live = cg_first_lanes(count - first);
    group.consecutive = true;
    return group;
}

/* The groups that fall to one thread of a team: a stretch on a CPU, and on a GPU every so many, so
 * that a warp reads side by side. */
typedef struct {
    int32_t next, end, step;
} cg_stripe;

CG_KERNEL cg_stripe cg_stripe_of(cg_team team, int32_t count)
{
    if (CG_ON_A_GPU) {
        const cg_stripe comb = {team.rank, count, team.size};
        return comb;
    }
    const cg_share groups = cg_share_of(team, (count + CG_LANES - 1) / CG_LANES);
    const cg_stripe stretch = {groups.first * CG_LANES, groups.end * CG_LANES, CG_LANES};
    return stretch;
}

/* Entries first, first + 1, ... of a list. The last group repeats its first member. */
CG_KERNEL cg_group cg_group_listed(const int32_t *list, int32_t first, int32_t count)
{
    cg_group group;
    for (int lane = 0; lane < CG_LANES; lane++)
        group.member[lane] = list[first + lane < count ? first + lane : first];
    group.live = cg_first_lanes(count - first);
    group.consecutive = CG_LANES == 1;
    return group;
}

/* The group's entries of an array side by side: in place if possible, else copied to scratch. */
CG_KERNEL const int32_t *cg_group_entries(const cg_group *group, const int32_t *array,
                                          int32_t scratch[CG_LANES])
{
    if (group->consecutive)
        return array + group->member[0];
    for (int lane = 0; lane < CG_LANES; lane++)
        scratch[lane] = array[group->member[lane]];
    return scratch;
}

CG_KERNEL cg_int cg_group_ints(const cg_group *group, const int32_t *array)
{
    int32_t scratch[CG_LANES];
    return cg_load_int(cg_group_entries(group, array, scratch));
}

CG_KERNEL cg_real cg_group_reals(const cg_group *group, const double *array)
{
    if (group->consecutive)
        return cg_load_double(array + group->member[0]);
    double scratch[CG_LANES];
    for (int lane = 0; lane < CG_LANES; lane++)
        scratch[lane] = array[group->member[lane]];
    return cg_load_double(scratch);
}

CG_KERNEL cg_real cg_group_parameter(const cg_view *view, const cg_group *group, cg_parameter which)
{
    const double *per_cell = view->parameter[which].per_cell;
    return per_cell ? cg_group_reals(group, per_cell) : cg_all(view->parameter[which].uniform);
}

CG_KERNEL cg_real cg_group_parameter_root(const cg_view *view, const cg_group *group,
                                          cg_parameter which)
{
    const double *per_cell = view->parameter[which].per_cell;
    return per_cell ? cg_sqrt(cg_group_reals(group, per_cell)) : cg_all(view->now.root[which]);
}

/* Entry index[l] of an array, in lane l. */
CG_KERNEL cg_int cg_gather_ints(const int32_t *array, const int32_t *index)
{
    int32_t entries[CG_LANES];
    for (int lane = 0; lane < CG_LANES; lane++)
        entries[lane] = array[index[lane]];
    return cg_load_int(entries);
}

CG_KERNEL cg_real cg_look_up(const double *table, cg_int index)
{
    double entries[CG_LANES];
    for (int lane = 0; lane < CG_LANES; lane++)
        entries[lane] = table[CG_LANE(index, lane)];
    return cg_load_double(entries);
}

/* The loads and stores below are for consecutive groups. */

CG_KERNEL cg_vec cg_group_vec(const cg_group *group, const cg_xy *array)
{
    double x[CG_LANES], y[CG_LANES];
    for (int lane = 0; lane < CG_LANES; lane++) {
        x[lane] = array[group->member[0] + lane].x;
        y[lane] = array[group->member[0] + lane].y;
    }
    return cg_vec_of(cg_load_double(x), cg_load_double(y));
}

CG_KERNEL cg_tensor cg_group_tensor(const cg_group *group, const cg_stress *array)
{
    double xx[CG_LANES], xy[CG_LANES], yy[CG_LANES];
    for (int lane = 0; lane < CG_LANES; lane++) {
        xx[lane] = array[group->member[0] + lane].xx;
        xy[lane] = array[group->member[0] + lane].xy;
        yy[lane] = array[group->member[0] + lane].yy;
    }
    const cg_tensor tensor = {cg_load_double(xx), cg_load_double(xy), cg_load_double(yy)};
    return tensor;
}

CG_KERNEL void cg_group_store(const cg_group *group, double *array, cg_real values)
{
    for (int lane = 0; lane < CG_LANES; lane++)
        array[group->member[0] + lane] = (double)CG_LANE(values, lane);
}

CG_KERNEL void cg_group_store_vec(const cg_group *group, cg_xy *array, cg_vec values)
{
    for (int lane = 0; lane < CG_LANES; lane++) {
        array[group->member[0] + lane].x = (double)CG_LANE(values.x, lane);
        array[group->member[0] + lane].y = (double)CG_LANE(values.y, lane);
    }
}

CG_KERNEL void cg_group_store_tensor(const cg_group *group, cg_stress *array, cg_tensor values)
{
    for (int lane = 0; lane < CG_LANES; lane++) {
        const cg_stress stress = {(double)CG_LANE(values.xx, lane),
                                  (double)CG_LANE(values.xy, lane),
                                  (double)CG_LANE(values.yy, lane)};
        array[group->member[0] + lane] = stress;
    }
}

/* Adds in double, so that single precision loses no small increment. */
CG_KERNEL void cg_group_accumulate(const cg_group *group, double *array, cg_real increments)
{
    double *entries = array + group->member[0];
    CG_EVERY_LANE
    for (int lane = 0; lane < CG_LANES; lane++)
        entries[lane] += (double)CG_LANE(increments, lane);
}

/* Appends the members in the given lanes to a shared list. */
CG_KERNEL void cg_group_append(const cg_group *group, uint32_t lanes, cg_team team, int32_t *list,
                               uint32_t *length)
{
    lanes &= group->live;
    for (int lane = 0; lane < CG_LANES && lanes >> lane; lane++)
        if (lanes >> lane & 1)
            list[cg_atomic_add(team, length, 1)] = group->member[lane];
}
