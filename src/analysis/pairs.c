/* The search for pairs, and g(r). */
#include "pairs.h"

#include <stdlib.h>

/* So large that no image comes within reach. */
static cg_box box_round(const cg_xy *centre, int32_t cells, double reach)
{
    const cg_bounds bounds = cells ? cg_bounds_of(centre, (size_t)cells) : (cg_bounds){0};
    const cg_xy size = cg_xy_sub(bounds.high, bounds.low);
    return (cg_box){size.x + 2 * reach, size.y + 2 * reach, 0};
}

bool cg_pair_search_start(cg_pair_search *search, cg_measurement *measurement, cg_box box,
                          const cg_xy *centre, int32_t cells, double spacings, cg_error *error)
{
    cg_analysis_options *options = measurement->options;
    const cg_features edges = cg_config_edges(&measurement->recording.config);
    if (edges & CG_OPEN)
        cg_default_to(&options->max, spacings * measurement->spacing);
    box = edges & CG_OPEN ? box_round(centre, cells, options->max) : cg_box_upright(box);
    const cg_xy widths = cg_box_widths(box);
    const double narrowest = fmin(widths.x, widths.y);
    cg_default_to(&options->max, fmin(spacings * measurement->spacing, narrowest / 2));
    *search = (cg_pair_search){
        .cells = cells, options->max, options->bins, 1 / (options->max / (double)options->bins)};
    if (search->reach > 2 * narrowest)
        return cg_reject(error, "%s: the box is only %g across, so lower --max",
                         measurement->recording.path, narrowest);
    if (cells == 0)
        return true;
    if (!CG_NEW(search->centre, cells, error))
        return false;
    for (int32_t cell = 0; cell < cells; cell++) {
        search->centre[cell] = centre[cell];
        cg_box_wrap(box, &search->centre[cell]);
    }
    const double spacing = edges ? sqrt(cg_box_area(box) / cells) : measurement->spacing;
    return cg_cell_list_build(&search->list, box, search->centre, cells,
                              fmax(spacing, search->reach / 4), error);
}

void cg_pair_search_end(cg_pair_search *search)
{
    cg_cell_list_destroy(&search->list);
    free(search->centre);
}

typedef struct {
    cg_pair_search search;
    int64_t *count;
} histogram;

static inline void count_pair(void *context, int32_t other, cg_image image)
{
    const histogram *h = context;
    const int64_t bin = cg_bin_of_pair(&h->search, other, image);
    if (bin >= 0)
        h->count[bin]++;
}

static bool sample(cg_measurement *m, const cg_snapshot *snapshot, int block, cg_error *error)
{
    const cg_box box = snapshot->tissue.box;
    const int32_t cells = snapshot->tissue.mesh.cells;
    histogram h = {0};
    bool ok = cg_pair_search_start(&h.search, m, box, snapshot->centre, cells, 5, error) &&
              CG_NEW(h.count, h.search.bins, error);
    if (ok)
        cg_visit_pairs(&h.search, count_pair, &h);
    const double width = h.search.reach / (double)h.search.bins;
    for (int64_t bin = 0; ok && cells > 1 && bin < h.search.bins; bin++) {
        const double r = ((double)bin + 0.5) * width, ring_area = 2 * M_PI * r * width;
        const double g[CG_MOST_VALUES] = {(double)h.count[bin] * cg_box_area(box) /
                                          (ring_area * cells * (cells - 1))};
        ok = cg_pool_add(m->pool, r, block, g, error);
    }
    cg_pair_search_end(&h.search);
    free(h.count);
    return ok;
}

bool cg_measure_pairs(cg_measurement *measurement, cg_error *error)
{
    return cg_sample_frames(measurement, CG_CENTRES_ONLY, sample, error);
}
