/* Cutting the rows of a table into fields, in whichever dialect it was saved. */
#pragma once

#include "cellgpu/memory.h"

/* The separator that a row seems to use: a tab, a semicolon, a comma, or ' ' for runs of blanks. */
char cg_row_separator(const char *row);

/* Whether a row holds nothing but separators and blanks. */
bool cg_row_is_empty(const char *row);

/* Cuts the row in place into a list of char *, trimmed and unquoted. */
bool cg_row_split(char *row, char separator, cg_list *fields, cg_error *error);

/* A number, with a point or a comma for decimals. A comma that has survived the splitting is one,
 * unless it could be a thousands separator in a table that commas separate. */
bool cg_field_number(const char *field, char separator, double *value);
