/* Values that have no effect. One has an effect if, for some type in some stage, nothing overrules
 * it and the prerequisites of its key are met. */
#include "cellgpu/doubts.h"
#include "cellgpu/integers.h"
#include "sections.h"

enum { ANY = -1 };

typedef struct {
    const cg_config *config;
    cg_prerequisites of_type[CG_MOST_TYPES];
    cg_list *found;
    cg_error *error;
} search;

/* A value, and the stage or the type in whose section it stands. */
typedef struct {
    cg_key_id key;
    const cg_setting *setting;
    int stage, type;
} given_value;

typedef struct {
    bool counts;
    const cg_setting *overruler; /* where its prerequisites are met */
    int missing;                 /* otherwise, the prerequisite at which it gets furthest */
} verdict;

static const cg_setting *setting_that_holds(const cg_config *config, const cg_stage *stage,
                                            int type, cg_key_id key)
{
    if (cg_type_overrules(&config->types[type], stage, key))
        return config->types[type].setting[key];
    return stage->sets[key] ? &stage->values.setting[key] : &config->setting[key];
}

static verdict judge(const search *s, given_value value, cg_prerequisites needs)
{
    const cg_config *config = s->config;
    const int end = value.stage == ANY ? (int)config->stage_count : value.stage + 1;
    verdict v = {0};
    for (int i = value.stage == ANY ? 0 : value.stage; i < end; i++) {
        const cg_stage *stage = &config->stages[i];
        for (int type = 0; type < cg_kinds_of_cell(config); type++) {
            if (value.type != ANY && type != value.type)
                continue;
            const cg_prerequisites unmet =
                needs & ~(s->of_type[type] | cg_prerequisites_in_stage(config, stage, type));
            const cg_setting *holder = setting_that_holds(config, stage, type, value.key);
            if (unmet)
                v.missing = cg_larger(v.missing, __builtin_ctz(unmet));
            else if (holder == value.setting)
                return (verdict){.counts = true};
            else if (!v.overruler)
                v.overruler = holder;
        }
    }
    return v;
}

static bool is_default(const cg_key *key, const char *text)
{
    _Alignas(cg_region) char given[sizeof(cg_region)] = {0}, fallback[sizeof(cg_region)] = {0};
    cg_error unused;
    return key->fallback && cg_key_parse(key, text, given, &unused) &&
           cg_key_parse(key, key->fallback, fallback, &unused) &&
           memcmp(given, fallback, sizeof given) == 0;
}

/* The a0 of [cells] gives the start its size, whatever the cells then prefer. */
static bool sizes_the_start(const cg_config *config, given_value value)
{
    return value.setting == &config->setting[CG_KEY_A0] &&
           (config->init == CG_INIT_FILE ? config->rescale
                                         : !cg_config_is_given(config, CG_KEY_BOX));
}

/* Someone who gives a stage a rate may not expect a type to go on at another. */
static const cg_cell_type *type_with_another_rate(const cg_config *config, given_value value)
{
    if (value.stage == ANY || value.key < CG_KEY_DIVISION_RATE || value.key > CG_KEY_DIVISION_SIZE)
        return NULL;
    for (const cg_cell_type *type = config->types; type < config->types + config->type_count;
         type++)
        if (!type->pinned && cg_type_overrules(type, &config->stages[value.stage], value.key) &&
            !is_default(&cg_keys[value.key], type->setting[value.key]->text))
            return type;
    return NULL;
}

/* Leaves the remark empty if the value has all its effect. */
static void explain(const search *s, given_value value, char *remark, size_t size)
{
    const cg_key *key = &cg_keys[value.key];
    const bool is_ramp = value.stage != ANY && s->config->stages[value.stage].ramp[value.key];
    const verdict v = judge(s, value, key->needs);
    const verdict ramp = is_ramp ? judge(s, value, key->ramp_needs) : v;
    const cg_cell_type *type = type_with_another_rate(s->config, value);
    if (v.overruler)
        snprintf(remark, size,
                 "%s has no effect, since it is overruled wherever it could act, as at %s",
                 key->name, v.overruler->place);
    else if (!v.counts)
        snprintf(remark, size, "%s has no effect, since it needs %s", key->name,
                 cg_prerequisite_names[v.missing]);
    else if (!ramp.counts)
        snprintf(remark, size, "the ramp of %s has no effect, since it needs %s", key->name,
                 cg_prerequisite_names[ramp.missing]);
    else if (type)
        snprintf(remark, size, "%s does not reach [type %s], which keeps its own from %s",
                 key->name, type->name, type->setting[value.key]->place);
}

static bool consider(const search *s, given_value value)
{
    if (!value.setting || !value.setting->place || sizes_the_start(s->config, value))
        return true;
    cg_idle_value idle = {.key = value.key};
    explain(s, value, idle.remark, sizeof idle.remark);
    if (!*idle.remark)
        return true;
    snprintf(idle.place.text, sizeof idle.place.text, "%s", value.setting->place);
    /* The effective config lists the file's number of cells, and the start reports any other. */
    const bool is_ramp = value.stage != ANY && s->config->stages[value.stage].ramp[value.key];
    idle.is_routine = value.key == CG_KEY_CELLS ||
                      (!is_ramp && is_default(&cg_keys[value.key], value.setting->text));
    return cg_list_append(s->found, &idle, sizeof idle, s->error);
}

bool cg_config_find_idle_values(const cg_config *config, cg_list *found, cg_error *error)
{
    search s = {config, .found = found, .error = error};
    for (int type = 0; type < cg_kinds_of_cell(config); type++)
        s.of_type[type] = cg_prerequisites_of_type(config, type);
    bool ok = true;
    for (int key = 0; ok && key < CG_KEY_COUNT; key++) {
        ok = consider(&s, (given_value){key, &config->setting[key], ANY, ANY});
        for (int type = 0; ok && type < config->type_count; type++)
            ok = consider(&s, (given_value){key, config->types[type].setting[key], ANY, type});
        for (int i = 0; ok && i < (int)config->stage_count; i++)
            ok = !config->stages[i].sets[key] ||
                 consider(&s, (given_value){key, &config->stages[i].values.setting[key], i, ANY});
    }
    return ok;
}
