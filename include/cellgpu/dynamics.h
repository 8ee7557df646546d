/* How a tissue is to move during one stage of a run. */
#pragma once

#include "cellgpu/tissue.h"

/* Rates are of strain per unit time. */
typedef struct {
    double shear_rate, shear_amplitude, shear_period;
    double pure_shear_rate, dilation_rate;
    double shear_increment;
    int64_t increment_every;
} cg_deformation_plan;

/* Rates are per cell and unit time. */
typedef struct {
    double division_rate, death_rate, growth_rate, division_size;
} cg_life;

typedef struct {
    cg_life usual, of_type[CG_MOST_TYPES];
    double t2_area;
    bool keep_density;
    double a0_before;    /* if the stage before kept the density too, its last a0; else 0 */
    int64_t check_every; /* 0 for never */
} cg_population_plan;

/* A value that changes linearly over the stage. */
typedef struct {
    int parameter; /* a cg_parameter, or -1 for the double at `offset` in cg_dynamics */
    size_t offset;
    double from, to;
} cg_ramp;
enum { CG_MOST_RAMPS = 20 };

typedef struct {
    uint64_t seed;
    cg_dynamics_kind kind;
    double dt, mobility, t1_length;
    double temperature, thermostat_time, force_tolerance;
    double self_alignment, neighbour_alignment;
    cg_deformation_plan deform;
    cg_population_plan population;
    cg_repair_mode repair;
    int64_t sort_every; /* 0 for never, or CG_AUTO */

    const double *line_tension; /* [CG_MOST_TYPES][CG_MOST_TYPES], or NULL */
    uint32_t pinned_types;      /* a bit for each */

    int64_t first_step, last_step;
    bool starts_from_rest; /* it takes over no momenta from the stage before */
    double dt_before;      /* of that stage, if it does; else 0 */
    cg_ramp ramps[CG_MOST_RAMPS];
    int ramp_count;

    bool survey_force, survey_velocity, survey_stress;
} cg_dynamics;

static inline bool cg_has_inertia(cg_dynamics_kind kind)
{
    return kind == CG_LANGEVIN || kind == CG_NVE || kind == CG_NVT;
}

/* Whether a member of `dynamics` is other than zero at some step. */
static inline bool cg_is_used(const cg_dynamics *dynamics, const double *member)
{
    bool used = *member != 0;
    for (const cg_ramp *ramp = dynamics->ramps; ramp < dynamics->ramps + dynamics->ramp_count;
         ramp++)
        used |=
            ramp->parameter < 0 && (const char *)dynamics + ramp->offset == (const char *)member;
    return used;
}

static inline bool cg_deforms(const cg_dynamics *d)
{
    return cg_is_used(d, &d->deform.shear_rate) || cg_is_used(d, &d->deform.pure_shear_rate) ||
           cg_is_used(d, &d->deform.dilation_rate) || d->deform.shear_amplitude != 0 ||
           d->deform.shear_increment != 0;
}

static inline bool cg_cells_grow(const cg_population_plan *plan)
{
    bool grow = false;
    for (int type = 0; type < CG_MOST_TYPES; type++)
        grow |= plan->of_type[type].growth_rate > 0;
    return grow && plan->check_every > 0;
}

static inline bool cg_population_changes(const cg_population_plan *plan)
{
    bool changes = plan->t2_area > 0 || cg_cells_grow(plan);
    for (int type = 0; type < CG_MOST_TYPES; type++)
        changes |= plan->of_type[type].division_rate > 0 || plan->of_type[type].death_rate > 0;
    return changes && plan->check_every > 0;
}
