/* Values that are refused together. A ramp is linear, so what holds at both its ends holds all
 * along. */
#include "sections.h"

typedef enum { FIRST_STEP, LAST_STEP } stage_end;

static double value_at(const cg_stage *stage, stage_end end, cg_key_id key)
{
    return end == LAST_STEP ? cg_last_value(stage, key) : cg_real_value(&stage->values, key);
}

static bool check_motion(const cg_stage *plan, stage_end end, cg_error *error)
{
    const cg_config *stage = &plan->values;
    const cg_conditions *d = &stage->conditions;
    const double rates = fabs(value_at(plan, end, CG_KEY_SHEAR_RATE)) +
                         fabs(value_at(plan, end, CG_KEY_PURE_SHEAR_RATE)) +
                         fabs(value_at(plan, end, CG_KEY_DILATION_RATE)) +
                         fabs(d->deform.shear_amplitude) * 2 * M_PI / d->deform.shear_period;
    if (cg_is(d, CG_THERMOSTAT | CG_CONTROLLED) && value_at(plan, end, CG_KEY_TEMPERATURE) == 0)
        return cg_refuse(stage, CG_KEY_TEMPERATURE, CG_KEY_DYNAMICS,
                         "nvt needs a temperature above 0", error);
    if (cg_is(d, CG_INERTIAL | CG_DAMPED) && value_at(plan, end, CG_KEY_MOBILITY) == 0)
        return cg_refuse(stage, CG_KEY_MOBILITY, CG_KEY_DYNAMICS,
                         "langevin needs a mobility above 0; its friction is 1 / mobility", error);
    if (cg_is(d, CG_THERMOSTAT | CG_CONTROLLED) && cg_has_body_force(d))
        return cg_refuse(
            stage, cg_is_used(d, &d->body_force_x) ? CG_KEY_BODY_FORCE_X : CG_KEY_BODY_FORCE_Y,
            CG_KEY_DYNAMICS,
            "nvt would take the flow that a body force drives for heat; choose langevin", error);
    if (d->deform.shear_increment != 0 && !cg_is(d, CG_MINIMISES))
        return cg_refuse(
            stage, CG_KEY_SHEAR_INCREMENT, CG_KEY_DYNAMICS,
            "quasistatic shear minimises between increments, so it needs dynamics = fire", error);
    if (cg_is(d, CG_MINIMISES) && (rates > 0 || d->ramp_count > 0))
        return cg_refuse(
            stage, CG_KEY_DYNAMICS, CG_KEY_DYNAMICS,
            "fire has no time for rates or ramps to act in; use deform.shear_increment, or "
            "another stage",
            error);
    return rates * d->dt <= 0.1 ||
           cg_refuse(
               stage, CG_KEY_DT, CG_KEY_SHEAR_RATE,
               "one step would strain the tissue by over 0.1; lower dt or the rates in [deform]",
               error);
}

static bool check_population(const cg_config *stage, cg_error *error)
{
    const cg_conditions *d = &stage->conditions;
    const cg_population_rules *plan = &d->population;
    double fastest = 0;
    for (const cg_life *life = plan->of_type; life < plan->of_type + CG_MOST_TYPES; life++)
        fastest =
            fmax(fmax(fastest, life->growth_rate), fmax(life->division_rate, life->death_rate));
    if (plan->t2_area > 0 && stage->model == CG_SPV)
        return cg_refuse(stage, CG_KEY_T2_AREA, CG_KEY_MODEL, "t2_area needs model = avm", error);
    if (cg_population_changes(plan) && cg_is(d, CG_CONTROLLED))
        return cg_refuse(stage, CG_KEY_DYNAMICS, CG_KEY_DYNAMICS,
                         "nvt and fire need a fixed number of cells; choose another dynamics, or "
                         "set check_every = 0 in this stage",
                         error);
    return fastest * d->dt * (double)plan->check_every <= 0.5 ||
           cg_refuse(stage, CG_KEY_CHECK_EVERY, CG_KEY_DT,
                     "a rate of division, death or growth times dt times check_every may be at "
                     "most 0.5; lower population.check_every",
                     error);
}

static bool check_origins(const cg_config *stage, cg_error *error)
{
    return stage->log_frames > 0 || stage->origins == 1 ||
           cg_refuse(stage, CG_KEY_ORIGINS, CG_KEY_ORIGINS, "origins needs output.log_frames",
                     error);
}

static bool check_division_size(const cg_config *config, cg_error *error)
{
    bool has_size = false, is_used = false;
    for (int type = 0; type < config->type_count; type++)
        has_size |= config->types[type].life.division_size > 0;
    for (size_t i = 0; i < config->stage_count; i++) {
        const cg_population_rules plan = cg_unstopped_population(config, &config->stages[i]);
        has_size |= plan.usual.division_size > 0;
        for (int type = 0; type < CG_MOST_TYPES; type++)
            is_used |= plan.of_type[type].division_size > 0;
    }
    return !has_size || is_used ||
           cg_refuse(config, CG_KEY_DIVISION_SIZE, CG_KEY_MODEL,
                     "no cell would reach division_size without a growth_rate", error);
}

/* Keys that only some dynamics use. */
static const char only_active[] = "only active dynamics has directors to align";
static const struct {
    cg_key_id key;
    unsigned users; /* any of these traits */
    const char *why;
} uses[] = {
    {CG_KEY_TEMPERATURE, CG_THERMOSTAT | CG_INERTIAL,
     "active dynamics has no temperature, nor has fire; choose brownian, langevin, nve or nvt"},
    {CG_KEY_SELF_ALIGNMENT, CG_PROPELLED, only_active},
    {CG_KEY_NEIGHBOUR_ALIGNMENT, CG_PROPELLED, only_active},
};

static bool is_user(const cg_stage *stage, size_t use)
{
    return uses[use].users & cg_traits_of(stage->values.conditions.kind);
}

static bool check_end(const cg_stage *stage, stage_end end, cg_error *error)
{
    if (!check_motion(stage, end, error))
        return false;
    for (size_t use = 0; use < CG_COUNT(uses); use++) {
        const cg_key_id key = uses[use].key;
        if (!is_user(stage, use) && stage->sets[key] && value_at(stage, end, key) != 0)
            return cg_refuse(&stage->values, key, key, uses[use].why, error);
    }
    return true;
}

static bool check_uses(const cg_config *config, cg_error *error)
{
    for (size_t use = 0; use < CG_COUNT(uses); use++) {
        const cg_key_id key = uses[use].key;
        bool is_used = false;
        for (size_t i = 0; i < config->stage_count; i++)
            is_used |= is_user(&config->stages[i], use);
        if (!is_used && cg_real_value(config, key) != 0)
            return cg_refuse(config, key, key, uses[use].why, error);
    }
    return true;
}

bool cg_check_stages(const cg_config *config, cg_error *error)
{
    for (size_t i = 0; i < config->stage_count; i++) {
        const cg_stage *stage = &config->stages[i];
        if (!check_end(stage, FIRST_STEP, error) || !check_origins(&stage->values, error) ||
            !check_population(&stage->values, error) || !cg_check_walls(config, stage, error))
            return false;
    }
    return check_division_size(config, error) && check_uses(config, error);
}

bool cg_check_ramp_ends(const cg_config *config, size_t first, cg_error *error)
{
    for (size_t i = first; i < config->stage_count; i++)
        if (!check_end(&config->stages[i], LAST_STEP, error))
            return false;
    return true;
}
