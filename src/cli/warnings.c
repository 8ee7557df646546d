#include "warnings.h"

#include <stdlib.h>
#include <strings.h>

#include "cellgpu/doubts.h"
#include "cli.h"

static void say_idle(const char *place, const cg_idle_value *value)
{
    cg_note(cg_say, "warning: %s: %s", place, value->remark);
}

bool cg_warn_of_run(const cg_config *config, cg_error *error)
{
    cg_list found = {0};
    cg_config_warn_of_counts(config, cg_say);
    const bool ok = cg_config_find_idle_values(config, &found, error);
    const cg_idle_value *value = found.items;
    for (size_t i = 0; ok && i < found.count; i++)
        if (!value[i].is_routine)
            say_idle(value[i].place.text, &value[i]);
    free(found.items);
    return ok;
}

/* The place of the line of [sweep] that varies a value, or NULL. Each point has a seed of its own
 * making, which therefore goes by its key and not by its place. */
static const char *swept_at(const cg_sweep *sweep, const cg_idle_value *value)
{
    const cg_config_line *line = sweep->base->sweep.items;
    for (size_t i = 0; i < sweep->base->sweep.count; i++) {
        const bool varies_seed = cg_key_named(line[i].name) == &cg_keys[CG_KEY_SEED] ||
                                 (sweep->replicas > 1 && strcasecmp(line[i].name, "replicas") == 0);
        if (value->key == CG_KEY_SEED ? varies_seed
                                      : strcmp(line[i].setting.place, value->place.text) == 0)
            return line[i].setting.place;
    }
    return NULL;
}

/* Where the user gave a value that deserves a warning, or NULL. */
static const char *place_to_blame(const cg_sweep *sweep, const cg_idle_value *value)
{
    const char *swept = swept_at(sweep, value);
    if (swept || value->is_routine)
        return swept;
    return value->key == CG_KEY_SEED ? sweep->base->setting[CG_KEY_SEED].place : value->place.text;
}

static bool is_among(const cg_idle_value *value, const cg_list *list)
{
    const cg_idle_value *other = list->items;
    for (size_t i = 0; i < list->count; i++)
        if (other[i].key == value->key && strcmp(other[i].place.text, value->place.text) == 0)
            return true;
    return false;
}

static bool find_in_point(const cg_sweep *sweep, int64_t point, cg_list *found, cg_error *error)
{
    cg_config config;
    const bool ok = cg_sweep_config(sweep, point, &config, error) &&
                    cg_config_find_idle_values(&config, found, error);
    cg_config_destroy(&config);
    return ok;
}

static bool keep_those_idle_in(const cg_sweep *sweep, int64_t point, cg_list *idle, cg_error *error)
{
    cg_list here = {0};
    const bool ok = find_in_point(sweep, point, &here, error);
    cg_idle_value *value = idle->items;
    size_t kept = 0;
    for (size_t i = 0; i < idle->count; i++)
        if (place_to_blame(sweep, &value[i]) && is_among(&value[i], &here))
            value[kept++] = value[i];
    idle->count = kept;
    free(here.items);
    return ok;
}

bool cg_check_and_warn_of_sweep(const cg_sweep *sweep, cg_error *error)
{
    cg_list idle = {0};
    cg_config_warn_of_counts(sweep->base, cg_say);
    bool ok = cg_sweep_check(sweep, error) && find_in_point(sweep, 0, &idle, error);
    for (int64_t point = 0; ok && idle.count > 0 && point < sweep->points; point += sweep->replicas)
        ok = keep_those_idle_in(sweep, point, &idle, error);
    const cg_idle_value *value = idle.items;
    for (size_t i = 0; ok && i < idle.count; i++)
        say_idle(place_to_blame(sweep, &value[i]), &value[i]);
    free(idle.items);
    return ok;
}
