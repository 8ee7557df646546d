/* Rows of statistics, such as ImageJ and spreadsheets add under the cells. */
#pragma once

#include "sheet.h"

/* Removes them, with a note. */
void cg_drop_summary_rows(cg_sheet *sheet);
