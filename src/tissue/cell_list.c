#include "cellgpu/cell_list.h"

#include <stdlib.h>

#include "cellgpu/memory.h"

static int32_t clamp(double value, int32_t low, int32_t high)
{
    return value < low ? low : value > high ? high : (int32_t)value;
}

static int32_t bin_of(const cg_cell_list *list, cg_xy point)
{
    const cg_xy fraction = cg_box_fraction(list->box, point);
    return clamp(fraction.y * list->rows, 0, list->rows - 1) * list->columns +
           clamp(fraction.x * list->columns, 0, list->columns - 1);
}

bool cg_cell_list_build(cg_cell_list *list, cg_box box, const cg_xy *points, int32_t count,
                        double bin_width, cg_error *error)
{
    *list = (cg_cell_list){.box = box, .widths = cg_box_widths(box)};
    list->columns = clamp(list->widths.x / bin_width, 1, count);
    list->rows = clamp(list->widths.y / bin_width, 1, 4 * (count / list->columns));
    const int32_t bins = list->columns * list->rows;
    if (!CG_NEW(list->bin_start, bins + 1, error) || !CG_NEW(list->member, count, error)) {
        cg_cell_list_destroy(list);
        return false;
    }
    /* Each bin's end first; filling from the back turns it into the bin's start. */
    for (int32_t point = 0; point < count; point++)
        list->bin_start[bin_of(list, points[point])]++;
    for (int32_t bin = 0; bin < bins; bin++)
        list->bin_start[bin + 1] += list->bin_start[bin];
    for (int32_t point = count - 1; point >= 0; point--)
        list->member[--list->bin_start[bin_of(list, points[point])]] = point;
    return true;
}

void cg_cell_list_destroy(cg_cell_list *list)
{
    free(list->bin_start);
    free(list->member);
    *list = (cg_cell_list){0};
}
