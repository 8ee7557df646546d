/* Turning one key's text into its value. */
#include <errno.h>
#include <stdlib.h>
#include <strings.h>

#include "cellgpu/config.h"
#include "cellgpu/text.h"

static void append(cg_label *label, const char *separator, const char *text)
{
    const size_t used = strlen(label->text);
    snprintf(label->text + used, sizeof label->text - used, "%s%s", used ? separator : "", text);
}

cg_label cg_key_describe(const cg_key *key)
{
    static const char *const fixed[CG_VALUE_PATH + 1] = {
        [CG_VALUE_SWITCH] = "yes or no",
        [CG_VALUE_SEED] = "a whole number from 0 to 2^64 - 1",
        [CG_VALUE_DURATION] = CG_DURATION_FORMS,
        [CG_VALUE_BOX] = "Lx Ly, or Lx Ly xy",
        [CG_VALUE_REGION] = "a region",
        [CG_VALUE_DEVICE] = "auto, cpu, cuda or cuda:K",
        [CG_VALUE_FIELDS] = "a list of fields",
        [CG_VALUE_PATH] = "a file",
    };
    cg_label label = {""};
    const bool or_file = key->kind == CG_VALUE_CHOICE_OR_PATH;
    if (fixed[key->kind])
        append(&label, "", fixed[key->kind]);
    else if (!key->choices)
        snprintf(label.text, sizeof label.text, "%sa %snumber from %g to %g",
                 key->kind == CG_VALUE_COUNT_OR_AUTO ? "auto or " : "",
                 key->kind == CG_VALUE_REAL ? "" : "whole ", key->lowest, key->highest);
    for (const char *const *choice = key->choices; choice && *choice; choice++)
        append(&label, choice[1] || or_file ? ", " : " or ", *choice);
    if (or_file)
        append(&label, " or ", "a file");
    return label;
}

_Static_assert(sizeof(cg_region) >= sizeof(cg_box), "room for a region must hold any value");

size_t cg_key_size(const cg_key *key)
{
    switch (key->kind) {
    case CG_VALUE_SWITCH:
        return sizeof(bool);
    case CG_VALUE_CHOICE:
    case CG_VALUE_CHOICE_OR_PATH:
    case CG_VALUE_FIELDS:
        return sizeof(int);
    case CG_VALUE_BOX:
        return sizeof(cg_box);
    case CG_VALUE_REGION:
        return sizeof(cg_region);
    default:
        return sizeof(int64_t);
    }
}

static bool reject_value(const cg_key *key, const char *text, cg_error *error)
{
    cg_error_set(error, CG_BAD_INPUT, "%s must be %s, not \"%.60s\"", key->name,
                 cg_key_describe(key).text, text);
    cg_guess guess = {.word = text};
    for (const char *const *choice = key->choices; choice && *choice; choice++)
        cg_guess_consider(&guess, *choice);
    if (!cg_guess_suggest(&guess, error) && key->kind == CG_VALUE_REAL && strchr(text, ','))
        cg_error_append(error, "; give one number, with a point for decimals");
    return false;
}

static bool in_range(const cg_key *key, double value)
{
    return value >= key->lowest && value <= key->highest;
}

bool cg_key_check_range(const cg_key *key, double value, cg_error *error)
{
    return in_range(key, value) || reject_value(key, cg_print_real(value).text, error);
}

/* The index of the text among the choices, or of their final NULL. */
static int find_choice(const char *const *choices, const char *text)
{
    int index = 0;
    while (choices[index] && strcasecmp(choices[index], text) != 0)
        index++;
    return index;
}

static bool parse_switch(const char *text, bool *value)
{
    static const char *const words[] = {"no", "yes", "false", "true", "off", "on", "0", "1", NULL};
    const int index = find_choice(words, text);
    *value = index % 2;
    return words[index] != NULL;
}

static bool parse_seed(const char *text, uint64_t *seed)
{
    if (*text && !text[strspn(text, "0123456789")]) {
        errno = 0;
        *seed = strtoull(text, NULL, 10);
        return errno == 0;
    }
    int64_t count;
    if (!cg_parse_count(text, &count) || count < 0)
        return false;
    *seed = (uint64_t)count;
    return true;
}

static bool parse_device(const char *text, cg_device *device)
{
    static const char *const kinds[] = {"auto", "cpu", "cuda", NULL};
    const char *prefix = "cuda:";
    int64_t index = CG_AUTO;
    if (strncasecmp(text, prefix, strlen(prefix)) == 0) {
        if (!cg_parse_count(text + strlen(prefix), &index) || index < 0 || index > 1000)
            return false;
        text = "cuda";
    }
    *device = (cg_device){find_choice(kinds, text), (int)index};
    return kinds[device->kind] != NULL;
}

static bool parse_simple(const cg_key *key, const char *text, void *value)
{
    switch (key->kind) {
    case CG_VALUE_CHOICE:
    case CG_VALUE_CHOICE_OR_PATH:
        *(int *)value = find_choice(key->choices, text);
        return key->choices[*(int *)value] || key->kind == CG_VALUE_CHOICE_OR_PATH;
    case CG_VALUE_SWITCH:
        return parse_switch(text, value);
    case CG_VALUE_COUNT_OR_AUTO:
    case CG_VALUE_COUNT:
        *(int64_t *)value = CG_AUTO;
        return (key->kind == CG_VALUE_COUNT_OR_AUTO && strcasecmp(text, "auto") == 0) ||
               (cg_parse_count(text, value) && in_range(key, (double)*(int64_t *)value));
    case CG_VALUE_SEED:
        return parse_seed(text, value);
    case CG_VALUE_REAL:
        return cg_parse_real(text, value) && in_range(key, *(double *)value);
    case CG_VALUE_DURATION:
        return cg_parse_duration(text, value);
    case CG_VALUE_DEVICE:
        return parse_device(text, value);
    default:
        return true;
    }
}

bool cg_key_parse(const cg_key *key, const char *text, void *value, cg_error *error)
{
    if (key->kind == CG_VALUE_FIELDS)
        return cg_fields_parse(text, value, error);
    if (!*text)
        return cg_reject(error, "%s has no value; it must be %s", key->name,
                         cg_key_describe(key).text);
    if (text[strcspn(text, "\r\n")])
        return cg_reject(error, "%s may not hold a line break", key->name);
    if (key->kind == CG_VALUE_BOX)
        return cg_box_parse(text, value, error);
    if (key->kind == CG_VALUE_REGION)
        return cg_region_parse(text, value, error);
    return parse_simple(key, text, value) || reject_value(key, text, error);
}
