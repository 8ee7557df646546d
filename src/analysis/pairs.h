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
} cg_pair_search;

/* By default --max is so many cell spacings, or half the box. Either way, the search must be ended.
 */
bool cg_pair_search_start(cg_pair_search *search, cg_measurement *measurement, cg_box box,
                          const cg_xy *centre, int32_t cells, double spacings, cg_error *error);
void cg_pair_search_end(cg_pair_search *search);

typedef void (*cg_pair_visitor)(void *context, int32_t cell, int32_t other, int64_t bin);

typedef struct {
    const cg_pair_search *search;
    double per_width;
    cg_pair_visitor visit;
    void *context;
    int32_t cell;
} cg_pair_walk;

static inline void cg_visit_pair_if_near(void *context, int32_t other, cg_image image)
{
    const cg_pair_walk *walk = context;
    const cg_pair_search *s = walk->search;
    const cg_xy gap = cg_xy_add(cg_xy_sub(s->centre[other], s->centre[walk->cell]),
                                cg_image_offset(s->list.box, image));
    const double bin = sqrt(cg_xy_dot(gap, gap)) * walk->per_width;
    if (other != walk->cell && bin < (double)s->bins)
        walk->visit(walk->context, walk->cell, other, (int64_t)bin);
}

/* Each pair comes twice, once in each order. */
__attribute__((always_inline)) static inline void
cg_visit_pairs(const cg_pair_search *search, cg_pair_visitor visit, void *context)
{
    cg_pair_walk walk = {search, 1 / (search->reach / (double)search->bins), visit, context};
    for (; walk.cell < search->cells; walk.cell++)
        cg_cell_list_visit(&search->list, search->centre[walk.cell], search->reach,
                           cg_visit_pair_if_near, &walk);
}
