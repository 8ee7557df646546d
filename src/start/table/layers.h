/* A table may hold several time points, images or planes, of which a start is one. */
#pragma once

#include "sheet.h"

/* Keeps the rows that system.frame picks, in their order, and their centres with them. `picked` is
 * the place of the column that told them apart, or -1. */
bool cg_keep_one_layer(cg_sheet *sheet, cg_xy *centre, int *picked, cg_error *error);
