/* Settles the box and the units of an imported tissue. */
#pragma once

#include "import.h"

/* Afterwards the tissue has a box, and its centres, if it has no polygons, lie inside it. */
bool cg_import_fit(const cg_import *import, cg_error *error);
