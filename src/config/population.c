/* [population], as it holds for each type in one stage. */
#include "sections.h"

static double own_or(double own, double usual)
{
    return own >= 0 ? own : usual;
}

static cg_life life_of(const cg_cell_type *type, cg_life usual)
{
    if (type->pinned)
        return (cg_life){0};
    return (cg_life){own_or(type->life.division_rate, usual.division_rate),
                     own_or(type->life.death_rate, usual.death_rate),
                     own_or(type->life.growth_rate, usual.growth_rate),
                     own_or(type->life.division_size, usual.division_size)};
}

bool cg_resolve_population(const cg_config *config, cg_config *stage, cg_error *error)
{
    const cg_dynamics *d = &stage->dynamics;
    cg_population_plan *plan = &stage->dynamics.population;
    double fastest = 0;
    for (int type = 0; type < (config->type_count ? config->type_count : CG_MOST_TYPES); type++) {
        cg_life *life = &plan->of_type[type];
        *life = config->type_count ? life_of(&config->types[type], plan->usual) : plan->usual;
        if (life->growth_rate == 0)
            life->division_size = 0;
        fastest =
            fmax(fmax(fastest, life->growth_rate), fmax(life->division_rate, life->death_rate));
    }
    if (plan->t2_area > 0 && stage->model == CG_SPV)
        return cg_refuse(stage, CG_KEY_T2_AREA, CG_KEY_MODEL, "t2_area needs model = avm", error);
    if (cg_population_changes(plan) && (d->kind == CG_NVT || d->kind == CG_FIRE))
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

bool cg_check_division_size(const cg_config *config, cg_error *error)
{
    bool has_size = false, is_used = false;
    for (int type = 0; type < config->type_count; type++)
        has_size |= config->types[type].life.division_size > 0;
    for (size_t i = 0; i < config->stage_count; i++) {
        const cg_population_plan *plan = &config->stages[i].values.dynamics.population;
        has_size |= plan->usual.division_size > 0;
        for (int type = 0; type < CG_MOST_TYPES; type++)
            is_used |= plan->of_type[type].division_size > 0;
    }
    return !has_size || is_used ||
           cg_refuse(config, CG_KEY_DIVISION_SIZE, CG_KEY_MODEL,
                     "no cell would reach division_size without a growth_rate", error);
}
