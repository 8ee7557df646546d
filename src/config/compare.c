/* Whether a config may continue a run that another began. */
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
    /* A study's folder may move between submissions. */
    if (id == CG_KEY_INIT && a->init == CG_INIT_FILE && b->init == CG_INIT_FILE)
        return strcmp(last_part(text_a), last_part(text_b)) == 0;
    return memcmp((const char *)a + offset, (const char *)b + offset, cg_key_size(&cg_keys[id])) ==
           0;
}

const cg_key *cg_config_physics_differs(const cg_config *a, const cg_config *b)
{
    for (int id = 0; id < CG_KEY_FILE; id++)
        if (id != CG_KEY_SEED && id != CG_KEY_INIT && id != CG_KEY_FRAME &&
            !cg_keys[id].may_change && !same_value(a, b, id))
            return &cg_keys[id];
    return NULL;
}

static const char *shown(const cg_config *config, cg_key_id id)
{
    return config->setting[id].text ? config->setting[id].text : "unset";
}

/* Only the last stage may grow, and only if no ramp depends on its length. */
static bool stage_continues(const cg_stage_plan *now, const cg_stage_plan *before, bool is_last,
                            cg_error *error)
{
    const cg_dynamics *a = &now->values.dynamics, *b = &before->values.dynamics;
    bool ok = true;
    for (int id = 0; ok && id < CG_KEY_COUNT; id++) {
        const bool is_fixed =
            id == CG_KEY_STEPS ? !is_last || b->ramp_count > 0 : !cg_keys[id].may_change;
        if (is_fixed && !same_value(&now->values, &before->values, id))
            ok = cg_reject(error, "%s.%s was %.200s and is now %.200s", cg_keys[id].section,
                           cg_keys[id].name, shown(&before->values, id), shown(&now->values, id));
    }
    bool same_ramps = a->ramp_count == b->ramp_count;
    for (int k = 0; same_ramps && k < a->ramp_count; k++)
        same_ramps = a->ramps[k].offset == b->ramps[k].offset && a->ramps[k].to == b->ramps[k].to;
    ok = ok && (same_ramps || cg_reject(error, "a ramp has changed"));
    if (!ok && now->name)
        cg_error_prefix(error, "in [stage %s], ", now->name);
    return ok;
}

/* Whether each line about types in `config` is in `other`, with the types in the same order. */
static bool types_are_in(const cg_config *config, const cg_config *other, cg_error *error)
{
    const cg_config_line *line = config->lines.items;
    for (size_t i = 0; i < config->lines.count; i++) {
        const cg_config_line *match = cg_find_line(&other->lines, line[i].section, line[i].name);
        const char *type = cg_section_name(line[i].section, "type");
        if (!cg_section_name(line[i].section, "stage") &&
            (!match || strcmp(match->setting.text, line[i].setting.text) != 0 ||
             (type && cg_config_find_type(config, type) != cg_config_find_type(other, type))))
            return cg_reject(error, "[%s] %s has changed", line[i].section, line[i].name);
    }
    return true;
}

bool cg_config_continues(const cg_config *config, const char *earlier_text, cg_error *error)
{
    cg_config earlier;
    bool ok = cg_config_parse(&earlier, earlier_text, error) &&
              types_are_in(config, &earlier, error) && types_are_in(&earlier, config, error) &&
              (config->stage_count >= earlier.stage_count ||
               cg_reject(error, "a stage has been removed"));
    for (size_t i = 0; ok && i < earlier.stage_count; i++)
        ok = stage_continues(&config->stages[i], &earlier.stages[i], i + 1 == earlier.stage_count,
                             error);
    if (ok && (config->fields != earlier.fields || config->has_scalars != earlier.has_scalars))
        ok = cg_reject(error, "the new stages need datasets that the file lacks");
    cg_config_destroy(&earlier);
    return ok;
}
