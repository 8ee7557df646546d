#include "cellgpu/compare.h"

#include <inttypes.h>
#include <stdlib.h>

#include "sections.h"

static const char *last_part(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

static bool same_value(const cg_config *a, const cg_config *b, cg_key_id id)
{
    const char *text_a = a->setting[id].text, *text_b = b->setting[id].text;
    const size_t offset = cg_keys[id].offset;
    if (id == CG_KEY_CELLS && a->init == CG_INIT_FILE)
        return true;
    if (id == CG_KEY_BOUNDARY && (cg_file_sets_boundary(a) || cg_file_sets_boundary(b)))
        return true;
    /* A study's folder may move between submissions. */
    if (id == CG_KEY_INIT && a->init == CG_INIT_FILE && b->init == CG_INIT_FILE)
        return strcmp(last_part(text_a), last_part(text_b)) == 0;
    return memcmp((const char *)a + offset, (const char *)b + offset, cg_key_size(&cg_keys[id])) ==
           0;
}

static const char *shown(const cg_config *config, cg_key_id id)
{
    return config->setting[id].text ? config->setting[id].text : "unset";
}

static bool key_continues(const cg_config *now, const cg_config *before, cg_key_id id,
                          cg_error *error)
{
    return same_value(now, before, id) ||
           cg_reject(error, "%s.%s was %.200s and is now %.200s", cg_keys[id].section,
                     cg_keys[id].name, shown(before, id), shown(now, id));
}

/* They can differ where no value does: a 0 that a stage sets stops a type's rate, unlike a default.
 */
static bool same_lives(const cg_population_rules *now, const cg_population_rules *before)
{
    for (int type = 0; type < CG_MOST_TYPES; type++) {
        const cg_life a = now->of_type[type], b = before->of_type[type];
        if (a.division_rate != b.division_rate || a.death_rate != b.death_rate ||
            a.growth_rate != b.growth_rate || a.division_size != b.division_size)
            return false;
    }
    return true;
}

/* Only the last stage may change its length, and only if no ramp depends on that. */
static bool stage_continues(const cg_stage *now, const cg_stage *before, bool is_last,
                            cg_error *error)
{
    const cg_conditions *a = &now->values.conditions, *b = &before->values.conditions;
    bool ok = true;
    for (int id = 0; ok && id < CG_KEY_COUNT; id++) {
        const bool is_fixed =
            id == CG_KEY_STEPS ? !is_last || b->ramp_count > 0 : !cg_keys[id].may_change;
        ok = !is_fixed || key_continues(&now->values, &before->values, id, error);
    }
    bool same_ramps = a->ramp_count == b->ramp_count;
    for (int k = 0; same_ramps && k < a->ramp_count; k++)
        same_ramps = a->ramps[k].offset == b->ramps[k].offset && a->ramps[k].to == b->ramps[k].to;
    ok = ok && (cg_same_ablation(now, before) || cg_reject(error, "ablate has changed"));
    ok = ok && (same_ramps || cg_reject(error, "a ramp has changed"));
    ok = ok && (same_lives(&a->population, &b->population) ||
                cg_reject(error, "a type's rate of division, death or growth has changed"));
    if (!ok && now->name)
        cg_error_prefix(error, "in [stage %s], ", now->name);
    return ok;
}

/* Whether each line about types or walls in `config` is in `other`, with the types in the same
 * order. */
static bool types_are_in(const cg_config *config, const cg_config *other, cg_error *error)
{
    const cg_config_line *line = config->lines.items;
    for (size_t i = 0; i < config->lines.count; i++) {
        const cg_config_line *match = cg_find_line(&other->lines, line[i].section, line[i].name);
        const char *type = cg_section_name(line[i].section, "type");
        if (!cg_section_name(line[i].section, "stage") &&
            (!match || strcmp(match->setting.text, line[i].setting.text) != 0 ||
             (type && (strcmp(type, cg_section_name(match->section, "type")) != 0 ||
                       cg_config_find_type(config, type) != cg_config_find_type(other, type)))))
            return cg_reject(error, "[%s] %s has changed", line[i].section, line[i].name);
    }
    return true;
}

/* Their forces are added in order. */
static bool walls_keep_their_order(const cg_config *config, const cg_config *earlier,
                                   cg_error *error)
{
    return cg_same_walls(config, earlier) || cg_reject(error, "the order of the walls has changed");
}

/* The start is made from [cells], whatever the stages set: a0 sizes the box, and a value that is
 * given replaces one from the init file. */
static bool start_continues(const cg_config *config, const cg_config *earlier, cg_error *error)
{
    for (int which = 0; config->init == CG_INIT_FILE && which < CG_PARAMETER_COUNT; which++) {
        const cg_key_id id = CG_KEY_FIRST_PARAMETER + which;
        if (cg_config_is_given(config, id) && !cg_config_is_given(earlier, id))
            return cg_reject(error, "cells.%s was left to the init file, and is now %.200s",
                             cg_keys[id].name, shown(config, id));
    }
    return key_continues(config, earlier, CG_KEY_A0, error);
}

bool cg_config_continues_at(const cg_config *config, const cg_config *earlier, int64_t step,
                            cg_error *error)
{
    if (!types_are_in(config, earlier, error) || !types_are_in(earlier, config, error) ||
        !walls_keep_their_order(config, earlier, error))
        return false;
    if (config->stage_count < earlier->stage_count)
        return cg_reject(error, "a stage has been removed");
    const size_t last = earlier->stage_count - 1;
    for (size_t i = 0; i <= last; i++)
        if (!stage_continues(&config->stages[i], &earlier->stages[i], i == last, error))
            return false;
    /* A file with a rim brings the ids, and has not been read yet. */
    const cg_fields from_file =
        (cg_fields)(cg_file_sets_boundary(config) && cg_config_has_rim(earlier))
        << CG_FIELD_POPULATION;
    if ((config->fields | from_file) != earlier->fields ||
        config->has_scalars != earlier->has_scalars)
        return cg_reject(error, "the new stages need datasets that the file lacks");
    const cg_stage *stage = &config->stages[last];
    if (stage->values.conditions.last_step < step)
        return cg_reject(error, "%s%s%s now ends at step %" PRId64 ", but has run to step %" PRId64,
                         stage->name ? "[stage " : "the run", stage->name ? stage->name : "",
                         stage->name ? "]" : "", stage->values.conditions.last_step, step);
    return start_continues(config, earlier, error);
}

bool cg_config_reads_the_same(const cg_config *a, const cg_config *b)
{
    cg_config renamed = *b;
    renamed.setting[CG_KEY_FILE] = a->setting[CG_KEY_FILE];
    cg_error ignored;
    char *text_a = cg_config_text(a, &ignored), *text_b = cg_config_text(&renamed, &ignored);
    const bool same = text_a && text_b && strcmp(text_a, text_b) == 0;
    free(text_a);
    free(text_b);
    return same;
}

void cg_config_leave_to_init(cg_config *config, cg_parameter which)
{
    cg_setting *setting = &config->setting[CG_KEY_FIRST_PARAMETER + which];
    free(setting->text);
    setting->text = NULL;
}
