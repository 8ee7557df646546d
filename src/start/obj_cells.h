/* The comments of a mesh that give the face above them its values: "# cell type=1 a0=0.9". */
#pragma once

#include "import.h"

typedef struct {
    char *text;
    int64_t cell; /* -1 before the first face */
    long line;
} cg_cell_comment;

/* Of what follows the #, the part with the values; NULL if it is some other comment. */
char *cg_cell_comment_text(char *comment);

/* `comments` is a list of cg_cell_comment, in the file's order. The tissue must exist. */
bool cg_read_cell_comments(cg_import *import, const cg_list *comments, cg_error *error);
