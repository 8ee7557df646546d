/* How a tissue is to move during one stage of a run. */
#pragma once

#include "cellgpu/tissue.h"
#include "kernels/physics/dynamics/table.h"

/* Whether its dynamics has all of these traits. */
static inline bool cg_is(const cg_conditions *conditions, uint32_t traits)
{
    return (cg_traits_of(conditions->kind) & traits) == traits;
}

/* Whether a ramp changes this member of the conditions. */
static inline bool cg_is_ramped(const cg_conditions *conditions, const double *member)
{
    bool ramped = false;
    for (const cg_ramp *ramp = conditions->ramps; ramp < conditions->ramps + conditions->ramp_count;
         ramp++)
        ramped |=
            ramp->parameter < 0 && (const char *)conditions + ramp->offset == (const char *)member;
    return ramped;
}

/* Whether it is other than zero at some step. */
static inline bool cg_is_used(const cg_conditions *conditions, const double *member)
{
    return *member != 0 || cg_is_ramped(conditions, member);
}

static inline bool cg_deforms(const cg_conditions *d)
{
    return cg_is_used(d, &d->deform.shear_rate) || cg_is_used(d, &d->deform.pure_shear_rate) ||
           cg_is_used(d, &d->deform.dilation_rate) || d->deform.shear_amplitude != 0 ||
           d->deform.shear_increment != 0;
}

static inline bool cg_has_body_force(const cg_conditions *d)
{
    return cg_is_used(d, &d->body_force_x) || cg_is_used(d, &d->body_force_y);
}

static inline bool cg_cells_grow(const cg_population_rules *plan)
{
    bool grow = false;
    for (int type = 0; type < CG_MOST_TYPES; type++)
        grow |= plan->of_type[type].growth_rate > 0;
    return grow && plan->check_every > 0;
}

static inline bool cg_population_changes(const cg_population_rules *plan)
{
    bool changes = plan->t2_area > 0 || cg_cells_grow(plan);
    for (int type = 0; type < CG_MOST_TYPES; type++)
        changes |= plan->of_type[type].division_rate > 0 || plan->of_type[type].death_rate > 0;
    return changes && plan->check_every > 0;
}
