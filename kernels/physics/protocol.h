/* What changes from step to step: ramps, the box, and the minimiser's restarts. All of it follows
 * from the step's number, so that neither batches nor restarts can alter it. It is built in double
 * precision only. */
#pragma once

#include "kernels/physics/box.h"
#include "kernels/physics/dynamics/table.h"

CG_KERNEL double cg_ramp_value(const cg_conditions *conditions, const cg_ramp *ramp, int64_t step)
{
    const double share = (double)(step - conditions->first_step) /
                         fmax(1.0, (double)(conditions->last_step - conditions->first_step));
    return (1 - share) * ramp->from + share * ramp->to;
}

CG_KERNEL void cg_apply_ramps(cg_view *view, cg_conditions *conditions, int64_t step)
{
    for (int k = 0; k < conditions->ramp_count; k++) {
        const cg_ramp *ramp = &conditions->ramps[k];
        const double value = cg_ramp_value(conditions, ramp, step);
        if (ramp->parameter < 0) {
            *(double *)((char *)conditions + ramp->offset) = value;
        } else {
            view->parameter[ramp->parameter].uniform = value;
            view->now.root[ramp->parameter] = sqrt(value);
        }
    }
}

CG_KERNEL double cg_a0_at(const cg_conditions *conditions, double usual, int64_t step)
{
    for (int k = 0; k < conditions->ramp_count; k++)
        if (conditions->ramps[k].parameter == CG_A0)
            return cg_ramp_value(conditions, &conditions->ramps[k], step);
    return usual;
}

/* The factor on all lengths that keeps the density while a ramp changes a0. */
CG_KERNEL double cg_swelling_after(const cg_conditions *conditions, double usual_a0, int64_t step)
{
    if (!conditions->population.keep_density)
        return 1;
    return sqrt(cg_a0_at(conditions, usual_a0, step + 1) / cg_a0_at(conditions, usual_a0, step));
}

/* The number of steps that the minimiser has between restarts. */
CG_KERNEL int64_t cg_minimiser_budget(const cg_conditions *conditions)
{
    return conditions->deform.shear_increment != 0 ? conditions->deform.increment_every
                                                   : INT64_MAX / 2;
}

CG_KERNEL double cg_oscillation(const cg_conditions *conditions, int64_t steps)
{
    const double cycles = (double)steps * conditions->dt / conditions->deform.shear_period;
    return cg_unit_vector(2 * CG_PI * (cycles - floor(cycles))).y;
}

CG_KERNEL void cg_plan_deformation(cg_view *view, const cg_conditions *conditions, int64_t step)
{
    const cg_deformation_rates *rates = &conditions->deform;
    const int64_t elapsed = step - conditions->first_step;
    double shear = rates->shear_rate * conditions->dt;
    if (rates->shear_amplitude != 0)
        shear += rates->shear_amplitude *
                 (cg_oscillation(conditions, elapsed + 1) - cg_oscillation(conditions, elapsed));
    if (elapsed > 0 && view->now.restarts)
        shear += rates->shear_increment;
    const double stretch = rates->pure_shear_rate * conditions->dt;
    const double swell = rates->dilation_rate * conditions->dt / 2;
    cg_deformation map = {1, 1, shear};
    if (stretch != 0 || swell != 0) {
        map.along_x = cg_exp(swell + stretch);
        map.along_y = cg_exp(swell - stretch);
    }
    view->now.next_shear = shear;
    view->now.next_deformation =
        cg_swollen(map, cg_swelling_after(conditions, view->parameter[CG_A0].uniform, step));
}

/* Gives the view the conditions after `step` steps, and the deformation of the next. */
CG_KERNEL void cg_set_conditions(cg_view *view, cg_conditions *conditions, int64_t step)
{
    cg_instant *now = &view->now;
    cg_apply_ramps(view, conditions, step);
    now->mobility = conditions->mobility;
    now->least_half_side = conditions->least_contact * view->cell_radius / 2;
    now->travel_per_force = now->dt * (now->traits & CG_COASTS ? now->dt : now->mobility);
    now->restarts = now->traits & CG_MINIMISES &&
                    (step - conditions->first_step) % cg_minimiser_budget(conditions) == 0;
    cg_set_constants(now, conditions);
    cg_plan_deformation(view, conditions, step);
}
