/* The edges of an AVM tissue at its start. */
#pragma once

#include "import.h"

/* Takes the boundary of a file's polygons if the config leaves it open, and refuses another. */
bool cg_settle_boundary(cg_config *config, const cg_import *import, cg_error *error);

/* Makes it an open tissue: of its polygons, or of the Voronoi cells of its centres. `duplicates` is
 * as for cg_triangulate(). */
bool cg_open_polygons(cg_tissue *tissue, int32_t duplicates[2], cg_error *error);
