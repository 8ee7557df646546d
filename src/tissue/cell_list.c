#include "cellgpu/cell_list.h"

#include <stdlib.h>

#include "cellgpu/memory.h"

static int32_t clamp(double value, int32_t low, int32_t high)
{
    const double raised = value < low ? low : value;
    return (int32_t)(raised > high ? high : raised);
}

/* The list comes by value, so that the loop is vectorised. */
static void find_bins(cg_cell_list list, const cg_xy *points, int32_t count, int32_t *bin)
{
    for (int32_t point = 0; point < count; point++) {
        const cg_xy fraction = cg_box_fraction(list.box, points[point]);
        bin[point] = clamp(fraction.y * list.rows, 0, list.rows - 1) * list.columns +
                     clamp(fraction.x * list.columns, 0, list.columns - 1);
    }
}

bool cg_cell_list_build(cg_cell_list *list, cg_box box, const cg_xy *points, int32_t count,
                        double bin_width, cg_error *error)
{
    *list = (cg_cell_list){.box = box, .widths = cg_box_widths(box)};
    list->columns = clamp(list->widths.x / bin_width, 1, count);
    list->rows = clamp(list->widths.y / bin_width, 1, 4 * (count / list->columns));
    const int32_t bins = list->columns * list->rows;
    int32_t *bin;
    if (!CG_NEW(list->bin_start, bins + 1, error) || !CG_NEW(list->member, count, error) ||
        !CG_NEW(bin, count, error)) {
        cg_cell_list_destroy(list);
        return false;
    }
    find_bins(*list, points, count, bin);
    /* Each bin's end first; filling from the back turns it into the bin's start. */
    for (int32_t point = 0; point < count; point++)
        list->bin_start[bin[point]]++;
    for (int32_t k = 0; k < bins; k++)
        list->bin_start[k + 1] += list->bin_start[k];
    for (int32_t point = count - 1; point >= 0; point--)
        list->member[--list->bin_start[bin[point]]] = point;
    free(bin);
    return true;
}

void cg_cell_list_destroy(cg_cell_list *list)
{
    free(list->bin_start);
    free(list->member);
    *list = (cg_cell_list){0};
}
