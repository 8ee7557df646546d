/* Writing tables. */
#pragma once

#include <stdio.h>

#include "cellgpu/memory.h"

/* One field, quoted if need be, that no spreadsheet will take for a formula. */
void cg_csv_text(FILE *stream, const char *text);

/* A list of char *, each followed by a comma. */
void cg_csv_texts(FILE *stream, const cg_list *texts);

/* One that is not finite leaves its field empty. */
void cg_csv_number(FILE *stream, double value, int digits);

/* An unquoted field without the mark that cg_csv_text() may have put in front. */
const char *cg_csv_plain(const char *field);
