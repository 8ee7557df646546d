/* [population], as it holds for each type in one stage. A type's own value overrules the usual one,
 * but a 0 that the stage sets means none, for all types. */
#include "sections.h"

bool cg_type_overrules(const cg_cell_type *type, const cg_stage *stage, cg_key_id key)
{
    return type->setting[key] &&
           !(stage && stage->sets[key] && cg_real_value(&stage->values, key) == 0);
}

/* With no stage, nothing is stopped. */
static cg_life life_of(const cg_cell_type *type, const cg_stage *stage, cg_life life)
{
    if (type->pinned)
        return (cg_life){0};
    if (cg_type_overrules(type, stage, CG_KEY_DIVISION_RATE))
        life.division_rate = type->life.division_rate;
    if (cg_type_overrules(type, stage, CG_KEY_DEATH_RATE))
        life.death_rate = type->life.death_rate;
    if (cg_type_overrules(type, stage, CG_KEY_GROWTH_RATE))
        life.growth_rate = type->life.growth_rate;
    if (cg_type_overrules(type, stage, CG_KEY_DIVISION_SIZE))
        life.division_size = type->life.division_size;
    return life;
}

static void fill_types(const cg_config *config, const cg_stage *stage, cg_population_rules *plan)
{
    for (int type = 0; type < (config->type_count ? config->type_count : CG_MOST_TYPES); type++) {
        cg_life *life = &plan->of_type[type];
        *life =
            config->type_count ? life_of(&config->types[type], stage, plan->usual) : plan->usual;
        if (life->growth_rate == 0)
            life->division_size = 0;
    }
}

void cg_resolve_population(const cg_config *config, cg_stage *stage)
{
    fill_types(config, stage, &stage->values.conditions.population);
}

cg_population_rules cg_unstopped_population(const cg_config *config, const cg_stage *stage)
{
    cg_population_rules plan = stage->values.conditions.population;
    fill_types(config, NULL, &plan);
    return plan;
}
