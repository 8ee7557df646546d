/* Finds the points near a place in a periodic box, in constant time. */
#pragma once

#include "cellgpu/box.h"

typedef struct {
    cg_box box;
    cg_xy widths;
    int32_t columns, rows;
    int32_t *bin_start; /* [columns * rows + 1] into `member` */
    int32_t *member;
} cg_cell_list;

/* Bins points that lie in the box, in bins of about the given width. */
bool cg_cell_list_build(cg_cell_list *list, cg_box box, const cg_xy *points, int32_t count,
                        double bin_width, cg_error *error);
void cg_cell_list_destroy(cg_cell_list *list);

/* Calls `visit` for every image of a point within `radius` of the centre, and for some beyond. The
 * order is fixed. */
static inline void cg_cell_list_visit(const cg_cell_list *list, cg_xy centre, double radius,
                                      void (*visit)(void *context, int32_t point, cg_image image),
                                      void *context)
{
    const cg_xy at = cg_box_fraction(list->box, centre);
    const double reach_x = 1.000001 * radius / list->widths.x;
    const double reach_y = 1.000001 * radius / list->widths.y;
    const int32_t first_column = (int32_t)floor((at.x - reach_x) * list->columns);
    const int32_t last_column = (int32_t)floor((at.x + reach_x) * list->columns);
    const int32_t last_row = (int32_t)floor((at.y + reach_y) * list->rows);

    for (int32_t row = (int32_t)floor((at.y - reach_y) * list->rows); row <= last_row; row++) {
        const int32_t j = (row - (row < 0 ? list->rows - 1 : 0)) / list->rows;
        const int32_t *bins = list->bin_start + (size_t)(row - j * list->rows) * list->columns;
        /* Bins side by side in one image hold one run of members. */
        for (int32_t column = first_column; column <= last_column;) {
            const int32_t i = (column - (column < 0 ? list->columns - 1 : 0)) / list->columns;
            const int32_t origin = i * list->columns, image_end = origin + list->columns;
            const int32_t end = last_column < image_end ? last_column + 1 : image_end;
            for (int32_t k = bins[column - origin]; k < bins[end - origin]; k++)
                visit(context, list->member[k], cg_image_pack(i, j));
            column = end;
        }
    }
}
