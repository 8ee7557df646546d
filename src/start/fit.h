/* Settles the box and the units of an imported tissue. */
#pragma once

#include "import.h"

/* Afterwards the tissue has a box, and its centres, if it has no polygons, lie inside it. */
bool cg_import_fit(const cg_import *import, cg_error *error);

double cg_mean_preferred_area(const cg_tissue *tissue);
void cg_warn_of_stiffness(const cg_config *config, double a0, cg_notes notes);

/* The same for the centres of an open tissue, which must already have a mesh. */
bool cg_import_fit_open(const cg_import *import, cg_error *error);
