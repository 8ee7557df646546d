/* Centres from a file, for an open tissue. They keep their coordinates, and any box is dropped. */
#pragma once

#include "import.h"

/* Before they have a mesh. */
bool cg_open_centres(const cg_import *import, cg_error *error);

/* The mean area that a cell has inside the tissue, once they have one; 0 if none is inside. */
bool cg_find_inner_area(const cg_tissue *tissue, double *area, cg_error *error);
