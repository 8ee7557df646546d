#include "cellgpu/rows.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "cellgpu/text.h"

static bool holds_unquoted(const char *row, char character)
{
    for (bool quoted = false; *row; row++) {
        quoted ^= *row == '"';
        if (!quoted && *row == character)
            return true;
    }
    return false;
}

/* "1,5 2,5" is two numbers with decimal commas, while "1.5, 2.5" and "1,5,2" are split at commas.
 */
static bool commas_are_decimal(const char *row)
{
    int words = 0;
    while (*(row += strspn(row, " "))) {
        const size_t length = strcspn(row, " ");
        const char *comma = memchr(row, ',', length);
        if (comma &&
            (comma == row || !isdigit((unsigned char)comma[1]) || memchr(row, '.', length) ||
             memchr(comma + 1, ',', length - (size_t)(comma + 1 - row))))
            return false;
        if (length != strspn(row, "0123456789+-,eE"))
            return false;
        row += length;
        words++;
    }
    return words > 1;
}

char cg_row_separator(const char *row)
{
    if (holds_unquoted(row, ';'))
        return ';';
    const char *text = row + strspn(row, " \t");
    const char *tab = strchr(text, '\t');
    if (tab && tab[strspn(tab, " \t")] && !strstr(row, ",\t"))
        return '\t';
    return holds_unquoted(row, ',') && !commas_are_decimal(text) ? ',' : ' ';
}

bool cg_row_is_empty(const char *row)
{
    return !row[strspn(row, " \t,;\"")];
}

static bool ends_field(char character, char separator)
{
    return character == separator || (separator == ' ' && character == '\t');
}

bool cg_row_split(char *row, char separator, cg_list *fields, cg_error *error)
{
    fields->count = 0;
    for (bool more = true; more;) {
        row += strspn(row, separator == '\t' ? " " : " \t");
        if (separator == ' ' && !*row)
            break;
        char *end = row;
        for (bool quoted = false; *end && (quoted || !ends_field(*end, separator)); end++)
            quoted ^= *end == '"' && *row == '"';
        more = *end != '\0';
        *end = '\0';
        char *field = cg_trim(cg_unquote(cg_trim(row)));
        if (!cg_list_append(fields, &field, sizeof field, error))
            return false;
        row = end + more;
    }
    return true;
}

bool cg_field_number(const char *field, char separator, double *value)
{
    const char *comma = strchr(field, ',');
    if (!comma)
        return cg_parse_real(field, value);
    char copy[64];
    if (snprintf(copy, sizeof copy, "%s", field) >= (int)sizeof copy)
        return false;
    if (separator == ',' && strlen(comma + 1) == 3)
        return false;
    copy[comma - field] = '.';
    return cg_parse_real(copy, value);
}
