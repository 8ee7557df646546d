/* Tells which names in a table or a mesh mean nothing to us, and what they may have meant. */
#pragma once

#include "../import.h"
#include "dialects.h"

/* `names` is a list of char *, and `what` says what they are, as in "columns". Nothing is suggested
 * for a column that the file has. */
void cg_note_ignored(const cg_import *import, const char *what, const cg_list *names,
                     const bool has[CG_COLUMN_COUNT]);
