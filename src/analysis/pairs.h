/* The pairs of cells within --max of each other, through a cell list, each with its bin of
 * distance. */
#pragma once

#include "cellgpu/cell_list.h"
#include "measurement.h"

typedef struct {
    cg_cell_list list; /* in an upright box, since a tilt would make it look narrower than it is */
    cg_xy *centre;
    int32_t cells;
    double reach;
    int64_t bins;
    double per_width;
    int32_t cell; /* whose pairs are being visited */
} cg_pair_search;

/* By default --max is so many cell spacings, or half the box. Either way, the search must be ended.
 */
bool cg_pair_search_start(cg_pair_search *search, cg_measurement *measurement, cg_box box,
                          const cg_xy *centre, int32_t cells, double spacings, cg_error *error);
void cg_pair_search_end(cg_pair_search *search);

/* The bin of the pair of `cell` and an image of another, or -1 if they have none. */
static inline int64_t cg_bin_of_pair(const cg_pair_search *search, int32_t other, cg_image image)
{
    const cg_xy gap = cg_xy_add(cg_xy_sub(search->centre[other], search->centre[search->cell]),
                                cg_image_offset(search->list.box, image));
    const double bin = sqrt(cg_xy_dot(gap, gap)) * search->per_width;
    return other != search->cell && bin < (double)search->bins ? (int64_t)bin : -1;
}

/* Each pair comes twice, once in each order, and so do some that are too far apart. */
static inline void cg_visit_pairs(cg_pair_search *search,
                                  void (*visit)(void *context, int32_t other, cg_image image),
                                  void *context)
{
    for (search->cell = 0; search->cell < search->cells; search->cell++)
        cg_cell_list_visit(&search->list, search->centre[search->cell], search->reach, visit,
                           context);
}
