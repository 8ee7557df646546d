/* From the lines of [sweep] to the config of each point. */
#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <strings.h>

#include "cellgpu/old_runs.h"
#include "cellgpu/sweep.h"
#include "cellgpu/text.h"
#include "values.h"

/* A key's name without the spaces that a config allows around its dot. */
static cg_label plain_name(const char *dotted)
{
    cg_label copy, name;
    snprintf(copy.text, sizeof copy.text, "%s", dotted);
    char *dot = strrchr(copy.text, '.');
    *dot = '\0';
    snprintf(name.text, sizeof name.text, "%.150s.%.150s", cg_trim(copy.text), cg_trim(dot + 1));
    return name;
}

/* Where the base config sets this key, or NULL. */
static const char *place_in_base(const cg_config *base, const char *name)
{
    const cg_key *key = cg_key_named(name);
    const cg_config_line *line = base->lines.items;
    for (size_t i = 0; !key && i < base->lines.count; i++) {
        cg_label dotted;
        snprintf(dotted.text, sizeof dotted.text, "%s.%s", line[i].section, line[i].name);
        if (strcasecmp(dotted.text, name) == 0)
            return line[i].setting.place;
    }
    return key ? base->setting[key - cg_keys].place : NULL;
}

static bool may_sweep(const cg_sweep *sweep, const char *name, cg_error *error)
{
    const char *place = place_in_base(sweep->base, name);
    if (place && strncmp(place, "--set", strlen("--set")) == 0)
        return cg_reject(error, "this key is swept, so %s would have no effect", place);
    if (cg_key_named(name) == &cg_keys[CG_KEY_FILE])
        return cg_reject(error, "a sweep names its own files; choose their folder with -o");
    for (size_t k = 0; k < sweep->axis_count; k++)
        if (strcasecmp(plain_name(sweep->axes[k].name).text, name) == 0)
            return cg_reject(error, "%s is swept twice; remove this line or the one at %s", name,
                             sweep->axes[k].place);
    return sweep->axis_count < CG_MOST_SWEEP_AXES ||
           cg_reject(error, "at most %d keys can be swept", CG_MOST_SWEEP_AXES);
}

static bool add_axis(cg_sweep *sweep, const cg_config_line *line, cg_notes notes, cg_error *error)
{
    if (!memchr(line->name, '.', strnlen(line->name, sizeof(cg_label) - 1)))
        return cg_reject(error,
                         "a key in [sweep] is \"replicas\" or \"section.key\", such as "
                         "cells.p0, not \"%.60s\"",
                         line->name);
    const cg_label name = plain_name(line->name);
    if (!may_sweep(sweep, name.text, error))
        return false;
    cg_sweep_axis *axis = &sweep->axes[sweep->axis_count++];
    *axis = (cg_sweep_axis){line->name, line->setting.place, cg_key_named(name.text), {0}};
    return cg_axis_read_values(axis, line->setting.text, notes, error);
}

static bool read_line(cg_sweep *sweep, const cg_config_line *line, cg_notes notes, cg_error *error)
{
    int64_t count;
    if (strcasecmp(line->name, "replicas") == 0) {
        if (!cg_parse_count(line->setting.text, &count) || count < 1)
            return cg_reject(error, "replicas must be a whole number from 1 up");
        sweep->replicas = count;
    } else {
        if (!add_axis(sweep, line, notes, error))
            return false;
        count = (int64_t)sweep->axes[sweep->axis_count - 1].values.count;
    }
    if (count > CG_MOST_SWEEP_POINTS / sweep->points)
        return cg_reject(error, "a sweep may have at most %d points", CG_MOST_SWEEP_POINTS);
    sweep->points *= count;
    return sweep->replicas == 1 || cg_sweep_find_axis(sweep, CG_KEY_SEED) < 0 ||
           cg_reject(error, "replicas already vary the seed; give them or system.seed");
}

bool cg_sweep_read(cg_sweep *sweep, const cg_config *base, const char *folder, cg_notes notes,
                   cg_error *error)
{
    *sweep = (cg_sweep){.base = base, .folder = folder, .replicas = 1, .points = 1};
    const cg_config_line *lines = base->sweep.items;
    if (base->sweep.count == 0)
        return cg_reject(error,
                         "%s has no [sweep] section; add one with lines such as "
                         "\"cells.p0 = 3.7, 3.8\" or \"replicas = 4\"",
                         base->path);
    for (size_t i = 0; i < base->sweep.count; i++) {
        if (!read_line(sweep, &lines[i], notes, error))
            return cg_blame(error, lines[i].setting.place);
    }
    if (cg_config_is_given(base, CG_KEY_FILE))
        cg_note(notes, "warning: %s: output.file has no effect, since a sweep names its own files",
                base->setting[CG_KEY_FILE].place);
    return true;
}

bool cg_sweep_check(const cg_sweep *sweep, cg_error *error)
{
    bool ok = true;
    for (int64_t point = 0; ok && point < sweep->points; point += sweep->replicas) {
        cg_config config;
        ok = cg_sweep_config(sweep, point, &config, error);
        cg_config_destroy(&config);
    }
    return ok;
}

void cg_sweep_destroy(cg_sweep *sweep)
{
    for (size_t axis = 0; axis < sweep->axis_count; axis++)
        cg_texts_destroy(&sweep->axes[axis].values);
    *sweep = (cg_sweep){0};
}

int cg_sweep_find_axis(const cg_sweep *sweep, cg_key_id key)
{
    for (size_t axis = 0; axis < sweep->axis_count; axis++)
        if (sweep->axes[axis].key == &cg_keys[key])
            return (int)axis;
    return -1;
}

const char *cg_sweep_value(const cg_sweep *sweep, int64_t point, size_t axis)
{
    size_t index = (size_t)(point / sweep->replicas);
    for (size_t later = axis + 1; later < sweep->axis_count; later++)
        index /= sweep->axes[later].values.count;
    const cg_list *values = &sweep->axes[axis].values;
    return ((char **)values->items)[index % values->count];
}

uint64_t cg_sweep_seed(const cg_sweep *sweep, int64_t point)
{
    uint64_t seed = sweep->base->conditions.seed + (uint64_t)(point % sweep->replicas);
    const int axis = cg_sweep_find_axis(sweep, CG_KEY_SEED);
    cg_error ignored;
    if (axis >= 0)
        cg_key_parse(&cg_keys[CG_KEY_SEED], cg_sweep_value(sweep, point, (size_t)axis), &seed,
                     &ignored);
    return seed;
}

enum { LONGEST_NAME = 190 };

static void append_safely(char *name, size_t *used, const char *text)
{
    for (; *text && *used < LONGEST_NAME; text++) {
        const bool is_safe = isalnum((unsigned char)*text) || strchr(".+-_", *text);
        *used += (size_t)sprintf(name + *used, is_safe ? "%c" : "%%%02X", (unsigned char)*text);
    }
}

bool cg_sweep_file_name(const cg_sweep *sweep, int64_t point, cg_label *name, cg_error *error)
{
    size_t used = 0;
    for (size_t axis = 0; axis < sweep->axis_count; axis++) {
        const cg_sweep_axis *swept = &sweep->axes[axis];
        const cg_key *key = cg_key_named(swept->name);
        if (key == &cg_keys[CG_KEY_SEED])
            continue;
        append_safely(name->text, &used, key ? key->name : swept->name);
        name->text[used++] = '=';
        append_safely(name->text, &used, cg_sweep_value(sweep, point, axis));
        name->text[used++] = '_';
        if (used >= LONGEST_NAME)
            return cg_reject(error, "%s: the swept values make too long a file name; shorten them",
                             swept->place);
    }
    snprintf(name->text + used, sizeof name->text - used, "seed=%" PRIu64 ".h5",
             cg_sweep_seed(sweep, point));
    return true;
}

static bool name_output(const cg_sweep *sweep, int64_t point, cg_config *config, cg_error *error)
{
    cg_label name;
    if (!cg_sweep_file_name(sweep, point, &name, error))
        return false;
    char *path = cg_format(error, "%s/%s", sweep->folder, name.text);
    const bool ok = path && cg_config_set(config, CG_KEY_FILE, path, "-o", error);
    free(path);
    return ok;
}

bool cg_sweep_config(const cg_sweep *sweep, int64_t point, cg_config *config, cg_error *error)
{
    if (!cg_config_copy(config, sweep->base, error))
        return false;
    for (size_t k = 0; k < sweep->axis_count; k++) {
        const cg_sweep_axis *axis = &sweep->axes[k];
        if (!cg_config_set_dotted(config, axis->name, cg_sweep_value(sweep, point, k), axis->place,
                                  error))
            return cg_blame(error, axis->place);
    }
    char seed[24];
    snprintf(seed, sizeof seed, "%" PRIu64, cg_sweep_seed(sweep, point));
    return cg_config_set(config, CG_KEY_SEED, seed, "replicas", error) &&
           name_output(sweep, point, config, error) && cg_config_complete_to_resume(config, error);
}
