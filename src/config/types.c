/* [type NAME] and [tension] sections. */
#include <stdlib.h>
#include <strings.h>

#include "cellgpu/text.h"
#include "sections.h"

int cg_config_find_type(const cg_config *config, const char *name)
{
    for (int type = 0; type < config->type_count; type++)
        if (strcasecmp(config->types[type].name, name) == 0)
            return type;
    return -1;
}

bool cg_config_varies(const cg_config *config, cg_parameter which)
{
    bool varies = (which == CG_A0 && config->a0_spread > 0) ||
                  cg_has_field(config->fields, CG_FIELD_FIRST_PARAMETER + which);
    for (int type = 0; type < config->type_count; type++)
        varies |= config->types[type].sets[which] ||
                  (which == CG_A0 && config->types[type].a0_spread > 0);
    return varies;
}

/* Where a type keeps its value for a key of the table, or NULL if it may have none. */
static double *own_value(cg_cell_type *type, int key)
{
    double *const others[CG_KEY_COUNT] = {
        [CG_KEY_A0_SPREAD] = &type->a0_spread,
        [CG_KEY_DIVISION_RATE] = &type->life.division_rate,
        [CG_KEY_DEATH_RATE] = &type->life.death_rate,
        [CG_KEY_GROWTH_RATE] = &type->life.growth_rate,
        [CG_KEY_DIVISION_SIZE] = &type->life.division_size,
    };
    const int which = key - CG_KEY_FIRST_PARAMETER;
    return which >= 0 && which < CG_PARAMETER_COUNT ? &type->parameter[which] : others[key];
}

static bool reject_type_key(cg_cell_type *type, const char *name, cg_error *error)
{
    static const char *const own_names[] = {"region", "fraction", "pinned"};
    const cg_key *meant = cg_key_with_alias(name);
    cg_guess guess = {.word = meant ? meant->name : name};
    for (size_t k = 0; k < CG_COUNT(own_names); k++)
        cg_guess_consider(&guess, own_names[k]);
    for (int key = 0; key < CG_KEY_COUNT; key++)
        if (own_value(type, key))
            cg_guess_consider(&guess, cg_keys[key].name);
    cg_error_set(error, CG_BAD_INPUT, "unknown key \"%.60s\" in [type %s]", name, type->name);
    cg_guess_suggest(&guess, error);
    return false;
}

static bool set_type_key(cg_cell_type *type, const cg_config_line *line, cg_error *error)
{
    static const cg_key fraction = {"type", "fraction", .kind = CG_VALUE_REAL, 1e-12, 1};
    static const cg_key pinned = {"type", "pinned", .kind = CG_VALUE_SWITCH};
    static const cg_key region = {"type", "region", .kind = CG_VALUE_REGION};
    const char *name = line->name, *text = line->setting.text;
    if (strcasecmp(name, region.name) == 0)
        return cg_key_parse(&region, text, &type->region, error);
    if (strcasecmp(name, fraction.name) == 0)
        return cg_key_parse(&fraction, text, &type->fraction, error);
    if (strcasecmp(name, pinned.name) == 0)
        return cg_key_parse(&pinned, text, &type->pinned, error);
    const cg_key *key = cg_key_called(name);
    if (!key)
        return reject_type_key(type, name, error);
    double *value = own_value(type, (int)(key - cg_keys));
    if (!value)
        return cg_reject(error, "%s holds for all types; set it in [%s]", key->name, key->section);
    type->setting[key - cg_keys] = &line->setting;
    for (int which = 0; which < CG_PARAMETER_COUNT; which++)
        type->sets[which] |= value == &type->parameter[which];
    return cg_key_parse(key, text, value, error);
}

static bool read_type_line(cg_config *config, const cg_config_line *line, const char *name,
                           cg_error *error)
{
    if (*line->name) {
        cg_cell_type *type = &config->types[cg_config_find_type(config, name)];
        if (!set_type_key(type, line, error))
            return false;
        return !(type->fraction > 0 && type->region.shape != CG_NO_REGION) ||
               cg_reject(error, "a type takes a fraction or a region, not both");
    }
    if (config->type_count == CG_MOST_TYPES)
        return cg_reject(error, "there may be at most %d types", CG_MOST_TYPES);
    if (name[strcspn(name, " \t=:")])
        return cg_reject(error, "the name of a type must be one word");
    config->types[config->type_count++] =
        (cg_cell_type){.name = name, .a0_spread = config->a0_spread};
    return true;
}

static bool read_tension(cg_config *config, const cg_config_line *line, bool *seen, cg_error *error)
{
    static const cg_key key = {"tension", "a tension", .kind = CG_VALUE_REAL, -1e12, 1e12};
    char copy[256], *cursor = copy;
    snprintf(copy, sizeof copy, "%s", line->name);
    int type[2];
    for (int k = 0; k < 2; k++) {
        const char *name = cg_next_word(&cursor, " \t");
        if (!name || (k == 1 && cg_next_word(&cursor, " \t")))
            return cg_reject(error,
                             "a line of [tension] names two types, as in \"soft stiff = 0.1\"");
        type[k] = cg_config_find_type(config, name);
        if (type[k] < 0)
            return cg_reject(error, "there is no section [type %.60s]", name);
    }
    const int pair = CG_MOST_TYPES * type[0] + type[1],
              mirrored = CG_MOST_TYPES * type[1] + type[0];
    if (seen[pair])
        return cg_reject(error, "the tension between these types is given twice");
    seen[pair] = seen[mirrored] = true;
    if ((!config->line_tension &&
         !CG_NEW(config->line_tension, CG_MOST_TYPES * CG_MOST_TYPES, error)) ||
        !cg_key_parse(&key, line->setting.text, &config->line_tension[pair], error))
        return false;
    config->line_tension[mirrored] = config->line_tension[pair];
    return true;
}

bool cg_resolve_types(cg_config *config, cg_error *error)
{
    const cg_config_line *line = config->lines.items;
    if (!CG_NEW(config->types, CG_MOST_TYPES, error))
        return false;
    for (size_t i = 0; i < config->lines.count; i++) {
        const char *name = cg_section_name(line[i].section, "type");
        if (name && !read_type_line(config, &line[i], name, error))
            return cg_blame_line(&line[i], error);
    }
    bool seen[CG_MOST_TYPES * CG_MOST_TYPES] = {false};
    for (size_t i = 0; i < config->lines.count; i++)
        if (strcasecmp(line[i].section, "tension") == 0 && *line[i].name &&
            !read_tension(config, &line[i], seen, error))
            return cg_blame_line(&line[i], error);
    for (int type = 0; type < config->type_count; type++)
        config->pinned_types |= (uint32_t)config->types[type].pinned << type;
    return true;
}
