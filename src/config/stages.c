/* [stage NAME] sections. A config with none is a single stage. */
#include <stdlib.h>
#include <strings.h>

#include "cellgpu/text.h"
#include "sections.h"

enum { MOST_STAGES = 1000 };

double cg_last_value(const cg_stage *stage, cg_key_id key)
{
    return stage->ramp[key] ? stage->ramp[key]->to : cg_real_value(&stage->values, key);
}

/* "3.7 to 4.0" */
static bool set_ramp(cg_stage *plan, cg_key_id key, const cg_setting *setting, size_t split,
                     cg_error *error)
{
    cg_config *stage = &plan->values;
    cg_conditions *conditions = &stage->conditions;
    if (cg_keys[key].in_stage != CG_STAGE_MAY_RAMP)
        return cg_reject(error, "%s cannot be ramped", cg_keys[key].name);
    char *from = cg_format(error, "%s", setting->text);
    if (!from)
        return false;
    from[split] = '\0';
    const int parameter = (int)key - CG_KEY_FIRST_PARAMETER;
    cg_ramp ramp = {parameter < CG_PARAMETER_COUNT ? parameter : -1,
                    cg_keys[key].offset - offsetof(cg_config, conditions)};
    bool ok =
        cg_config_set(stage, key, cg_trim(from + split + strlen(" to ")), setting->place, error);
    ramp.to = cg_real_value(stage, key);
    ok = ok && cg_config_set(stage, key, cg_trim(from), setting->place, error);
    ramp.from = cg_real_value(stage, key);
    plan->ramp[key] = &conditions->ramps[conditions->ramp_count];
    conditions->ramps[conditions->ramp_count++] = ramp;
    free(from);
    return ok;
}

static bool apply_line(cg_stage *stage, const cg_config_line *line, cg_error *error)
{
    if (strcasecmp(line->name, "ablate") == 0) {
        stage->ablation_place = line->setting.place;
        return cg_region_parse(line->setting.text, &stage->ablation, error);
    }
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
    return split ? set_ramp(stage, key, &line->setting, (size_t)(split - text), error)
                 : cg_config_set(&stage->values, key, text, line->setting.place, error);
}

static bool add_stage(cg_config *config, const char *section, cg_error *error)
{
    if (config->stage_count == MOST_STAGES)
        return cg_reject(error, "%s: a run may have at most %d stages", config->path, MOST_STAGES);
    cg_stage *stage = &config->stages[config->stage_count++];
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
    cg_resolve_population(config, stage);
    return true;
}

static void add_implied_fields(cg_config *config)
{
    /* Vertices come and go at a rim, so they need their ids. */
    config->fields |= (cg_fields)(config->model == CG_AVM && cg_config_has_rim(config))
                      << CG_FIELD_POPULATION;
    for (size_t i = 0; i < config->stage_count; i++) {
        const cg_config *stage = &config->stages[i].values;
        const cg_conditions *d = &stage->conditions;
        const bool deforms = cg_deforms(d),
                   ablates = config->stages[i].ablation.shape != CG_NO_REGION;
        config->fields |= (cg_fields)cg_is(d, CG_INERTIAL) << CG_FIELD_KINETIC_ENERGY |
                          (cg_fields)cg_is(d, CG_MINIMISES) << CG_FIELD_LARGEST_FORCE |
                          (cg_fields)deforms << CG_FIELD_STRAIN |
                          (cg_fields)(deforms || cg_has_field(config->fields, CG_FIELD_STRESS))
                              << CG_FIELD_TOTAL_STRESS;
        /* Stopping a type's rate takes no dataset away, since older files have them. */
        const cg_population_rules population = cg_unstopped_population(config, &config->stages[i]);
        config->fields |=
            (cg_fields)(cg_population_changes(&population) || ablates) << CG_FIELD_POPULATION |
            (cg_fields)cg_cells_grow(&population) << (CG_FIELD_FIRST_PARAMETER + CG_A0);
        config->has_scalars |= stage->scalars_every > 0;
    }
}

static void join_stages(cg_config *config)
{
    const cg_fields fields = config->fields;
    double time = 0;
    for (size_t i = 0; i < config->stage_count; i++) {
        cg_config *stage = &config->stages[i].values;
        cg_conditions *d = &stage->conditions;
        d->first_step = config->total_steps;
        d->last_step = config->total_steps += stage->steps;
        config->stages[i].start_time = time;
        time += (double)stage->steps * d->dt;
        d->starts_from_rest =
            i == 0 || !cg_is(&config->stages[i - 1].values.conditions, CG_INERTIAL);
        d->dt_before = d->starts_from_rest ? 0 : config->stages[i - 1].values.conditions.dt;
        d->line_tension = config->line_tension;
        d->pinned_types = config->pinned_types;
        d->walls = config->walls;
        d->wall_count = config->wall_count;
        d->observes_force =
            cg_has_field(fields, CG_FIELD_FORCE) || cg_has_field(fields, CG_FIELD_LARGEST_FORCE);
        d->observes_velocity = cg_has_field(fields, CG_FIELD_VELOCITY) || cg_is(d, CG_INERTIAL);
        d->observes_stress = cg_has_field(fields, CG_FIELD_TOTAL_STRESS) || config->has_scalars;
        d->sample_every = stage->save ? stage->scalars_every : 0;
        if (stage->log_frames > 0 && !cg_config_is_given(stage, CG_KEY_EVERY))
            stage->every = 0;
    }
}

/* The box is sized for the a0 of [cells], and then for the last of each stage that keeps the
 * density. */
static void plan_swelling(cg_config *config)
{
    double a0_of_box = config->parameter[CG_A0], a0_before = a0_of_box;
    for (cg_stage *stage = config->stages; stage < config->stages + config->stage_count; stage++) {
        const bool keeps_density = stage->values.conditions.population.keep_density;
        const double a0 = stage->values.parameter[CG_A0];
        stage->swelling = keeps_density && a0 != a0_before ? sqrt(a0 / a0_of_box) : 1;
        a0_before = cg_last_value(stage, CG_KEY_A0);
        if (keeps_density)
            a0_of_box = a0_before;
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
    plan_swelling(config);
    return true;
}
