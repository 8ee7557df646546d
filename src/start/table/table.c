/* A table of cell centres. */
#include <stdlib.h>
#include <strings.h>

#include "cellgpu/rows.h"
#include "ignored.h"
#include "layers.h"
#include "summary_rows.h"

static bool read_text(const cg_sheet *sheet, size_t row, cg_column column, const char **text,
                      cg_error *error)
{
    *text = cg_sheet_field(sheet, row, sheet->columns.place[column]);
    if (**text)
        return true;
    cg_error_set(error, CG_BAD_INPUT, "the column %s is empty in this row", cg_column_name(column));
    return cg_sheet_blame(sheet, row, error);
}

static bool parse_number(const char *field, char separator, cg_column column, double *value,
                         cg_error *error)
{
    const char *name = cg_column_name(column);
    if (!cg_field_number(field, separator, value))
        return cg_reject(error, "%s must be a number, not \"%.60s\"", name, field);
    if (column >= CG_COLUMN_FIRST_PARAMETER)
        return cg_key_check_range(
            &cg_keys[CG_KEY_FIRST_PARAMETER + column - CG_COLUMN_FIRST_PARAMETER], *value, error);
    return fabs(*value) <= 1e12 ||
           cg_reject(error, "%s = %g is beyond the limit of 1e12", name, *value);
}

static bool read_number(const cg_sheet *sheet, size_t row, cg_column column, double *value,
                        cg_error *error)
{
    const char *field;
    return read_text(sheet, row, column, &field, error) &&
           (parse_number(field, sheet->separator, column, value, error) ||
            cg_sheet_blame(sheet, row, error));
}

/* An image of shape (rows, columns, 1) has three axes, of which the last is not x. */
static void skip_flat_axis(cg_sheet *sheet)
{
    cg_columns *columns = &sheet->columns;
    const int last = columns->place[CG_COLUMN_X];
    if (columns->axis_before_y < 0)
        return;
    for (size_t row = 1; row < sheet->rows.count; row++)
        if (strcmp(cg_sheet_field(sheet, row, last), cg_sheet_field(sheet, 0, last)) != 0)
            return;
    columns->place[CG_COLUMN_X] = columns->place[CG_COLUMN_Y];
    columns->place[CG_COLUMN_Y] = columns->axis_before_y;
    for (size_t k = 0; k < columns->layer_count; k++)
        if (columns->layer[k].place == columns->axis_before_y)
            columns->layer[k].place = last;
}

static void note_coordinates(const cg_sheet *sheet)
{
    const cg_import *import = sheet->import;
    const cg_columns *columns = &sheet->columns;
    if (columns->program)
        cg_note(import->notes, "%s: x is \"%.60s\" and y is \"%.60s\", as in %s", import->path,
                cg_plain_text(cg_sheet_name(sheet, columns->place[CG_COLUMN_X])).text,
                cg_plain_text(cg_sheet_name(sheet, columns->place[CG_COLUMN_Y])).text,
                columns->program);
    if (strcasecmp(sheet->unit[0], sheet->unit[1]) != 0)
        cg_note(import->notes,
                "warning: %s: x has the unit \"%.20s\" and y \"%.20s\", but neither is converted",
                import->path, cg_plain_text(sheet->unit[0]).text,
                cg_plain_text(sheet->unit[1]).text);
    else if (cg_is_length_unit(sheet->unit[0]))
        cg_note(import->notes, "%s: its unit of length, %.20s, is that of system.box too",
                import->path, cg_plain_text(sheet->unit[0]).text);
}

/* Beside 987, 1.037 is more likely a thousand than one. */
static void warn_of_thousands(const cg_sheet *sheet, cg_column column)
{
    const char *marked = NULL;
    bool has_hundreds = false;
    for (size_t row = 0; row < sheet->rows.count; row++) {
        const char *field = cg_sheet_field(sheet, row, sheet->columns.place[column]);
        field += *field == '-';
        const size_t digits = strcspn(field, ".,");
        if (digits > 3 || (field[digits] && (digits > 2 || strlen(field + digits + 1) != 3)))
            return;
        marked = field[digits] ? field : marked;
        has_hundreds |= digits == 3;
    }
    if (marked && has_hundreds)
        cg_note(sheet->import->notes,
                "warning: %s: %s = %s is read as a decimal fraction, though the larger values are "
                "whole numbers; if it has a thousands separator, remove that",
                sheet->import->path, cg_column_name(column), marked);
}

static bool read_centres(cg_sheet *sheet, cg_xy **centre, cg_error *error)
{
    cg_drop_summary_rows(sheet);
    if (!cg_sheet_check(sheet, error))
        return false;
    skip_flat_axis(sheet);
    note_coordinates(sheet);
    if (!CG_NEW(*centre, sheet->rows.count, error))
        return false;
    for (size_t row = 0; row < sheet->rows.count; row++)
        if (!read_number(sheet, row, CG_COLUMN_X, &(*centre)[row].x, error) ||
            !read_number(sheet, row, CG_COLUMN_Y, &(*centre)[row].y, error))
            return false;
    warn_of_thousands(sheet, CG_COLUMN_X);
    warn_of_thousands(sheet, CG_COLUMN_Y);
    return true;
}

/* What `export` adds to a start. It follows from the rest or tells of the past, so a start has no
 * use for it. */
static bool is_exported(const char *name)
{
    static const char *const names[] = {
        "id",           "neighbours", "area",           "perimeter",    "shape_index",
        "displacement", "energy",     "stress",         "shear_stress", "stress_xx",
        "stress_xy",    "stress_yy",  "aspect_ratio",   "orientation",  "nematic_order",
        "polar_order",  "speed",      "velocity_order", "image_x",      "image_y",
        "velocity_x",   "velocity_y", "force_x",        "force_y",      "parent"};
    for (size_t k = 0; k < CG_COUNT(names); k++)
        if (strcmp(name, names[k]) == 0)
            return true;
    return false;
}

static bool note_ignored_columns(const cg_sheet *sheet, int frame_place, cg_error *error)
{
    bool has[CG_COLUMN_COUNT] = {0}, ok = true, is_ours = sheet->import->has_box;
    cg_list ignored = {0};
    for (int place = 0; ok && place < (int)sheet->names.count; place++) {
        const char *name = cg_sheet_name(sheet, place);
        cg_column column = 0;
        while (column < CG_COLUMN_COUNT && sheet->columns.place[column] != place)
            column++;
        if (column < CG_COLUMN_COUNT) {
            has[column] = true;
        } else if (*name && place != frame_place) {
            is_ours &= is_exported(name);
            ok = cg_list_append(&ignored, &name, sizeof name, error);
        }
    }
    if (ok && !is_ours)
        cg_note_ignored(sheet->import, "columns", &ignored, has);
    free(ignored.items);
    return ok;
}

static bool read_directors(const cg_sheet *sheet, cg_error *error)
{
    cg_import *import = sheet->import;
    const char *unit = cg_unit_in_name(cg_sheet_name(sheet, sheet->columns.place[CG_COLUMN_THETA]));
    const bool in_degrees = *unit && (strncasecmp(unit + 1, "deg", strlen("deg")) == 0 ||
                                      strchr(unit, '\xb0')); /* in UTF-8 and in Latin-1 */
    double largest = 0;
    for (size_t row = 0; row < sheet->rows.count; row++) {
        double theta;
        if (!read_number(sheet, row, CG_COLUMN_THETA, &theta, error))
            return false;
        largest = fmax(largest, fabs(theta));
        import->tissue->director[row] =
            remainder(in_degrees ? theta * M_PI / 180 : theta, 2 * M_PI);
    }
    if (in_degrees)
        cg_note(import->notes, "%s: theta is converted from degrees", import->path);
    else if (!*unit && largest > 45 && largest <= 360)
        cg_note(import->notes,
                "warning: %s: theta reaches %g, and is taken in radians; for degrees, name the "
                "column \"theta (deg)\"",
                import->path, largest);
    import->has_directors = true;
    return true;
}

static bool read_parameter(const cg_sheet *sheet, cg_parameter which, cg_error *error)
{
    cg_tissue *tissue = sheet->import->tissue;
    bool ok = cg_tissue_vary(tissue, which, error);
    for (size_t row = 0; ok && row < sheet->rows.count; row++)
        ok = read_number(sheet, row, CG_COLUMN_FIRST_PARAMETER + which,
                         &tissue->parameter[which].per_cell[row], error);
    return ok;
}

/* The column type holds whole numbers, or else names. */
static bool read_types(const cg_sheet *sheet, const char **name, cg_error *error)
{
    cg_import *import = sheet->import;
    const int type_place = sheet->columns.place[CG_COLUMN_TYPE],
              name_place = sheet->columns.place[CG_COLUMN_TYPE_NAME];
    import->has_type_numbers = type_place >= 0;
    for (size_t row = 0; type_place >= 0 && row < sheet->rows.count; row++) {
        int64_t number;
        if (!read_text(sheet, row, CG_COLUMN_TYPE, &name[row], error))
            return false;
        if (cg_parse_count(name[row], &number) && number >= 0 && number <= INT32_MAX)
            import->tissue->species[row] = (int32_t)number;
        else
            import->has_type_numbers = false;
    }
    if (type_place < 0 || import->has_type_numbers) {
        if (name_place < 0)
            return true;
        for (size_t row = 0; row < sheet->rows.count; row++) {
            name[row] = cg_sheet_field(sheet, row, name_place);
            if (type_place < 0 && !read_text(sheet, row, CG_COLUMN_TYPE_NAME, &name[row], error))
                return false;
        }
    } else if (name_place >= 0) {
        cg_note(import->notes, "warning: %s: the column type holds names, so type_name is ignored",
                import->path);
    }
    return cg_import_name_types(import, name, error) || cg_blame(error, import->path);
}

static bool fill_tissue(const cg_sheet *sheet, const cg_xy *centre, cg_error *error)
{
    cg_import *import = sheet->import;
    const int *place = sheet->columns.place;
    const size_t cells = sheet->rows.count;
    if (!cg_import_allocate(import, CG_SPV, (int64_t)cells, error) ||
        !CG_NEW(import->line_of_cell, cells, error))
        return cg_blame(error, import->path);
    import->tissue->box = sheet->box;
    for (size_t row = 0; row < cells; row++) {
        import->tissue->position[row] = centre[row];
        import->line_of_cell[row] = cg_sheet_row_at(sheet, row)->line;
    }
    for (int which = 0; which < CG_PARAMETER_COUNT; which++)
        if (place[CG_COLUMN_FIRST_PARAMETER + which] >= 0 && !read_parameter(sheet, which, error))
            return false;
    const char **type_name = NULL;
    const bool ok = (place[CG_COLUMN_THETA] < 0 || read_directors(sheet, error)) &&
                    CG_NEW(type_name, cells, error) && read_types(sheet, type_name, error);
    free(type_name);
    return ok;
}

bool cg_import_table(cg_import *import, cg_text *text, cg_error *error)
{
    cg_sheet sheet;
    cg_xy *centre = NULL;
    int frame_place;
    const bool ok =
        cg_sheet_read(&sheet, import, text, error) && read_centres(&sheet, &centre, error) &&
        cg_keep_one_layer(&sheet, centre, &frame_place, error) &&
        note_ignored_columns(&sheet, frame_place, error) && fill_tissue(&sheet, centre, error);
    free(centre);
    cg_sheet_destroy(&sheet);
    return ok;
}
