/* Writing tables. */
#pragma once

#include <stdio.h>

#include "cellgpu/error.h"

/* One field, quoted if need be, that no spreadsheet will take for a formula. */
void cg_csv_text(FILE *stream, const char *text);

/* fopen() and fclose() for writing, with errors that name the file. */
FILE *cg_file_create(const char *path, cg_error *error);
bool cg_file_finish(FILE *file, const char *path, cg_error *error);
