#include "obj_cells.h"

#include <stdlib.h>
#include <strings.h>

#include "table/ignored.h"

enum { MOST_IGNORED = 100 };

typedef struct {
    cg_import *import;
    int32_t cells_with[CG_COLUMN_COUNT];
    int64_t last_cell[CG_COLUMN_COUNT];
    const char **type_name; /* for each cell */
    cg_list ignored;        /* char *, each once */
} reader;

static const char blanks[] = " \t";

char *cg_cell_comment_text(char *comment)
{
    comment += strspn(comment, blanks);
    if (strncasecmp(comment, "cell", strlen("cell")) != 0)
        return NULL;
    char *text = comment + strlen("cell");
    return strspn(text, blanks) > 0 && strchr(text, '=') ? text : NULL;
}

static bool ignore(reader *r, const char *name, cg_error *error)
{
    for (size_t k = 0; k < r->ignored.count; k++)
        if (strcmp(((char **)r->ignored.items)[k], name) == 0)
            return true;
    return r->ignored.count == MOST_IGNORED ||
           cg_list_append(&r->ignored, &name, sizeof name, error);
}

static bool set_number(cg_tissue *tissue, int64_t cell, cg_column column, double value,
                       cg_error *error)
{
    if (column == CG_COLUMN_THETA) {
        tissue->director[cell] = remainder(value, 2 * M_PI);
        return true;
    }
    if (column == CG_COLUMN_TYPE) {
        if (value != floor(value) || fabs(value) > INT32_MAX)
            return cg_reject(error, "the type of this face must be a whole number or a name");
        tissue->species[cell] = (int32_t)value;
        return true;
    }
    const cg_parameter which = column - CG_COLUMN_FIRST_PARAMETER;
    if (!cg_key_check_range(&cg_keys[CG_KEY_FIRST_PARAMETER + which], value, error) ||
        !cg_tissue_vary(tissue, which, error))
        return false;
    tissue->parameter[which].per_cell[cell] = value;
    return true;
}

static bool set_value(reader *r, int64_t cell, const char *name, const char *text, cg_error *error)
{
    cg_column column = CG_COLUMN_TYPE;
    while (column < CG_COLUMN_COUNT && strcasecmp(name, cg_column_name(column)) != 0)
        column++;
    if (!*name || !*text)
        return cg_reject(error, "a value of a face is written as a0=0.9, with no blanks at the =");
    if (column == CG_COLUMN_COUNT)
        return ignore(r, name, error);
    double value;
    const bool is_number = cg_parse_real(text, &value);
    if (column == CG_COLUMN_TYPE && !is_number)
        column = CG_COLUMN_TYPE_NAME;
    if (r->cells_with[column] == 0 || r->last_cell[column] != cell)
        r->cells_with[column]++;
    r->last_cell[column] = cell;
    if (column == CG_COLUMN_TYPE_NAME) {
        r->type_name[cell] = text;
        return true;
    }
    return is_number ? set_number(r->import->tissue, cell, column, value, error)
                     : cg_reject(error, "the %s of this face must be a number, not \"%.60s\"",
                                 cg_column_name(column), text);
}

/* A type's name may hold blanks, so it runs to the end of the line. Words with no = are prose. */
static bool read_comment(reader *r, const cg_cell_comment *comment, cg_error *error)
{
    static const char last[] = "type_name=";
    for (char *cursor = comment->text; *(cursor += strspn(cursor, blanks));) {
        if (strncasecmp(cursor, last, strlen(last)) == 0)
            return set_value(r, comment->cell, "type_name", cg_trim(cursor + strlen(last)), error);
        char *value = cg_next_word(&cursor, blanks);
        const char *name = strsep(&value, "=");
        if (value && !set_value(r, comment->cell, name, value, error))
            return false;
    }
    return true;
}

static bool finish(reader *r, cg_error *error)
{
    cg_import *import = r->import;
    const int32_t cells = import->tissue->mesh.cells;
    bool has[CG_COLUMN_COUNT];
    for (cg_column column = 0; column < CG_COLUMN_COUNT; column++) {
        const int32_t count = r->cells_with[column];
        has[column] = count > 0;
        if (count > 0 && count < cells && column != CG_COLUMN_TYPE_NAME)
            cg_note(import->notes, "%s: %d of the %d faces have no %s, and get %s", import->path,
                    cells - count, cells, cg_column_name(column),
                    column < CG_COLUMN_FIRST_PARAMETER ? "0" : "that of [cells]");
    }
    cg_note_ignored(import, "in its \"# cell\" comments", &r->ignored, has);
    import->has_directors = has[CG_COLUMN_THETA];
    import->has_type_numbers = has[CG_COLUMN_TYPE];
    const int32_t named = r->cells_with[CG_COLUMN_TYPE_NAME];
    if (named > 0 && named < cells)
        return cg_reject(error, "only %d of its %d faces name their type; name all or none", named,
                         cells);
    return named == 0 || cg_import_name_types(import, r->type_name, error);
}

bool cg_read_cell_comments(cg_import *import, const cg_list *comments, cg_error *error)
{
    reader r = {import};
    bool ok = CG_NEW(r.type_name, import->tissue->mesh.cells, error);
    for (size_t k = 0; ok && k < comments->count; k++) {
        const cg_cell_comment *comment = (cg_cell_comment *)comments->items + k;
        const cg_text place = {.path = import->path, .line = comment->line};
        if (comment->cell >= 0)
            ok = read_comment(&r, comment, error) || cg_text_blame(&place, error);
        else if (k == 0)
            cg_note(import->notes,
                    "warning: %s:%ld: this comment is ignored, since each \"# cell\" belongs to "
                    "the face above it",
                    place.path, place.line);
    }
    ok = ok && (finish(&r, error) || cg_blame(error, import->path));
    free(r.type_name);
    free(r.ignored.items);
    return ok;
}
