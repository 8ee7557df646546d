/* The holes of an AVM tissue. */
#pragma once

#include "cellgpu/tissue.h"

/* That of all the outside that the tissue encloses. `vertex_order` fixes the order of the sum. */
bool cg_area_of_holes(const cg_tissue *tissue, const int32_t *vertex_order, double *area,
                      cg_error *error);
