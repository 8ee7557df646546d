/* [stage NAME] sections. A config with none is a single stage. */
#include <stdlib.h>
#include <strings.h>

#include "cellgpu/text.h"
#include "sections.h"

enum { MOST_STAGES = 1000 };

static double *real_at(cg_config *config, cg_key_id key)
{
    return (double *)((char *)config + cg_keys[key].offset);
}

/* "3.7 to 4.0" */
static bool set_ramp(cg_config *stage, cg_key_id key, const cg_setting *setting, size_t split,
                     cg_error *error)
{
    cg_dynamics *dynamics = &stage->dynamics;
    if (cg_keys[key].in_stage != CG_STAGE_MAY_RAMP)
        return cg_reject(error, "%s cannot be ramped", cg_keys[key].name);
    char *from = cg_format(error, "%s", setting->text);
    if (!from)
        return false;
    from[split] = '\0';
    const int parameter = (int)key - CG_KEY_FIRST_PARAMETER;
    cg_ramp ramp = {parameter < CG_PARAMETER_COUNT ? parameter : -1,
                    cg_keys[key].offset - offsetof(cg_config, dynamics)};
    bool ok =
        cg_config_set(stage, key, cg_trim(from + split + strlen(" to ")), setting->place, error);
    ramp.to = *real_at(stage, key);
    ok = ok && cg_config_set(stage, key, cg_trim(from), setting->place, error);
    ramp.from = *real_at(stage, key);
    dynamics->ramps[dynamics->ramp_count++] = ramp;
    free(from);
    return ok;
}

static bool apply_line(cg_stage_plan *stage, const cg_config_line *line, cg_error *error)
{
    cg_key_id key;
    if (!cg_find_any_key(line->name, &key, error))
        return false;
    if (cg_keys[key].in_stage == CG_STAGE_MAY_NOT_SET)
        return cg_reject(error, "%s holds for the whole run; set it in [%s]", cg_keys[key].name,
                         cg_keys[key].section);
    if (stage->sets[key])
        return cg_reject(error, "the key \"%s\" is repeated; remove this one or the one at %s",
                         cg_keys[key].name, stage->values.setting[key].place);
    stage->sets[key] = true;
    const char *text = line->setting.text, *split = strcasestr(text, " to ");
    return split ? set_ramp(&stage->values, key, &line->setting, (size_t)(split - text), error)
                 : cg_config_set(&stage->values, key, text, line->setting.place, error);
}

static double lowest(const cg_config *stage, const double *value)
{
    for (int k = 0; k < stage->dynamics.ramp_count; k++) {
        const cg_ramp *ramp = &stage->dynamics.ramps[k];
        if (ramp->parameter < 0 &&
            (const char *)&stage->dynamics + ramp->offset == (const char *)value)
            return fmin(ramp->from, ramp->to);
    }
    return *value;
}

static bool check_stage(const cg_config *stage, cg_error *error)
{
    const cg_dynamics *d = &stage->dynamics;
    const double rates = fabs(d->deform.shear_rate) + fabs(d->deform.pure_shear_rate) +
                         fabs(d->deform.dilation_rate) +
                         fabs(d->deform.shear_amplitude) * 2 * M_PI / d->deform.shear_period;
    if (d->kind == CG_NVT && lowest(stage, &d->temperature) == 0)
        return cg_refuse(stage, CG_KEY_TEMPERATURE, CG_KEY_DYNAMICS,
                         "nvt needs a temperature above 0", error);
    if (d->kind == CG_LANGEVIN && lowest(stage, &d->mobility) == 0)
        return cg_refuse(stage, CG_KEY_MOBILITY, CG_KEY_DYNAMICS,
                         "langevin needs a mobility above 0; its friction is 1 / mobility", error);
    if (d->deform.shear_increment != 0 && d->kind != CG_FIRE)
        return cg_refuse(
            stage, CG_KEY_SHEAR_INCREMENT, CG_KEY_DYNAMICS,
            "quasistatic shear minimises between increments, so it needs dynamics = fire", error);
    if (d->kind == CG_FIRE && (rates > 0 || d->ramp_count > 0))
        return cg_refuse(
            stage, CG_KEY_DYNAMICS, CG_KEY_DYNAMICS,
            "fire has no time for rates or ramps to act in; use deform.shear_increment, or "
            "another stage",
            error);
    if (rates * d->dt > 0.1)
        return cg_refuse(
            stage, CG_KEY_DT, CG_KEY_SHEAR_RATE,
            "one step would strain the tissue by over 0.1; lower dt or the rates in [deform]",
            error);
    if (stage->log_frames == 0 && stage->origins > 1)
        return cg_refuse(stage, CG_KEY_ORIGINS, CG_KEY_ORIGINS, "origins needs output.log_frames",
                         error);
    return true;
}

/* A value that no stage would use is a mistake. */
static bool check_use(const cg_config *config, cg_key_id key, unsigned users, const char *why,
                      cg_error *error)
{
    bool is_used = false;
    for (size_t i = 0; i < config->stage_count; i++) {
        cg_stage_plan *stage = &config->stages[i];
        const bool uses = users >> stage->values.dynamics.kind & 1;
        if (!uses && stage->sets[key] && *real_at(&stage->values, key) != 0)
            return cg_refuse(&stage->values, key, key, why, error);
        is_used |= uses;
    }
    return is_used || *real_at((cg_config *)config, key) == 0 ||
           cg_refuse(config, key, key, why, error);
}

static bool add_stage(cg_config *config, const char *section, cg_error *error)
{
    if (config->stage_count == MOST_STAGES)
        return cg_reject(error, "%s: a run may have at most %d stages", config->path, MOST_STAGES);
    cg_stage_plan *stage = &config->stages[config->stage_count++];
    stage->name = section ? cg_section_name(section, "stage") : NULL;
    if (!cg_config_copy_keys(&stage->values, config, error))
        return false;
    const cg_config_line *line = config->lines.items;
    for (size_t i = 0; section && i < config->lines.count; i++)
        if (strcasecmp(line[i].section, section) == 0 && *line[i].name &&
            !apply_line(stage, &line[i], error))
            return cg_blame_line(&line[i], error);
    if (section && stage->values.steps == 0)
        return cg_refuse(&stage->values, CG_KEY_STEPS, CG_KEY_STEPS,
                         "a stage needs at least one step", error);
    return check_stage(&stage->values, error) &&
           cg_resolve_population(config, &stage->values, error);
}

static void add_implied_fields(cg_config *config)
{
    for (size_t i = 0; i < config->stage_count; i++) {
        const cg_config *stage = &config->stages[i].values;
        const cg_dynamics *d = &stage->dynamics;
        const bool deforms = cg_deforms(d);
        config->fields |= (cg_fields)cg_has_inertia(d->kind) << CG_FIELD_KINETIC_ENERGY |
                          (cg_fields)(d->kind == CG_FIRE) << CG_FIELD_LARGEST_FORCE |
                          (cg_fields)deforms << CG_FIELD_STRAIN |
                          (cg_fields)(deforms || cg_has_field(config->fields, CG_FIELD_STRESS))
                              << CG_FIELD_TOTAL_STRESS;
        config->fields |= (cg_fields)cg_population_changes(&d->population) << CG_FIELD_POPULATION |
                          (cg_fields)cg_cells_grow(&d->population)
                              << (CG_FIELD_FIRST_PARAMETER + CG_A0);
        config->has_scalars |= stage->scalars_every > 0;
    }
}

static double last_a0(const cg_config *stage)
{
    for (int k = 0; k < stage->dynamics.ramp_count; k++)
        if (stage->dynamics.ramps[k].parameter == CG_A0)
            return stage->dynamics.ramps[k].to;
    return stage->parameter[CG_A0];
}

static void join_stages(cg_config *config)
{
    const cg_fields fields = config->fields;
    double time = 0;
    for (size_t i = 0; i < config->stage_count; i++) {
        cg_config *stage = &config->stages[i].values;
        cg_dynamics *d = &stage->dynamics;
        d->first_step = config->total_steps;
        d->last_step = config->total_steps += stage->steps;
        config->stages[i].start_time = time;
        time += (double)stage->steps * d->dt;
        d->starts_from_rest = i == 0 || !cg_has_inertia(config->stages[i - 1].values.dynamics.kind);
        d->dt_before = d->starts_from_rest ? 0 : config->stages[i - 1].values.dynamics.dt;
        if (i > 0 && config->stages[i - 1].values.dynamics.population.keep_density)
            d->population.a0_before = last_a0(&config->stages[i - 1].values);
        d->line_tension = config->line_tension;
        d->pinned_types = config->pinned_types;
        d->survey_force =
            cg_has_field(fields, CG_FIELD_FORCE) || cg_has_field(fields, CG_FIELD_LARGEST_FORCE);
        d->survey_velocity = cg_has_field(fields, CG_FIELD_VELOCITY) || cg_has_inertia(d->kind);
        d->survey_stress = cg_has_field(fields, CG_FIELD_TOTAL_STRESS) || config->has_scalars;
        if (stage->log_frames > 0 && !cg_config_is_given(stage, CG_KEY_EVERY))
            stage->every = 0;
    }
}

bool cg_resolve_stages(cg_config *config, cg_error *error)
{
    const cg_config_line *line = config->lines.items;
    size_t count = 0;
    for (size_t i = 0; i < config->lines.count; i++)
        count += !*line[i].name && cg_section_name(line[i].section, "stage");
    if (!CG_NEW(config->stages, count + 1, error) ||
        (count == 0 && !add_stage(config, NULL, error)))
        return false;
    for (size_t i = 0; i < config->lines.count; i++)
        if (!*line[i].name && cg_section_name(line[i].section, "stage") &&
            !add_stage(config, line[i].section, error))
            return false;
    add_implied_fields(config);
    join_stages(config);

    const unsigned thermal = 1U << CG_BROWNIAN | 1U << CG_LANGEVIN | 1U << CG_NVE | 1U << CG_NVT;
    const char *only_active = "only active dynamics has directors to align";
    return cg_check_division_size(config, error) &&
           check_use(config, CG_KEY_TEMPERATURE, thermal,
                     "active dynamics has no temperature, nor has fire; choose brownian, langevin, "
                     "nve or nvt",
                     error) &&
           check_use(config, CG_KEY_SELF_ALIGNMENT, 1U << CG_ACTIVE, only_active, error) &&
           check_use(config, CG_KEY_NEIGHBOUR_ALIGNMENT, 1U << CG_ACTIVE, only_active, error);
}
