/* One frame of one of our trajectories, as a start. */
#pragma once

#include "assign.h"
#include "import.h"

/* Also finds the origins of the cells' values, which the caller frees whatever the outcome. */
bool cg_import_frame(cg_import *import, cg_inheritance *inheritance, cg_error *error);
