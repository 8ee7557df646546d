/* From the lines of [sweep] to the config of each point. */
#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <strings.h>

#include "cellgpu/sweep.h"
#include "cellgpu/text.h"

static bool too_many_points(cg_error *error)
{
    return cg_reject(error, "a sweep may have at most %d points", CG_MOST_SWEEP_POINTS);
}

static bool add_value(cg_sweep_axis *axis, const char *text, cg_error *error)
{
    return cg_texts_append(&axis->values, cg_format(error, "%s", text), error);
}

/* Twelve digits hide the rounding of the sum, so that 3.7 + 0.1 is the 3.8 a user would type. */
static bool add_range(cg_sweep_axis *axis, char *text, cg_error *error)
{
    double part[3];
    for (int k = 0; k < 3; k++)
        if (!text || !cg_parse_real(cg_trim(strsep(&text, ":")), &part[k]) || (k == 2 && text))
            return cg_reject(error, "a range is first:last:step, such as 3.7:4.0:0.1");
    const double intervals = (part[1] - part[0]) / part[2];
    if (part[2] == 0 || intervals < 0)
        return cg_reject(error, "a step of %g does not lead from %g to %g", part[2], part[0],
                         part[1]);
    if (intervals >= CG_MOST_SWEEP_POINTS)
        return too_many_points(error);
    for (int k = 0; k <= intervals + 1e-9; k++) {
        const double value = part[0] + k * part[2];
        char number[32];
        snprintf(number, sizeof number,
                 !axis->key || axis->key->kind == CG_VALUE_REAL ? "%.12g" : "%.17g",
                 fabs(value) < 1e-12 * fabs(part[2]) ? 0 : value);
        if (!add_value(axis, number, error))
            return false;
    }
    return true;
}

/* "3,7" might be one number or two. */
static bool might_have_decimal_commas(const char *text)
{
    for (const char *c = text; !strchr(text, '.') && (c = strchr(c, ',')); c++)
        if (c > text && isdigit((unsigned char)c[-1]) && isdigit((unsigned char)c[1]))
            return true;
    return false;
}

static char *next_item(char **cursor)
{
    char *item = *cursor + strspn(*cursor, " \t"), *end = item;
    for (bool quoted = false; *end && (quoted || *end != ','); end++)
        quoted ^= *end == *item && strchr("\"'", *item);
    *cursor = *end ? end + 1 : NULL;
    *end = '\0';
    return cg_unquote(cg_trim(item));
}

static bool read_values(cg_sweep_axis *axis, const char *text, cg_error *error)
{
    const cg_value_kind kind = axis->key ? axis->key->kind : CG_VALUE_REAL;
    const bool numeric = kind == CG_VALUE_REAL || kind == CG_VALUE_COUNT || kind == CG_VALUE_SEED ||
                         kind == CG_VALUE_COUNT_OR_AUTO;
    if (axis->key == &cg_keys[CG_KEY_FILE])
        return cg_reject(error, "a sweep names its own files; choose their folder with -o");
    if (kind == CG_VALUE_REAL && might_have_decimal_commas(text))
        return cg_reject(error, "use a point for decimals, and a space after each comma");
    char *copy = cg_format(error, "%s", text), *cursor = copy;
    bool ok = copy != NULL;
    while (ok && cursor) {
        char *item = next_item(&cursor);
        ok = numeric && strchr(item, ':') ? add_range(axis, item, error)
                                          : add_value(axis, item, error);
    }
    free(copy);
    return ok;
}

static int compare_texts(const void *a, const void *b)
{
    return strcasecmp(*(char *const *)a, *(char *const *)b);
}

/* Two equal values would share a file. */
static bool check_distinct(const cg_sweep_axis *axis, cg_error *error)
{
    char **sorted;
    if (!CG_NEW(sorted, axis->values.count, error))
        return false;
    memcpy((void *)sorted, axis->values.items, axis->values.count * sizeof *sorted);
    qsort((void *)sorted, axis->values.count, sizeof *sorted, compare_texts);
    bool ok = true;
    for (size_t k = 1; ok && k < axis->values.count; k++)
        if (strcasecmp(sorted[k - 1], sorted[k]) == 0)
            ok = cg_reject(error, "the value %.60s comes twice", sorted[k]);
    free((void *)sorted);
    return ok;
}

static bool read_line(cg_sweep *sweep, const cg_config_line *line, cg_error *error)
{
    int64_t count;
    if (strcasecmp(line->name, "replicas") == 0) {
        if (!cg_parse_count(line->setting.text, &count) || count < 1)
            return cg_reject(error, "replicas must be a whole number from 1 up");
        sweep->replicas = count;
    } else {
        if (!strchr(line->name, '.'))
            return cg_reject(error,
                             "a key in [sweep] is \"replicas\" or \"section.key\", such as "
                             "cells.p0, not \"%.60s\"",
                             line->name);
        if (sweep->axis_count == CG_MOST_SWEEP_AXES)
            return cg_reject(error, "at most %d keys can be swept", CG_MOST_SWEEP_AXES);
        const cg_key *key = cg_key_named(line->name);
        const char *place = key ? sweep->base->setting[key - cg_keys].place : NULL;
        if (place && strncmp(place, "--set", strlen("--set")) == 0)
            return cg_reject(error, "this key is swept, so %s would have no effect", place);
        cg_sweep_axis *axis = &sweep->axes[sweep->axis_count++];
        *axis = (cg_sweep_axis){line->name, line->setting.place, key, {0}};
        if (!read_values(axis, line->setting.text, error) || !check_distinct(axis, error))
            return false;
        count = (int64_t)axis->values.count;
    }
    if (count > CG_MOST_SWEEP_POINTS / sweep->points)
        return too_many_points(error);
    sweep->points *= count;
    for (size_t k = 0; k < sweep->axis_count; k++)
        if (sweep->axes[k].key == &cg_keys[CG_KEY_SEED] && sweep->replicas > 1)
            return cg_reject(error, "replicas already vary the seed; give them or system.seed");
    return true;
}

bool cg_sweep_plan(cg_sweep *sweep, const cg_config *base, const char *folder, cg_error *error)
{
    *sweep = (cg_sweep){.base = base, .folder = folder, .replicas = 1, .points = 1};
    const cg_config_line *lines = base->sweep.items;
    if (base->sweep.count == 0)
        return cg_reject(error,
                         "%s has no [sweep] section; add one with lines such as "
                         "\"cells.p0 = 3.7, 3.8\" or \"replicas = 4\"",
                         base->path);
    for (size_t i = 0; i < base->sweep.count; i++) {
        if (!read_line(sweep, &lines[i], error))
            return cg_blame(error, lines[i].setting.place);
    }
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

const char *cg_sweep_value(const cg_sweep *sweep, int64_t point, size_t axis)
{
    size_t index = (size_t)(point / sweep->replicas);
    for (size_t later = axis + 1; later < sweep->axis_count; later++)
        index /= sweep->axes[later].values.count;
    const cg_list *values = &sweep->axes[axis].values;
    return ((char **)values->items)[index % values->count];
}

enum { LONGEST_NAME = 190 };

static void append_safely(char *name, size_t *used, const char *text)
{
    for (; *text && *used < LONGEST_NAME; text++) {
        const bool is_safe = isalnum((unsigned char)*text) || strchr(".+-_", *text);
        *used += (size_t)sprintf(name + *used, is_safe ? "%c" : "%%%02X", (unsigned char)*text);
    }
}

/* Named for its values, so that a point keeps its file when the grid grows. */
static bool name_output(const cg_sweep *sweep, int64_t point, cg_config *config, cg_error *error)
{

    char name[2 * LONGEST_NAME] = "";
    size_t used = 0;
    for (size_t axis = 0; axis < sweep->axis_count; axis++) {
        if (sweep->axes[axis].key == &cg_keys[CG_KEY_SEED])
            continue;
        const cg_sweep_axis *swept = &sweep->axes[axis];
        append_safely(name, &used, swept->key ? swept->key->name : swept->name);
        name[used++] = '=';
        append_safely(name, &used, cg_sweep_value(sweep, point, axis));
        name[used++] = '_';
        if (used >= LONGEST_NAME)
            return cg_reject(error, "%s: the swept values make too long a file name; shorten them",
                             sweep->axes[axis].place);
    }
    char *path = cg_format(error, "%s/%.*sseed=%" PRIu64 ".h5", sweep->folder, (int)used, name,
                           config->dynamics.seed);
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
    snprintf(seed, sizeof seed, "%" PRIu64,
             config->dynamics.seed + (uint64_t)(point % sweep->replicas));
    return cg_config_set(config, CG_KEY_SEED, seed, "replicas", error) &&
           name_output(sweep, point, config, error) && cg_config_complete(config, error);
}
