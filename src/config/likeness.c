#include "cellgpu/likeness.h"

#include <stdarg.h>
#include <strings.h>

#include "cellgpu/text.h"
#include "sections.h"

/* Always true. */
static bool name_it(cg_label *difference, const char *format, ...) CG_PRINTF(2);
static bool name_it(cg_label *difference, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(difference->text, sizeof difference->text, format, arguments);
    va_end(arguments);
    return true;
}

static bool mean_the_same(const char *a, const char *b)
{
    double x, y;
    return cg_parse_real(a, &x) && cg_parse_real(b, &y) ? x == y : strcasecmp(a, b) == 0;
}

static bool lacks_a_type_line(const cg_config *config, const cg_config *other, cg_label *difference)
{
    const cg_config_line *lines = other->lines.items;
    for (const cg_config_line *line = lines; line && line < lines + other->lines.count; line++) {
        if (!cg_section_name(line->section, "type"))
            continue;
        const cg_config_line *own = cg_find_line(&config->lines, line->section, line->name);
        if (!own || !mean_the_same(own->setting.text, line->setting.text))
            return name_it(difference, "[%s]%s%s", line->section, *line->name ? " " : "",
                           line->name);
    }
    return false;
}

static double tension(const cg_config *config, const char *one, const char *other)
{
    const int pair =
        CG_MOST_TYPES * cg_config_find_type(config, one) + cg_config_find_type(config, other);
    return config->line_tension ? config->line_tension[pair] : 0;
}

static bool types_differ(const cg_config *a, const cg_config *b, cg_label *difference)
{
    if (lacks_a_type_line(a, b, difference) || lacks_a_type_line(b, a, difference))
        return true;
    for (int i = 0; i < a->type_count; i++) {
        for (int j = i; j < a->type_count; j++) {
            const char *one = a->types[i].name, *other = a->types[j].name;
            if (tension(a, one, other) != tension(b, one, other))
                return name_it(difference, "[tension] %s %s", one, other);
        }
    }
    return false;
}

static const void *first_value(const cg_stage *stage, cg_key_id id)
{
    return (const char *)&stage->values + cg_keys[id].offset;
}

static const void *last_value(const cg_stage *stage, cg_key_id id)
{
    return stage->ramp[id] ? &stage->ramp[id]->to : first_value(stage, id);
}

/* The measured stage may be longer in one run, unless that makes a ramp slower. */
static bool is_physics(cg_key_id id, const cg_stage *stage, bool is_measured)
{
    if (id == CG_KEY_STEPS)
        return !is_measured || stage->values.conditions.ramp_count > 0;
    return id != CG_KEY_SEED && id != CG_KEY_INIT && id != CG_KEY_FRAME &&
           !cg_keys[id].may_change && strcmp(cg_keys[id].section, "output") != 0;
}

static const cg_key *first_unlike_key(const cg_stage *a, const cg_stage *b, bool is_measured)
{
    for (int id = 0; id < CG_KEY_COUNT; id++) {
        const size_t size = cg_key_size(&cg_keys[id]);
        if (is_physics(id, a, is_measured) &&
            (memcmp(first_value(a, id), first_value(b, id), size) != 0 ||
             memcmp(last_value(a, id), last_value(b, id), size) != 0))
            return &cg_keys[id];
    }
    return NULL;
}

bool cg_runs_differ(const cg_config *a, const cg_stage *stage_a, const cg_config *b,
                    const cg_stage *stage_b, cg_label *difference)
{
    if (types_differ(a, b, difference))
        return true;
    if (!cg_same_walls(a, b))
        return name_it(difference, "their walls");
    const cg_key *key = first_unlike_key(stage_a, stage_b, true);
    if (key)
        return name_it(difference, "%s.%s", key->section, key->name);
    const ptrdiff_t earlier = stage_a - a->stages;
    if (earlier != stage_b - b->stages)
        return name_it(difference, "the number of earlier stages");
    for (ptrdiff_t k = 0; k <= earlier; k++)
        if (!cg_same_ablation(&a->stages[k], &b->stages[k]))
            return name_it(difference, "ablate");
    for (ptrdiff_t k = 0; k < earlier; k++) {
        key = first_unlike_key(&a->stages[k], &b->stages[k], false);
        if (key)
            return name_it(difference, "%s.%s of [stage %s]", key->section, key->name,
                           a->stages[k].name);
    }
    return false;
}
