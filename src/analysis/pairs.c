/* g(r), through a cell list. */
#include <stdlib.h>

#include "cellgpu/cell_list.h"
#include "measurement.h"

typedef struct {
    cg_box box; /* upright, since a tilt would make it look narrower than it is */
    cg_xy *centre;
    int32_t cell;
    double per_width;
    int64_t bins, *count;
} histogram;

static inline void count_pair(void *context, int32_t other, cg_image image)
{
    const histogram *h = context;
    const cg_xy gap =
        cg_xy_add(cg_xy_sub(h->centre[other], h->centre[h->cell]), cg_image_offset(h->box, image));
    const double bin = sqrt(cg_xy_dot(gap, gap)) * h->per_width;
    if (other != h->cell && bin < (double)h->bins)
        h->count[(int64_t)bin]++;
}

static bool sample(cg_measurement *m, const cg_snapshot *snapshot, int block, cg_error *error)
{
    const cg_box box = cg_box_upright(snapshot->tissue.box);
    const int32_t cells = snapshot->tissue.mesh.cells;
    const cg_xy widths = cg_box_widths(box);
    const double narrowest = fmin(widths.x, widths.y);
    cg_default_to(&m->options->max, fmin(5 * m->spacing, narrowest / 2));
    const double reach = m->options->max, width = reach / (double)m->options->bins;
    if (reach > 2 * narrowest)
        return cg_reject(error, "%s: the box is only %g across, so lower --max", m->recording.path,
                         narrowest);

    histogram h = {box, .per_width = 1 / width, .bins = m->options->bins};
    cg_cell_list list = {0};
    bool ok = CG_NEW(h.count, h.bins, error) && CG_NEW(h.centre, cells, error);
    for (int32_t cell = 0; ok && cell < cells; cell++) {
        h.centre[cell] = snapshot->centre[cell];
        cg_box_wrap(box, &h.centre[cell]);
    }
    ok = ok && cg_cell_list_build(&list, box, h.centre, cells, fmax(m->spacing, reach / 4), error);
    for (; ok && h.cell < cells; h.cell++)
        cg_cell_list_visit(&list, h.centre[h.cell], reach, count_pair, &h);
    for (int64_t bin = 0; ok && bin < h.bins; bin++) {
        const double r = ((double)bin + 0.5) * width, ring_area = 2 * M_PI * r * width;
        const double g[CG_MOST_VALUES] = {(double)h.count[bin] * cg_box_area(box) /
                                          (ring_area * cells * (cells - 1))};
        ok = cg_pool_add(m->pool, r, block, g, error);
    }
    cg_cell_list_destroy(&list);
    free(h.centre);
    free(h.count);
    return ok;
}

bool cg_measure_pairs(cg_measurement *measurement, cg_error *error)
{
    return cg_sample_frames(measurement, CG_CENTRES_ONLY, sample, error);
}
