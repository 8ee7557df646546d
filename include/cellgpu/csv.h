/* Writing tables. */
#pragma once

#include <stdio.h>

/* One field, quoted if need be, that no spreadsheet will take for a formula. */
void cg_csv_text(FILE *stream, const char *text);
