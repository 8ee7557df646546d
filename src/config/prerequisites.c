/* Which of the prerequisites in the table of keys a config meets. What only the start's file could
 * tell is taken to hold, so that a value is never wrongly said to have no effect. */
#include "cellgpu/doubts.h"
#include "sections.h"

const char *const cg_prerequisite_names[CG_PREREQUISITE_COUNT] = {
    [CG_IF_GENERATED] = "a start that is not a file",
    [CG_IF_FILE] = "a start from a file",
    [CG_IF_CHANCE] = "something random in the start or the dynamics",
    [CG_IF_SPV] = "model = spv",
    [CG_IF_AVM] = "model = avm",
    [CG_IF_RIM] = "a tissue with a rim, as from a boundary, fill, ablate or cell_radius",
    [CG_IF_DISCS] = "a cell_radius",
    [CG_IF_ACTIVE] = "dynamics = active",
    [CG_IF_FRICTION] = "dynamics = active, brownian or langevin",
    [CG_IF_THERMAL] = "dynamics = brownian, langevin or nvt, or an nve that takes over no momenta",
    [CG_IF_MOBILE] = "a mobility above 0, if the dynamics is brownian",
    [CG_IF_BATH] = "dynamics = brownian, langevin or nvt",
    [CG_IF_NVT] = "dynamics = nvt",
    [CG_IF_FIRE] = "dynamics = fire",
    [CG_IF_UNPINNED] = "cells that are not pinned",
    [CG_IF_DIRECTORS] = "directors that propel cells (v0 above 0) or are saved",
    [CG_IF_PERIMETER] = "a kp above 0",
    [CG_IF_SPREAD] = "an a0_spread",
    [CG_IF_OSCILLATION] = "a shear_amplitude",
    [CG_IF_INCREMENT] = "a shear_increment",
    [CG_IF_SECOND_MINIMUM] = "more steps than increment_every",
    [CG_IF_GROWTH] = "a growth_rate",
    [CG_IF_TURNOVER] = "a rate of division, death or growth, or a t2_area",
    [CG_IF_CENSUS] = "a check_every from 1 to the number of steps",
    [CG_IF_AREA_CHANGES] = "division, death, growth, or an a0 that changes",
    [CG_IF_SAVED] = "save = yes",
    [CG_IF_ORIGINS] = "origins above 1",
    [CG_IF_SECOND_ORIGIN] = "more steps than origin_every",
};

static cg_prerequisites as_bits(const bool holds[CG_PREREQUISITE_COUNT])
{
    cg_prerequisites bits = 0;
    for (int prerequisite = 0; prerequisite < CG_PREREQUISITE_COUNT; prerequisite++)
        bits |= (cg_prerequisites)holds[prerequisite] << prerequisite;
    return bits;
}

static bool is_ever_positive(const cg_stage *stage, cg_key_id key)
{
    return cg_real_value(&stage->values, key) > 0 || cg_last_value(stage, key) > 0;
}

static bool may_be_positive(const cg_config *config, const cg_stage *stage, int type,
                            cg_parameter which)
{
    const cg_cell_type *own = &config->types[type];
    return config->init == CG_INIT_FILE ||
           (own->sets[which] ? own->parameter[which] > 0
                             : is_ever_positive(stage, CG_KEY_FIRST_PARAMETER + which));
}

static bool is_propelled(const cg_config *config, const cg_stage *stage, int type)
{
    return cg_is(&stage->values.conditions, CG_PROPELLED) && !config->types[type].pinned &&
           may_be_positive(config, stage, type, CG_V0);
}

/* A director acts in later stages too, and by alignment on those of other cells. */
static bool directors_count(const cg_config *config, int type)
{
    bool own = false, others = false, aligns = false;
    for (size_t i = 0; !own && i < config->stage_count; i++) {
        const cg_stage *stage = &config->stages[i];
        const cg_conditions *d = &stage->values.conditions;
        own = is_propelled(config, stage, type);
        aligns |= cg_is_used(d, &d->neighbour_alignment);
        for (int other = 0; other < config->type_count; other++)
            others |= is_propelled(config, stage, other);
    }
    return own || (others && aligns) || cg_has_field(config->fields, CG_FIELD_DIRECTOR);
}

static bool has_spread(const cg_config *config, int type)
{
    return (config->type_count ? config->types[type].a0_spread : config->a0_spread) > 0;
}

static bool has_turnover(const cg_conditions *conditions)
{
    cg_population_rules unsuspended = conditions->population;
    unsuspended.check_every = 1;
    return cg_population_changes(&unsuspended);
}

static bool has_census(const cg_config *stage)
{
    const int64_t every = stage->conditions.population.check_every;
    return every > 0 && every <= stage->steps;
}

static bool area_changes(const cg_config *config, const cg_stage *stage)
{
    const double a0_before =
        stage > config->stages ? cg_last_value(stage - 1, CG_KEY_A0) : config->parameter[CG_A0];
    return stage->ramp[CG_KEY_A0] || stage->values.parameter[CG_A0] != a0_before ||
           (has_census(&stage->values) && has_turnover(&stage->values.conditions));
}

static bool has_bath(const cg_conditions *d)
{
    return cg_is(d, CG_THERMOSTAT);
}

static bool is_thermal(const cg_conditions *d)
{
    return has_bath(d) || (cg_is(d, CG_INERTIAL) && d->starts_from_rest);
}

static bool has_noise(const cg_stage *stage, bool brings_velocities)
{
    const cg_conditions *d = &stage->values.conditions;
    return ((brings_velocities ? has_bath(d) : is_thermal(d)) &&
            is_ever_positive(stage, CG_KEY_TEMPERATURE)) ||
           cg_population_changes(&d->population);
}

bool cg_config_has_chance(const cg_config *config, cg_brought brought)
{
    bool has = config->init == CG_INIT_RELAXED || config->init == CG_INIT_RANDOM;
    for (int type = 0; type < cg_kinds_of_cell(config); type++)
        has = has || (config->types[type].fraction > 0 && !brought.types) ||
              has_spread(config, type) || directors_count(config, type);
    for (size_t i = 0; i < config->stage_count; i++)
        has = has || has_noise(&config->stages[i], i == 0 && brought.velocities);
    return has;
}

cg_prerequisites cg_prerequisites_of_type(const cg_config *config, int type)
{
    const bool is_file = config->init == CG_INIT_FILE;
    return as_bits((const bool[CG_PREREQUISITE_COUNT]){
        [CG_IF_GENERATED] = !is_file,
        [CG_IF_FILE] = is_file,
        [CG_IF_CHANCE] = cg_config_has_chance(config, (cg_brought){0}),
        [CG_IF_SPV] = config->model == CG_SPV,
        [CG_IF_AVM] = config->model == CG_AVM,
        [CG_IF_RIM] = cg_config_has_rim(config) || cg_file_sets_boundary(config),
        [CG_IF_DISCS] = config->cell_radius > 0,
        [CG_IF_UNPINNED] = !config->types[type].pinned,
        [CG_IF_DIRECTORS] = directors_count(config, type),
        [CG_IF_SPREAD] = has_spread(config, type),
    });
}

cg_prerequisites cg_prerequisites_in_stage(const cg_config *config, const cg_stage *stage, int type)
{
    const cg_config *values = &stage->values;
    const cg_conditions *d = &values->conditions;
    return as_bits((const bool[CG_PREREQUISITE_COUNT]){
        [CG_IF_ACTIVE] = cg_is(d, CG_PROPELLED),
        [CG_IF_FRICTION] = cg_is(d, CG_DAMPED),
        [CG_IF_THERMAL] = is_thermal(d),
        [CG_IF_MOBILE] = !cg_is(d, CG_THERMOSTAT) || cg_is(d, CG_INERTIAL) ||
                         is_ever_positive(stage, CG_KEY_MOBILITY),
        [CG_IF_BATH] = has_bath(d),
        [CG_IF_NVT] = cg_is(d, CG_THERMOSTAT | CG_CONTROLLED),
        [CG_IF_FIRE] = cg_is(d, CG_MINIMISES),
        [CG_IF_PERIMETER] = may_be_positive(config, stage, type, CG_KP),
        [CG_IF_OSCILLATION] = d->deform.shear_amplitude != 0,
        [CG_IF_INCREMENT] = d->deform.shear_increment != 0,
        [CG_IF_SECOND_MINIMUM] = values->steps > d->deform.increment_every,
        [CG_IF_GROWTH] = d->population.of_type[type].growth_rate > 0,
        [CG_IF_TURNOVER] = has_turnover(d),
        [CG_IF_CENSUS] = has_census(values),
        [CG_IF_AREA_CHANGES] = area_changes(config, stage),
        [CG_IF_SAVED] = values->save,
        [CG_IF_ORIGINS] = values->origins > 1,
        [CG_IF_SECOND_ORIGIN] = values->steps > values->origin_every,
    });
}
