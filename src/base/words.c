/* Words and numbers. The program never calls setlocale(), so the user's locale changes nothing. */
#include "cellgpu/text.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "cellgpu/integers.h"

char *cg_trim(char *string)
{
    while (isspace((unsigned char)*string))
        string++;
    char *end = string + strlen(string);
    while (end > string && isspace((unsigned char)end[-1]))
        *--end = '\0';
    return string;
}

char *cg_unquote(char *string)
{
    const size_t length = strlen(string);
    if (length < 2 || (string[0] != '"' && string[0] != '\'') || string[length - 1] != string[0])
        return string;
    /* Inside the quotes, a doubled quote stands for one. */
    char *out = string + 1;
    for (size_t in = 1; in < length - 1; in++) {
        const char character = string[in];
        in += character == string[0] && string[in + 1] == character;
        *out++ = character;
    }
    *out = '\0';
    return string + 1;
}

char *cg_next_word(char **cursor, const char *separators)
{
    char *word = *cursor + strspn(*cursor, separators);
    if (!*word)
        return NULL;
    char *end = word + strcspn(word, separators);
    *cursor = *end ? end + 1 : end;
    *end = '\0';
    return word;
}

bool cg_parse_real(const char *string, double *value)
{
    /* strtod() alone would also take hexadecimal, "inf" and "nan". */
    if (!*string || string[strspn(string, "0123456789+-.eE")])
        return false;
    char *end;
    *value = strtod(string, &end);
    return !*end && isfinite(*value);
}

bool cg_parse_count(const char *string, int64_t *value)
{
    char *end;
    errno = 0;
    *value = strtoll(string, &end, 10);
    if (end != string && !*end)
        return errno == 0;
    double real;
    if (!cg_parse_real(string, &real) || real != floor(real) || fabs(real) > 0x1p53)
        return false;
    *value = (int64_t)real;
    return true;
}

/* As in Slurm, what follows days starts with the hours, and anything else ends in the seconds. */
static bool parse_clock(char *text, double *seconds)
{
    char *dash = strchr(text, '-');
    int64_t days = 0, part;
    if (dash) {
        *dash = '\0';
        if (!cg_parse_count(text, &days))
            return false;
        text = dash + 1;
    }
    int parts = 0;
    *seconds = 0;
    for (char *word; (word = strsep(&text, ":")); parts++) {
        if (!cg_parse_count(word, &part) || part < 0 || (parts > 0 && part >= 60))
            return false;
        *seconds = 60 * *seconds + (double)part;
    }
    for (; dash && parts < 3; parts++)
        *seconds *= 60;
    *seconds += 86400 * (double)days;
    return parts <= 3;
}

bool cg_parse_duration(const char *string, double *seconds)
{
    static const struct {
        const char *name;
        double seconds;
    } units[] = {{"", 1}, {"s", 1}, {"m", 60}, {"min", 60}, {"h", 3600}, {"d", 86400}};
    char copy[64];
    if (snprintf(copy, sizeof copy, "%s", string) >= (int)sizeof copy)
        return false;
    if (strpbrk(copy, ":-"))
        return parse_clock(copy, seconds);
    const size_t digits = strspn(copy, "0123456789.e");
    const char *unit = string + digits + strspn(string + digits, " ");
    copy[digits] = '\0';
    for (size_t k = 0; k < CG_COUNT(units); k++) {
        if (strcasecmp(unit, units[k].name) == 0 && cg_parse_real(copy, seconds)) {
            *seconds *= units[k].seconds;
            return true;
        }
    }
    return false;
}

cg_real_text cg_print_real(double value)
{
    cg_real_text result;
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(result.text, sizeof result.text, "%.*g", digits, value);
        if (strtod(result.text, NULL) == value)
            break;
    }
    return result;
}

cg_real_text cg_print_bytes(double bytes)
{
    static const char *const units[] = {"B", "kB", "MB", "GB", "TB", "PB"};
    size_t unit = 0;
    for (; bytes >= 999.5 && unit + 1 < CG_COUNT(units); unit++)
        bytes /= 1000;
    cg_real_text result;
    snprintf(result.text, sizeof result.text, "%.3g %s", bytes, units[unit]);
    return result;
}

static bool same_letter(char a, char b)
{
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* Single-character edits and swaps, ignoring case. */
static int edit_distance(const char *a, const char *b)
{
    enum { LONGEST = 40 };
    const int rows = (int)strnlen(a, LONGEST), columns = (int)strnlen(b, LONGEST);
    int cost[LONGEST + 1][LONGEST + 1] = {{0}};
    for (int i = 0; i <= rows; i++) {
        for (int j = 0; j <= columns; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            cost[i][j] = cg_smaller(cg_smaller(cost[i - 1][j], cost[i][j - 1]) + 1,
                                    cost[i - 1][j - 1] + !same_letter(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) &&
                same_letter(a[i - 2], b[j - 1]))
                cost[i][j] = cg_smaller(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    }
    return cost[rows][columns];
}

void cg_guess_consider(cg_guess *guess, const char *candidate)
{
    const int distance = edit_distance(guess->word, candidate);
    const size_t length = strlen(guess->word), other = strlen(candidate);
    const bool shares_start =
        length >= 3 && strncasecmp(guess->word, candidate, length < other ? length : other) == 0;
    if ((distance <= 1 + (int)length / 4 || shares_start) &&
        (!guess->best || distance < guess->distance)) {
        guess->best = candidate;
        guess->distance = distance;
    }
}

bool cg_guess_suggest(const cg_guess *guess, cg_error *error)
{
    if (guess->best)
        cg_error_append(error, "; did you mean \"%s\"?", guess->best);
    return guess->best != NULL;
}

bool cg_has_suffix(const char *path, const char *suffix)
{
    const size_t length = strlen(path), suffix_length = strlen(suffix);
    return length >= suffix_length && strcasecmp(path + length - suffix_length, suffix) == 0;
}

cg_path cg_expand_home(const char *path)
{
    const char *home = getenv("HOME");
    const bool expands = home && *home && path[0] == '~' && (path[1] == '/' || !path[1]);
    cg_path result;
    snprintf(result.text, sizeof result.text, "%s%s", expands ? home : "", path + expands);
    return result;
}

bool cg_is_word(const char *typed, const char *word)
{
    return strcasecmp(strcasecmp(typed, "neighbors") == 0 ? "neighbours" : typed, word) == 0;
}
