/* A table as text: its header and its rows of cells, without the titles, comments and rows of
 * units that surround them. */
#pragma once

#include "../import.h"
#include "dialects.h"

typedef struct {
    long line;
    size_t first, count; /* in the list of fields */
} cg_sheet_row;

typedef struct {
    cg_import *import;
    cg_box box; /* if import->has_box */
    char separator;
    long header_line; /* 0 if there is none */
    cg_list names;    /* char *; x and y if there is no header */
    cg_columns columns;
    const char *unit[2]; /* of x and y, as the table has them; empty if it does not say */
    cg_list rows;        /* cg_sheet_row */
    cg_list fields;      /* char *, into the text */
} cg_sheet;

/* Cuts up the text, which must outlive the sheet. Destroy the sheet even if this fails. */
bool cg_sheet_read(cg_sheet *sheet, cg_import *import, cg_text *text, cg_error *error);
void cg_sheet_destroy(cg_sheet *sheet);

/* Fails unless there are rows, and each has the values that the header promises. */
bool cg_sheet_check(const cg_sheet *sheet, cg_error *error);

static inline cg_sheet_row *cg_sheet_row_at(const cg_sheet *sheet, size_t row)
{
    return (cg_sheet_row *)sheet->rows.items + row;
}

/* Empty beyond the end of the row, and at the place -1. */
static inline const char *cg_sheet_field(const cg_sheet *sheet, size_t row, int place)
{
    const cg_sheet_row *at = cg_sheet_row_at(sheet, row);
    return (size_t)place < at->count ? ((char **)sheet->fields.items)[at->first + (size_t)place]
                                     : "";
}

static inline const char *cg_sheet_name(const cg_sheet *sheet, int place)
{
    return ((char **)sheet->names.items)[place];
}

/* Prefixes the error with the file and the row's line, and returns false. */
bool cg_sheet_blame(const cg_sheet *sheet, size_t row, cg_error *error);
