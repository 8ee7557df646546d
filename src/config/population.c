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

void cg_resolve_population(const cg_config *config, cg_stage_plan *stage)
{
    cg_population_plan *plan = &stage->values.dynamics.population;
    for (int type = 0; type < (config->type_count ? config->type_count : CG_MOST_TYPES); type++) {
        cg_life *life = &plan->of_type[type];
        *life = config->type_count ? life_of(&config->types[type], plan->usual) : plan->usual;
        if (life->growth_rate == 0)
            life->division_size = 0;
    }
}
