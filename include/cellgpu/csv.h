/* Writing tables. */
#pragma once

#include <stdio.h>

/* One field, quoted if need be, that no spreadsheet will take for a formula. */
void cg_csv_text(FILE *stream, const char *text);

/* An unquoted field without the mark that the above may have put in front. */
const char *cg_csv_plain(const char *field);
