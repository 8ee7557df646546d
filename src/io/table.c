/* A table of cell centres. */
#include <stdlib.h>
#include <strings.h>

#include "cellgpu/rows.h"
#include "import.h"

/* The columns that mean something. The parameters follow, in the order of cg_parameter. */
enum { X, Y, TYPE, THETA, FIRST_PARAMETER, COLUMNS = FIRST_PARAMETER + CG_PARAMETER_COUNT };

typedef struct {
    cg_import *import;
    cg_text text;
    cg_box box;
    cg_list fields;
    char separator;

    char *header; /* the last line before the data that names x and y */
    long header_line, stray_line;
    size_t width;
    int place[COLUMNS]; /* in a row, or -1 */

    cg_list numbers;     /* double: each row's values for the columns that it has */
    cg_list lines;       /* long */
    cg_list type_labels; /* char *, one for each row */
    cg_list type_names;  /* the same, of the column type_name */
    int name_place;
} table;

static const char *column_name(int column)
{
    static const char *const names[FIRST_PARAMETER] = {"x", "y", "type", "theta"};
    return column < FIRST_PARAMETER ? names[column] : cg_parameter_names[column - FIRST_PARAMETER];
}

/* A name may be followed by its unit, as in "X (µm)". */
static bool is_named(const char *field, const char *name)
{
    const size_t length = strlen(name);
    if (strncasecmp(field, name, length) != 0)
        return false;
    const char *rest = field + length + strspn(field + length, " ");
    return !*rest || *rest == '(' || *rest == '[';
}

static int find_column(const table *t, const char *name, size_t from)
{
    char *const *field = t->fields.items;
    for (size_t k = from; k < t->fields.count; k++)
        if (is_named(field[k], name))
            return (int)k;
    return -1;
}

/* The names of x and y, as we, ImageJ and scikit-image write them. The last counts rows first. */
static const char *const coordinate_names[][2] = {
    {"x", "y"}, {"xm", "ym"}, {"centroid-1", "centroid-0"}, {"centroid_x", "centroid_y"}};

static int find_coordinate_names(const table *t)
{
    for (int k = 0; k < (int)CG_COUNT(coordinate_names); k++)
        if (find_column(t, coordinate_names[k][X], 0) >= 0 &&
            find_column(t, coordinate_names[k][Y], 0) >= 0)
            return k;
    return -1;
}

/* What a line before the data is. It works on a copy, so that the line can be split again. */
typedef enum { OTHER_LINE, HEADER_LINE, NUMBER_LINE } line_kind;

static bool classify(table *t, const char *line, line_kind *kind, cg_error *error)
{
    char *copy = cg_format(error, "%s", line);
    const char separator = cg_row_separator(line);
    const bool ok = copy && cg_row_split(copy, separator, &t->fields, error);
    size_t numbers = 0, filled = 0;
    for (size_t k = 0; ok && k < t->fields.count; k++) {
        const char *field = ((char **)t->fields.items)[k];
        double value;
        numbers += cg_field_number(field, separator, &value);
        filled += *field != '\0';
    }
    *kind = ok && find_coordinate_names(t) >= 0 ? HEADER_LINE
            : numbers >= 2 && numbers == filled ? NUMBER_LINE
                                                : OTHER_LINE;
    if (*kind == OTHER_LINE && numbers > 0 && filled == 2 && strchr("+-.0123456789", *line))
        *kind = NUMBER_LINE; /* a damaged first row must not pass for a title */
    free(copy);
    return ok;
}

static bool read_header(table *t, cg_error *error)
{
    t->separator = cg_row_separator(t->header);
    if (!cg_row_split(t->header, t->separator, &t->fields, error))
        return false;
    t->width = t->fields.count;
    t->name_place = find_column(t, "type_name", 0);
    const char *const *coordinates = coordinate_names[find_coordinate_names(t)];
    for (int column = 0; column < COLUMNS; column++) {
        const char *name = column <= Y ? coordinates[column] : column_name(column);
        t->place[column] = find_column(t, name, 0);
        if (t->place[column] >= 0 && find_column(t, name, (size_t)t->place[column] + 1) >= 0) {
            t->text.line = t->header_line;
            return cg_reject(error, "two columns are named \"%s\"; rename or remove one", name);
        }
    }
    return true;
}

static void assume_two_columns(table *t)
{
    if (t->stray_line)
        cg_note(t->import->notes,
                "%s:%ld: this line does not name the columns x and y, so it is "
                "taken for a title",
                t->text.path, t->stray_line);
    t->width = 2;
    for (int column = 0; column < COLUMNS; column++)
        t->place[column] = column <= Y ? column : -1;
}

static bool check_width(table *t, cg_error *error)
{
    char *const *field = t->fields.items;
    while (t->fields.count > t->width && !*field[t->fields.count - 1])
        t->fields.count--;
    if (t->fields.count == t->width)
        return true;
    if (!t->header)
        return cg_reject(error,
                         "this row has %zu values; unless a header names the columns x and "
                         "y, a table must have just those two",
                         t->fields.count);
    /* Empty cells at the end may be missing, but between blanks nobody can tell which are. */
    bool complete = t->fields.count < t->width && t->separator != ' ';
    for (int column = 0; column < COLUMNS; column++)
        complete &= t->place[column] < (int)t->fields.count;
    return complete ||
           cg_reject(error, "this row has %zu values, but the header on line %ld has %zu",
                     t->fields.count, t->header_line, t->width);
}

static bool read_row(table *t, char *line, cg_error *error)
{
    if (!cg_row_split(line, t->separator, &t->fields, error) || !check_width(t, error))
        return false;
    for (int column = 0; column < COLUMNS; column++) {
        if (t->place[column] < 0)
            continue;
        char *field = ((char **)t->fields.items)[t->place[column]];
        double value = 0;
        if (!*field)
            return cg_reject(error, "the column %s is empty in this row", column_name(column));
        if (column != TYPE && !cg_field_number(field, t->separator, &value))
            return cg_reject(error, "%s must be a number, not \"%.60s\"", column_name(column),
                             field);
        if (column < FIRST_PARAMETER && fabs(value) > 1e12)
            return cg_reject(error, "%s = %g is beyond the limit of 1e12", column_name(column),
                             value);
        if (column >= FIRST_PARAMETER &&
            !cg_key_check_range(&cg_keys[CG_KEY_FIRST_PARAMETER + column - FIRST_PARAMETER], value,
                                error))
            return false;
        if (column == TYPE ? !cg_list_append(&t->type_labels, &field, sizeof field, error)
                           : !cg_list_append(&t->numbers, &value, sizeof value, error))
            return false;
    }
    const char *name =
        (size_t)t->name_place < t->fields.count ? ((char **)t->fields.items)[t->name_place] : "";
    if (t->name_place >= 0 && !cg_list_append(&t->type_names, &name, sizeof name, error))
        return false;
    return cg_list_append(&t->lines, &t->text.line, sizeof t->text.line, error);
}

/* A column named "#", or a spreadsheet's error such as #N/A or #DIV/0!, is no comment. */
static bool starts_with_a_cell(const char *line)
{
    const size_t length = strcspn(line, ",;\t ");
    const bool is_error = strchr("!?", line[length - 1]) || strncmp(line, "#N/A", length) == 0 ||
                          strncmp(line, "#NV", length) == 0;
    if (strspn(line, "#") == length)
        return line[length] && line[length] != ' ';
    return is_error && length > 2 && line[length];
}

/* numpy writes its header as a comment, so a comment may be one. */
static bool read_line(table *t, char *line, cg_error *error)
{
    char *start = line + strspn(line, " \t");
    start += start[0] == '"' && start[1] == '#';
    const bool is_comment = *start == '#' && !starts_with_a_cell(start);
    if (is_comment) {
        line = start + strspn(start, "# ");
        if (!cg_import_box_comment(line, &t->box, &t->import->has_box, error))
            return false;
    }
    if (cg_row_is_empty(line) || (is_comment && t->width))
        return true;
    if (t->width)
        return read_row(t, line, error);

    line_kind kind;
    if (!classify(t, line, &kind, error))
        return false;
    if (kind == HEADER_LINE) {
        t->header = line;
        t->header_line = t->text.line;
        return is_comment || read_header(t, error);
    }
    if (is_comment)
        return true;
    if (!t->header && kind == OTHER_LINE) {
        t->stray_line = t->text.line;
        return true;
    }
    if (!t->header)
        assume_two_columns(t);
    else if (!read_header(t, error))
        return false;
    t->separator = cg_row_separator(line);
    return read_row(t, line, error);
}

/* Types are whole numbers, or else names. */
static bool store_types(const table *t, cg_error *error)
{
    cg_import *import = t->import;
    char *const *label = t->type_labels.items;
    int32_t *species = import->tissue->species;
    size_t row = 0;
    for (int64_t number; row < t->type_labels.count && cg_parse_count(label[row], &number) &&
                         number >= 0 && number <= INT32_MAX;)
        species[row++] = (int32_t)number;
    if (row == t->type_labels.count) {
        import->has_type_numbers = row > 0;
        return !t->type_names.count || cg_import_name_types(import, t->type_names.items, error);
    }

    const cg_config *config = import->config;
    if (config->type_count == 0)
        return cg_import_name_types(import, label, error);
    for (row = 0; row < t->type_labels.count; row++) {
        species[row] = cg_config_find_type(config, label[row]);
        if (species[row] < 0)
            return cg_reject(error,
                             "line %ld has the type \"%.60s\", but the config has no such section",
                             ((long *)t->lines.items)[row], label[row]);
    }
    for (int type = 0; type < config->type_count; type++)
        if (!cg_texts_append(&import->type_names, cg_format(error, "%s", config->types[type].name),
                             error))
            return false;
    return true;
}

static bool fill_tissue(table *t, cg_error *error)
{
    cg_import *import = t->import;
    cg_tissue *tissue = import->tissue;
    if (t->lines.count == 0)
        return cg_reject(error, "no cell centres were found; a table needs columns named x and y");
    if (!cg_import_allocate(import, CG_SPV, (int64_t)t->lines.count, error))
        return false;
    tissue->box = t->box;
    import->has_directors = t->place[THETA] >= 0;
    for (int which = 0; which < CG_PARAMETER_COUNT; which++)
        if (t->place[FIRST_PARAMETER + which] >= 0 && !cg_tissue_vary(tissue, which, error))
            return false;

    const double *value = t->numbers.items;
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++) {
        tissue->position[cell].x = *value++;
        tissue->position[cell].y = *value++;
        if (import->has_directors)
            tissue->director[cell] = remainder(*value++, 2 * M_PI);
        for (int which = 0; which < CG_PARAMETER_COUNT; which++)
            if (tissue->parameter[which].per_cell)
                tissue->parameter[which].per_cell[cell] = *value++;
    }
    return store_types(t, error);
}

bool cg_import_table(cg_import *import, cg_text *text, cg_error *error)
{
    table t = {.import = import, .text = *text, .name_place = -1};
    bool ok = true;
    for (char *line; ok && (line = cg_text_next_line(&t.text));)
        ok = read_line(&t, line, error) || cg_text_blame(&t.text, error);
    ok = ok && (fill_tissue(&t, error) || cg_blame(error, import->path));
    import->line_of_cell = t.lines.items;

    free(t.fields.items);
    free(t.numbers.items);
    free(t.type_labels.items);
    free(t.type_names.items);
    return ok;
}
