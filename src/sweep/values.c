/* The values of one swept key, and the habits from other programs that would misread them. */
#include "values.h"

#include <ctype.h>
#include <stdlib.h>
#include <strings.h>

#include "cellgpu/text.h"

#define DIGITS "0123456789"

static cg_value_kind kind_of(const cg_sweep_axis *axis)
{
    return axis->key ? axis->key->kind : CG_VALUE_REAL;
}

static bool is_numeric(const cg_sweep_axis *axis)
{
    const cg_value_kind kind = kind_of(axis);
    return kind == CG_VALUE_REAL || kind == CG_VALUE_COUNT || kind == CG_VALUE_SEED ||
           kind == CG_VALUE_COUNT_OR_AUTO;
}

static bool add_value(cg_sweep_axis *axis, const char *text, cg_error *error)
{
    return cg_texts_append(&axis->values, cg_format(error, "%s", text), error);
}

/* 0 if the step does not lead to the last value. */
static double count_values(double first, double last, double step)
{
    const double intervals = (last - first) / step;
    return step == 0 || intervals < 0 ? 0 : floor(intervals + 1e-9) + 1;
}

/* MATLAB and Julia write first:step:last. A range that gives more values when read their way was
 * probably meant their way, and certainly if it gives no more than one in ours. */
static bool check_range(const cg_sweep_axis *axis, char *const typed[3], const double part[3],
                        cg_notes notes, cg_error *error)
{
    const double count = count_values(part[0], part[1], part[2]);
    const bool looks_swapped = count_values(part[0], part[2], part[1]) > fmax(count, 1);
    cg_error doubt;
    if (count == 0)
        cg_error_set(&doubt, CG_BAD_INPUT, "a step of %g does not lead from %g to %g", part[2],
                     part[0], part[1]);
    else
        cg_error_set(&doubt, CG_BAD_INPUT, "%.30s:%.30s:%.30s gives only %.0f value%s", typed[0],
                     typed[1], typed[2], count, count == 1 ? "" : "s");
    cg_error_append(&doubt, "; a range is first:last:step");
    if (looks_swapped)
        cg_error_append(&doubt, ", so did you mean %.30s:%.30s:%.30s?", typed[0], typed[2],
                        typed[1]);
    if (count == 0 || (count == 1 && looks_swapped))
        return cg_reject(error, "%s", doubt.message);
    if (looks_swapped || (count == 1 && part[0] != part[1]))
        cg_note(notes, "warning: %s: %s", axis->place, doubt.message);
    return count <= CG_MOST_SWEEP_POINTS ||
           cg_reject(error, "a sweep may have at most %d points", CG_MOST_SWEEP_POINTS);
}

/* Twelve digits hide the rounding of the sum, so that 3.7 + 0.1 is the 3.8 a user would type. */
static bool add_range(cg_sweep_axis *axis, char *text, cg_notes notes, cg_error *error)
{
    char *typed[3];
    double part[3];
    for (int k = 0; k < 3; k++) {
        typed[k] = text ? cg_trim(strsep(&text, ":")) : NULL;
        if (!typed[k] || !cg_parse_real(typed[k], &part[k]) || (k == 2 && text))
            return cg_reject(error, "a range is first:last:step, such as 3.7:4.0:0.1");
    }
    bool ok = check_range(axis, typed, part, notes, error);
    for (int k = 0; ok && k < count_values(part[0], part[1], part[2]); k++) {
        const double value = part[0] + k * part[2];
        char number[32];
        snprintf(number, sizeof number, kind_of(axis) == CG_VALUE_REAL ? "%.12g" : "%.17g",
                 fabs(value) < 1e-12 * fabs(part[2]) ? 0 : value);
        ok = add_value(axis, number, error);
    }
    return ok;
}

/* A comma with a digit on each side may be a part of one number. */
typedef struct {
    bool is_tight;
    bool may_be_decimal;   /* 3,7 */
    bool may_be_thousands; /* 1,500, whose list would jump; but not 100,200 */
    bool is_thousands;     /* 10,000, since no list would have the 000 */
} comma;

static comma judge_comma(const char *text, const char *at)
{
    const char *left = at, *right = at + 1;
    while (left > text && isdigit((unsigned char)left[-1]))
        left--;
    const size_t digits_before = (size_t)(at - left), digits_after = strspn(right, DIGITS);
    const bool is_tight = digits_before > 0 && digits_after > 0;
    const bool follows_whole = is_tight && (left == text || left[-1] != '.');
    const bool has_groups =
        follows_whole && digits_before <= 3 && digits_after == 3 && *left != '0';
    return (comma){is_tight, follows_whole && right[digits_after] != '.',
                   has_groups && strtod(right, NULL) > 10 * strtod(left, NULL),
                   has_groups && *right == '0'};
}

static bool check_commas(const cg_sweep_axis *axis, const char *text, cg_notes notes,
                         cg_error *error)
{
    bool is_doubtful = false, has_tight = false;
    const bool spaces_others = strstr(text, ", ") != NULL;
    for (const char *at = text; (at = strchr(at, ',')); at++) {
        const comma found = judge_comma(text, at);
        if (found.is_thousands)
            return cg_reject(error, "a comma separates values, so write a number without one, "
                                    "such as 10000 or 1e4, and use a point for decimals");
        has_tight |= found.is_tight;
        is_doubtful |= found.may_be_thousands || (found.may_be_decimal && spaces_others);
    }
    if (has_tight && kind_of(axis) == CG_VALUE_REAL && !strchr(text, '.'))
        return cg_reject(error, "use a point for decimals, and a space after each comma");
    if (is_doubtful)
        cg_note(notes,
                "warning: %s: every comma in \"%.60s\" separates two values; if that is meant, "
                "put a space after each",
                axis->place, text);
    return true;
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

/* A value as its key reads it, in which 3.9 and 3.90 are alike, and so are "yes" and "on". */
typedef struct {
    unsigned char bytes[sizeof(cg_region)];
    bool is_parsed; /* if not, the text stands for itself */
    const char *text;
} meaning;

static meaning meaning_of(const cg_sweep_axis *axis, const char *text)
{
    union {
        cg_region largest;
        double real;
        int choice;
    } value = {0};
    cg_error ignored;
    meaning result = {.text = text};
    result.is_parsed = axis->key ? cg_key_parse(axis->key, text, &value, &ignored)
                                 : cg_parse_real(text, &value.real);
    result.is_parsed &= axis->key != &cg_keys[CG_KEY_INIT] || value.choice != CG_INIT_FILE;
    memcpy(result.bytes, &value, sizeof result.bytes);
    return result;
}

static int compare_meanings(const meaning *a, const meaning *b)
{
    if (a->is_parsed != b->is_parsed)
        return a->is_parsed - b->is_parsed;
    return a->is_parsed ? memcmp(a->bytes, b->bytes, sizeof a->bytes)
                        : strcasecmp(a->text, b->text);
}

static int compare_meanings_then_texts(const void *first, const void *second)
{
    const meaning *a = first, *b = second;
    const int order = compare_meanings(a, b);
    return order != 0 ? order : strcasecmp(a->text, b->text);
}

/* Equal texts would share a file, and so would equal seeds. Other twins only waste a run. */
static bool check_distinct(const cg_sweep_axis *axis, cg_notes notes, cg_error *error)
{
    meaning *sorted;
    if (!CG_NEW(sorted, axis->values.count, error))
        return false;
    for (size_t k = 0; k < axis->values.count; k++)
        sorted[k] = meaning_of(axis, ((char **)axis->values.items)[k]);
    qsort(sorted, axis->values.count, sizeof *sorted, compare_meanings_then_texts);
    bool ok = true;
    for (size_t k = 1; ok && k < axis->values.count; k++) {
        const meaning *a = &sorted[k - 1], *b = &sorted[k];
        if (compare_meanings(a, b) != 0)
            continue;
        if (strcasecmp(a->text, b->text) == 0 || kind_of(axis) == CG_VALUE_SEED)
            ok = cg_reject(error, "the value %.60s comes twice", b->text);
        else
            cg_note(notes, "warning: %s: %.60s and %.60s are one value, so their runs are the same",
                    axis->place, a->text, b->text);
    }
    free(sorted);
    return ok;
}

bool cg_axis_read_values(cg_sweep_axis *axis, const char *text, cg_notes notes, cg_error *error)
{
    if (is_numeric(axis) && !check_commas(axis, text, notes, error))
        return false;
    char *copy = cg_format(error, "%s", text), *cursor = copy;
    bool ok = copy != NULL;
    while (ok && cursor) {
        char *item = next_item(&cursor);
        ok = is_numeric(axis) && strchr(item, ':') ? add_range(axis, item, notes, error)
                                                   : add_value(axis, item, error);
    }
    free(copy);
    return ok && check_distinct(axis, notes, error);
}
