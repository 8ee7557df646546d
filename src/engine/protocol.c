/* What changes from step to step: ramps, the box, and the minimiser's restarts. All of it follows
 * from the step number, so that neither batches nor restarts can alter it. */
#include "kernels/lanes/elementary.h"
#include "state.h"

static double ramp_value(const cg_dynamics *dynamics, const cg_ramp *ramp, int64_t step)
{
    const double share = (double)(step - dynamics->first_step) /
                         fmax(1, (double)(dynamics->last_step - dynamics->first_step));
    return (1 - share) * ramp->from + share * ramp->to;
}

static void apply_ramps(cg_dynamics *dynamics, cg_tissue *tissue, int64_t step)
{
    for (const cg_ramp *ramp = dynamics->ramps; ramp < dynamics->ramps + dynamics->ramp_count;
         ramp++) {
        double *value = ramp->parameter >= 0 ? &tissue->parameter[ramp->parameter].uniform
                                             : (double *)((char *)dynamics + ramp->offset);
        *value = ramp_value(dynamics, ramp, step);
    }
}

void cg_engine_set_step(cg_engine *engine, int64_t step, cg_box box)
{
    const cg_dynamics *dynamics = &engine->dynamics;
    cg_view *view = &engine->view;
    apply_ramps(&engine->dynamics, engine->tissue, step);
    for (int which = 0; which < CG_PARAMETER_COUNT; which++) {
        view->parameter[which].uniform = engine->tissue->parameter[which].uniform;
        view->uniform_root[which] = sqrt(view->parameter[which].uniform);
    }
    view->mobility = dynamics->mobility;
    view->temperature = dynamics->temperature;
    view->thermostat_time = dynamics->thermostat_time;
    view->force_tolerance = dynamics->force_tolerance;
    view->self_alignment = dynamics->self_alignment;
    view->neighbour_alignment = dynamics->neighbour_alignment;

    const bool overdamped = dynamics->kind == CG_ACTIVE || dynamics->kind == CG_BROWNIAN;
    view->throw_per_force = dynamics->dt * (overdamped ? dynamics->mobility : dynamics->dt);
    view->damping = cg_exp(-fmin(dynamics->dt / dynamics->mobility, 40));
    view->noise_scale =
        sqrt(dynamics->temperature * (overdamped ? 2 * dynamics->mobility * dynamics->dt
                                                 : 1 - view->damping * view->damping));

    view->box = view->box_before = box;
    view->spacing = sqrt(cg_box_area(box) / view->mesh.cells);
    view->jump_length = 0.1 * view->spacing;
    /* Two calm strides cannot carry an edge through zero and out of the T1 test's sight. */
    view->calm_length = engine->tissue->model == CG_SPV
                            ? view->jump_length
                            : fmin(view->jump_length, view->t1_length / 2);
}

static double oscillation(const cg_dynamics *dynamics, int64_t steps)
{
    const double cycles = (double)steps * dynamics->dt / dynamics->deform.shear_period;
    return cg_unit_vector(2 * CG_PI * (cycles - floor(cycles))).y;
}

/* The number of steps that the minimiser has between restarts. */
static int64_t budget(const cg_dynamics *dynamics)
{
    return dynamics->deform.shear_increment != 0 ? dynamics->deform.increment_every : INT64_MAX / 2;
}

static bool restarts_after(const cg_dynamics *dynamics, int64_t step)
{
    return dynamics->kind == CG_FIRE && (step - dynamics->first_step) % budget(dynamics) == 0;
}

int64_t cg_engine_end_of_budget(const cg_engine *engine, int64_t step)
{
    const cg_dynamics *dynamics = &engine->dynamics;
    const int64_t end = step + budget(dynamics) - (step - dynamics->first_step) % budget(dynamics);
    return end < dynamics->last_step ? end : dynamics->last_step;
}

static double a0_at(const cg_engine *engine, int64_t step)
{
    const cg_dynamics *dynamics = &engine->dynamics;
    for (int k = 0; k < dynamics->ramp_count; k++)
        if (dynamics->ramps[k].parameter == CG_A0)
            return ramp_value(dynamics, &dynamics->ramps[k], step);
    return engine->tissue->parameter[CG_A0].uniform;
}

double cg_engine_swelling_after(const cg_engine *engine, int64_t step)
{
    const cg_population_plan *plan = &engine->dynamics.population;
    const bool follows_on = step == engine->dynamics.first_step && plan->a0_before > 0;
    const double before = follows_on ? plan->a0_before : a0_at(engine, step);
    return plan->keep_density ? sqrt(a0_at(engine, step + 1) / before) : 1;
}

static cg_deformation swollen(cg_deformation change, double swelling)
{
    return (cg_deformation){swelling * change.along_x, swelling * change.along_y,
                            swelling * change.shear};
}

/* From `step` to the next. The dynamics must be set to `step`. */
static cg_deformation deformation_after(const cg_dynamics *dynamics, int64_t step)
{
    const cg_deformation_plan *plan = &dynamics->deform;
    const int64_t elapsed = step - dynamics->first_step;
    double shear = plan->shear_rate * dynamics->dt;
    if (plan->shear_amplitude != 0)
        shear += plan->shear_amplitude *
                 (oscillation(dynamics, elapsed + 1) - oscillation(dynamics, elapsed));
    if (elapsed > 0 && restarts_after(dynamics, step))
        shear += plan->shear_increment;
    const double stretch = plan->pure_shear_rate * dynamics->dt,
                 swell = plan->dilation_rate * dynamics->dt / 2;
    return (cg_deformation){cg_exp(swell + stretch), cg_exp(swell - stretch), shear};
}

static cg_box deformed(cg_box box, cg_deformation deformation)
{
    const cg_xy second = cg_deform(deformation, cg_xy_of(box.xy, box.ly));
    return (cg_box){deformation.along_x * box.lx, second.y, second.x};
}

static void set_deformation(cg_view *view, cg_deformation change)
{
    view->deformation = change;
    view->deforms = change.along_x != 1 || change.along_y != 1 || change.shear != 0;
}

/* Gives the view the step after `step`, whose deformation it holds. */
static void pass_step(cg_engine *engine, int64_t step, cg_box before)
{
    cg_engine_set_step(engine, step + 1, deformed(before, engine->view.deformation));
    engine->view.box_before = before;
}

bool cg_engine_launch_steps(cg_engine *engine, int64_t count, cg_error *error)
{
    cg_view *view = &engine->view;
    for (int64_t step = engine->tissue->step; count > 0; count--, step++) {
        const cg_box before = view->box;
        const bool has_census = cg_engine_steps_to_census(engine, step) == 0;
        if (has_census && !cg_engine_take_census(engine, error))
            return false;
        set_deformation(view, swollen(deformation_after(&engine->dynamics, step),
                                      cg_engine_swelling_after(engine, step)));
        view->restarts = restarts_after(&engine->dynamics, step);
        if (!cg_engine_launch(engine, CG_STAGE_MOVE, error) ||
            (view->heading && !cg_engine_launch(engine, CG_STAGE_ALIGN, error)) ||
            (view->terms && !cg_engine_launch(engine, CG_STAGE_STEER, error)))
            return false;
        pass_step(engine, step, before);
        if (has_census) {
            if (!cg_engine_make_events(engine, error))
                return false;
            set_deformation(view, swollen(view->deformation, view->swelling));
            pass_step(engine, step, before);
        }
        if (!cg_engine_launch(engine, CG_STAGE_MEASURE, error) ||
            !cg_engine_launch(engine, CG_STAGE_REPAIR, error))
            return false;
    }
    return true;
}

bool cg_engine_catch_up(cg_engine *engine, int64_t from_step, cg_error *error)
{
    cg_tissue *tissue = engine->tissue;
    for (int64_t step = from_step; step < tissue->step; step++) {
        apply_ramps(&engine->dynamics, tissue, step);
        const cg_deformation change = deformation_after(&engine->dynamics, step);
        const cg_deformation whole = swollen(change, cg_engine_swelling_after(engine, step));
        tissue->box = deformed(tissue->box, swollen(whole, engine->view.swelling));
        tissue->strain += change.shear;
        engine->view.swelling = 1; /* only the first step of a batch has a census */
    }
    cg_engine_set_step(engine, tissue->step, tissue->box);
    const double narrowest = fmin(tissue->box.lx, tissue->box.ly) / engine->view.spacing;
    const double swelling = engine->view.spacing / tissue->first_spacing;
    if ((engine->deforms || engine->dynamics.population.keep_density) && narrowest < 2)
        return cg_fail(error, "the box has become less than two cells across");
    return (swelling > 1.0 / 30 && swelling < 30) ||
           cg_fail(error, "the spacing of the cells has changed 30-fold; use less strain, or "
                          "population.keep_density");
}
