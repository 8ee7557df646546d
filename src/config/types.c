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

static bool parse_region(const char *text, cg_region *region, cg_error *error)
{
    char copy[200], *cursor = copy, *word[5] = {NULL};
    snprintf(copy, sizeof copy, "%s", text);
    int count = 0;
    while (count < 5 && (word[count] = cg_next_word(&cursor, " \t")))
        count++;
    if (count == 4 && strcasecmp(word[0], "disc") == 0 &&
        cg_parse_real(word[1], &region->centre.x) && cg_parse_real(word[2], &region->centre.y) &&
        cg_parse_real(word[3], &region->radius) && region->radius > 0) {
        region->shape = CG_DISC;
        return true;
    }
    if (count == 4 && strcasecmp(word[0], "stripe") == 0 && !word[1][1] &&
        strchr("xXyY", *word[1]) && cg_parse_real(word[2], &region->from) &&
        cg_parse_real(word[3], &region->to) && region->from < region->to) {
        region->shape = strchr("xX", *word[1]) ? CG_X_STRIPE : CG_Y_STRIPE;
        return true;
    }
    return cg_reject(
        error,
        "a region is \"disc X Y RADIUS\", \"stripe x FROM TO\" or \"stripe y FROM TO\", "
        "not \"%.60s\"",
        text);
}

static bool set_type_key(cg_cell_type *type, const char *name, const char *text, cg_error *error)
{
    static const cg_key own_keys[] = {
        {"type", "fraction", .offset = offsetof(cg_cell_type, fraction), CG_VALUE_REAL, 1e-12, 1},
        {"type", "pinned", .offset = offsetof(cg_cell_type, pinned), CG_VALUE_SWITCH},
        {"type", "a0_spread", .offset = offsetof(cg_cell_type, a0_spread), CG_VALUE_REAL, 0, 0.9},
        {"type", "division_rate", .offset = offsetof(cg_cell_type, life.division_rate),
         CG_VALUE_REAL, 0, 1e12},
        {"type", "death_rate", .offset = offsetof(cg_cell_type, life.death_rate), CG_VALUE_REAL, 0,
         1e12},
        {"type", "growth_rate", .offset = offsetof(cg_cell_type, life.growth_rate), CG_VALUE_REAL,
         0, 1e12},
        {"type", "division_size", .offset = offsetof(cg_cell_type, life.division_size),
         CG_VALUE_REAL, 0, 1e12},
    };
    if (strcasecmp(name, "region") == 0)
        return parse_region(text, &type->region, error);
    cg_guess guess = {.word = name};
    cg_guess_consider(&guess, "region");
    for (const cg_key *key = own_keys; key < own_keys + CG_COUNT(own_keys); key++) {
        if (strcasecmp(name, key->name) == 0)
            return cg_key_parse(key, text, (char *)type + key->offset, error);
        cg_guess_consider(&guess, key->name);
    }
    for (int which = 0; which < CG_PARAMETER_COUNT; which++) {
        if (strcasecmp(name, cg_parameter_names[which]) == 0) {
            type->sets[which] = true;
            return cg_key_parse(&cg_keys[CG_KEY_FIRST_PARAMETER + which], text,
                                &type->parameter[which], error);
        }
        cg_guess_consider(&guess, cg_parameter_names[which]);
    }
    cg_error_set(error, CG_BAD_INPUT, "unknown key \"%.60s\" in [type %s]", name, type->name);
    cg_guess_suggest(&guess, error);
    return false;
}

static bool read_type_line(cg_config *config, const cg_config_line *line, const char *name,
                           cg_error *error)
{
    if (*line->name) {
        cg_cell_type *type = &config->types[cg_config_find_type(config, name)];
        if (!set_type_key(type, line->name, line->setting.text, error))
            return false;
        return !(type->fraction > 0 && type->region.shape != CG_NO_REGION) ||
               cg_reject(error, "a type takes a fraction or a region, not both");
    }
    if (config->type_count == CG_MOST_TYPES)
        return cg_reject(error, "there may be at most %d types", CG_MOST_TYPES);
    if (name[strcspn(name, " \t=:")])
        return cg_reject(error, "the name of a type must be one word");
    config->types[config->type_count++] =
        (cg_cell_type){.name = name, .a0_spread = config->a0_spread, .life = {-1, -1, -1, -1}};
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
