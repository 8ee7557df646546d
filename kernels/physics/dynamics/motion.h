/* What every equation of motion works with. Masses and Boltzmann's constant are 1. */
#pragma once

#include "kernels/lanes/noise.h"
#include "kernels/state/group.h"

/* What the rest of the program needs to know about a dynamics, as bits. */
enum {
    CG_PROPELLED = 1 << 0,  /* its cells have directors, v0 and dr */
    CG_COASTS = 1 << 1,     /* its points keep a velocity from step to step */
    CG_INERTIAL = 1 << 2,   /* that velocity is real, and starts at the temperature */
    CG_THERMOSTAT = 1 << 3, /* it holds the temperature */
    CG_DAMPED = 1 << 4,     /* it uses the mobility */
    CG_CONTROLLED = 1 << 5, /* it needs sums over all points, and so a fixed number of them */
    CG_MINIMISES = 1 << 6,  /* it has no time */
};

/* A group of points as they make a step, or after one. */
typedef struct {
    const cg_group *group;
    const int32_t *ids; /* of all the points */
    int64_t step;
    cg_vec force, propulsion;
    cg_vec velocity; /* if they coast: that of the last step, to be replaced */
    cg_real power;   /* for a controlled dynamics to set, if it needs the sum */
} cg_movers;

/* A thermostat or a minimiser as it acts on the sums of one step. */
typedef struct {
    cg_control state;
    /* What the thermostat works out while the sums are being added. */
    double kept[CG_CHAIN_LENGTH]; /* the share of each link that a quarter step leaves */
    double per_tau2, wanted_speed2;
} cg_controller;

CG_KERNEL cg_vec cg_thermal_noise(const cg_instant *now, const cg_movers *points)
{
    cg_real normal[4];
    cg_normals(now->seed, CG_RANDOM_THERMAL, cg_group_ints(points->group, points->ids),
               points->step, normal);
    return cg_vec_of(normal[0], normal[1]);
}

/* For the rows of table.h that need no such function. */

CG_KERNEL void cg_no_constants(cg_instant *now, const cg_conditions *conditions)
{
    (void)now, (void)conditions;
}

CG_KERNEL void cg_no_preparation(const cg_view *view, cg_controller *controller)
{
    (void)view, (void)controller;
}

CG_KERNEL bool cg_no_control(const cg_view *view, cg_controller *controller, cg_sums sums)
{
    (void)view, (void)controller, (void)sums;
    return false;
}
