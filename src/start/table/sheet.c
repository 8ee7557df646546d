#include "sheet.h"

#include <stdlib.h>
#include <strings.h>

#include "cellgpu/rows.h"

typedef struct {
    cg_sheet *sheet;
    cg_text *text;
    cg_list split;       /* char *: the fields of the current line */
    char *header;        /* the last line before the data that names x and y */
    long title_line;     /* the last line before it that is no comment */
    long subheader_line; /* the last line of names or units under it */
} reader;

/* What a line before the data is. It works on a copy, so that the line can be split again. */
typedef enum { OTHER_LINE, HEADER_LINE, NUMBER_LINE } line_kind;

static bool classify(reader *r, const char *line, line_kind *kind, cg_error *error)
{
    char *copy = cg_format(error, "%s", line);
    const char separator = cg_row_separator(line);
    const bool ok = copy && cg_row_split(copy, separator, &r->split, error);
    size_t numbers = 0, filled = 0;
    for (size_t k = 0; ok && k < r->split.count; k++) {
        const char *field = ((char **)r->split.items)[k];
        double value;
        numbers += cg_field_number(field, separator, &value);
        filled += *field != '\0';
    }
    *kind = ok && cg_names_coordinates(&r->split) ? HEADER_LINE
            : numbers >= 2 && numbers == filled   ? NUMBER_LINE
                                                  : OTHER_LINE;
    if (*kind == OTHER_LINE && numbers > 0 && filled == 2 && strchr("+-.0123456789", *line))
        *kind = NUMBER_LINE; /* a damaged first row must not pass for a title */
    free(copy);
    return ok;
}

static bool read_header(reader *r, cg_error *error)
{
    cg_sheet *sheet = r->sheet;
    sheet->separator = cg_row_separator(r->header);
    if (!cg_row_split(r->header, sheet->separator, &sheet->names, error) ||
        !cg_find_columns(&sheet->names, &sheet->columns, error)) {
        r->text->line = sheet->header_line;
        return false;
    }
    for (int axis = 0; axis < 2; axis++)
        sheet->unit[axis] = cg_unit_in_name(cg_sheet_name(sheet, sheet->columns.place[axis]));
    if (r->title_line)
        cg_note(sheet->import->notes,
                "%s: the header is on line %ld, and the text above is ignored", r->text->path,
                sheet->header_line);
    return true;
}

static bool assume_two_columns(reader *r, cg_error *error)
{
    static const char *const names[] = {"x", "y"};
    cg_sheet *sheet = r->sheet;
    if (r->title_line)
        cg_note(sheet->import->notes,
                "%s:%ld: this line does not name the columns x and y, so it is taken for a title",
                r->text->path, r->title_line);
    return cg_list_append(&sheet->names, &names[0], sizeof *names, error) &&
           cg_list_append(&sheet->names, &names[1], sizeof *names, error) &&
           cg_find_columns(&sheet->names, &sheet->columns, error);
}

/* TrackMate names its columns three times, and then gives their units. */
static bool continues_header(reader *r)
{
    cg_sheet *sheet = r->sheet;
    const size_t x = (size_t)sheet->columns.place[CG_COLUMN_X],
                 y = (size_t)sheet->columns.place[CG_COLUMN_Y];
    char *const *field = r->split.items;
    if (sheet->rows.count > 0 || x >= r->split.count || y >= r->split.count)
        return false;
    double number;
    for (size_t k = 0; k < r->split.count; k++)
        if (cg_field_number(field[k], sheet->separator, &number))
            return false;
    const bool is_other_unit =
        *field[x] && strchr("([-", *field[x]) && strcmp(field[x], field[y]) == 0;
    if (cg_is_length_unit(field[x]) || is_other_unit) {
        sheet->unit[0] = field[x];
        sheet->unit[1] = field[y];
        return true;
    }
    return strcasecmp(field[x], "x") == 0 && strcasecmp(field[y], "y") == 0;
}

static bool read_row(reader *r, char *line, cg_error *error)
{
    cg_sheet *sheet = r->sheet;
    if (!cg_row_split(line, sheet->separator, &r->split, error))
        return false;
    if (continues_header(r)) {
        r->subheader_line = r->text->line;
        return true;
    }
    char *const *field = r->split.items;
    cg_sheet_row row = {r->text->line, sheet->fields.count, r->split.count};
    while (row.count > sheet->names.count && !*field[row.count - 1])
        row.count--;
    for (size_t k = 0; k < row.count; k++)
        if (!cg_list_append(&sheet->fields, &field[k], sizeof *field, error))
            return false;
    return cg_list_append(&sheet->rows, &row, sizeof row, error);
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
static bool read_line(reader *r, char *line, cg_error *error)
{
    cg_sheet *sheet = r->sheet;
    char *start = line + strspn(line, " \t");
    start += start[0] == '"' && start[1] == '#';
    const bool is_comment = *start == '#' && !starts_with_a_cell(start);
    if (is_comment) {
        line = start + strspn(start, "# ");
        if (!cg_import_box_comment(line, &sheet->box, &sheet->import->has_box, error))
            return false;
    }
    if (cg_row_is_empty(line) || (is_comment && sheet->names.count))
        return true;
    if (sheet->names.count)
        return read_row(r, line, error);

    line_kind kind;
    if (!classify(r, line, &kind, error))
        return false;
    if (kind == HEADER_LINE) {
        r->header = line;
        sheet->header_line = r->text->line;
        return is_comment || read_header(r, error);
    }
    if (is_comment)
        return true;
    if (!r->header && kind == OTHER_LINE) {
        r->title_line = r->text->line;
        return true;
    }
    if (!(r->header ? read_header(r, error) : assume_two_columns(r, error)))
        return false;
    sheet->separator = cg_row_separator(line);
    return read_row(r, line, error);
}

static bool check_width(const cg_sheet *sheet, size_t row, cg_error *error)
{
    const size_t count = cg_sheet_row_at(sheet, row)->count;
    const char *last = cg_sheet_field(sheet, row, (int)count - 1);
    if (count == sheet->names.count)
        return true;
    if (*last == '"' && !strchr(last + 1, '"'))
        return cg_reject(error, "a quoted value is not closed on this line; remove its line break");
    if (!sheet->header_line)
        return cg_reject(error,
                         "this row has %zu values; unless a header names the columns x and "
                         "y, a table must have just those two",
                         count);
    /* Empty cells at the end may be missing, but between blanks nobody can tell which are. */
    bool complete = count < sheet->names.count && sheet->separator != ' ';
    for (cg_column column = 0; column < CG_COLUMN_COUNT; column++)
        complete &= column == CG_COLUMN_TYPE_NAME || sheet->columns.place[column] < (int)count;
    return complete ||
           cg_reject(error, "this row has %zu values, but the header on line %ld has %zu", count,
                     sheet->header_line, sheet->names.count);
}

bool cg_sheet_read(cg_sheet *sheet, cg_import *import, cg_text *text, cg_error *error)
{
    *sheet = (cg_sheet){.import = import, .unit = {"", ""}};
    reader r = {sheet, text};
    bool ok = true;
    for (char *line; ok && (line = cg_text_next_line(text));)
        ok = read_line(&r, line, error) || cg_text_blame(text, error);
    free(r.split.items);
    if (ok && r.subheader_line)
        cg_note(import->notes, "%s: the header runs on to line %ld", import->path,
                r.subheader_line);
    return ok;
}

bool cg_sheet_check(const cg_sheet *sheet, cg_error *error)
{
    for (size_t row = 0; row < sheet->rows.count; row++)
        if (!check_width(sheet, row, error))
            return cg_sheet_blame(sheet, row, error);
    return sheet->rows.count > 0 || cg_reject(error,
                                              "%s: no cell centres were found; a table needs "
                                              "columns named x and y, or as in docs/tables.md",
                                              sheet->import->path);
}

void cg_sheet_destroy(cg_sheet *sheet)
{
    free(sheet->names.items);
    free(sheet->rows.items);
    free(sheet->fields.items);
}

bool cg_sheet_blame(const cg_sheet *sheet, size_t row, cg_error *error)
{
    const cg_text place = {.path = sheet->import->path, .line = cg_sheet_row_at(sheet, row)->line};
    return cg_text_blame(&place, error);
}
