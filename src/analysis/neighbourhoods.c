/* What follows from each cell's polygon and its neighbours. */
#include <complex.h>
#include <stdlib.h>

#include "cellgpu/contour.h"
#include "cellgpu/ellipse.h"
#include "cellgpu/integers.h"
#include "cellgpu/schedule.h"
#include "measurement.h"

/* Just below the shape index of a circle, which is the least possible. */
static const double lowest_shape_index = 3.5;

enum { FEWEST_SIDES = 3, MOST_SIDES = 15 };

/* From a corner's cell to the next.  */
static cg_xy bond(const cg_snapshot *snapshot, int32_t corner)
{
    const cg_tissue *tissue = &snapshot->tissue;
    const int32_t *cell = tissue->mesh.corner_cell, next = cg_next(corner);
    return cg_xy_add(cg_xy_sub(snapshot->centre[cell[next]], snapshot->centre[cell[corner]]),
                     cg_image_offset(tissue->box, cg_image_between(&tissue->mesh, corner, next)));
}

static bool counts(const cg_measurement *m, const cg_snapshot *snapshot, int32_t cell)
{
    return cg_is_of_type(snapshot->tissue.species[cell], m->type);
}

static bool sample_psi6(cg_measurement *m, const cg_snapshot *snapshot, int block, cg_error *error)
{
    const cg_mesh *mesh = &snapshot->tissue.mesh;
    double complex total = 0;
    double local = 0, cells = 0;
    for (int32_t cell = 0; cell < mesh->cells; cell++) {
        if (!counts(m, snapshot, cell))
            continue;
        double complex sum = 0;
        int32_t corner = mesh->first_corner[cell], sides = 0;
        do {
            if (cg_has_neighbour_at(&snapshot->tissue, corner)) {
                const cg_xy to = bond(snapshot, corner);
                sum += cexp(6 * I * atan2(to.y, to.x));
                sides++;
            }
            corner = cg_swing(mesh, corner);
        } while (corner != mesh->first_corner[cell]);
        /* One or two bonds would look ordered by chance. */
        if (sides < FEWEST_SIDES)
            continue;
        cells++;
        total += sum / sides;
        local += cabs(sum) / sides;
    }
    const double values[CG_MOST_VALUES] = {cabs(total) / cells, local / cells};
    return cells == 0 || cg_pool_add(m->pool, 0, block, values, error);
}

static bool sample_neighbours(cg_measurement *m, const cg_snapshot *snapshot, int block,
                              cg_error *error)
{
    const int32_t cells = cg_count_of_type(&snapshot->tissue, m->type);
    double share[MOST_SIDES + 1][CG_MOST_VALUES] = {{0}};
    for (int32_t cell = 0; cell < snapshot->tissue.mesh.cells; cell++)
        if (counts(m, snapshot, cell))
            share[cg_smaller(cg_measure_cell(&snapshot->tissue, cell).neighbours, MOST_SIDES)][0] +=
                1.0 / cells;
    bool ok = true;
    for (int sides = cg_tissue_has(&snapshot->tissue, CG_RIM) ? 0 : FEWEST_SIDES;
         ok && sides <= MOST_SIDES; sides++)
        ok = cg_pool_add(m->pool, sides, block, share[sides], error);
    return ok;
}

/* From `lowest` to --max. Cells beyond that still count in the norm. */
static bool add_histogram(cg_measurement *m, const cg_snapshot *snapshot, int block, double lowest,
                          double (*value_of)(const cg_tissue *tissue, int32_t cell),
                          cg_error *error)
{
    const int32_t cells = cg_count_of_type(&snapshot->tissue, m->type);
    const int64_t bins = m->options->bins;
    const double width = (m->options->max - lowest) / (double)bins;
    double(*density)[CG_MOST_VALUES];
    bool ok = CG_NEW(density, bins, error);
    for (int32_t cell = 0; ok && cell < snapshot->tissue.mesh.cells; cell++) {
        const double bin = (value_of(&snapshot->tissue, cell) - lowest) / width;
        if (counts(m, snapshot, cell) && bin >= 0 && bin < (double)bins)
            density[(int64_t)bin][0] += 1 / (width * cells);
    }
    for (int64_t bin = 0; ok && bin < bins; bin++)
        ok = cg_pool_add(m->pool, lowest + ((double)bin + 0.5) * width, block, density[bin], error);
    free(density);
    return ok;
}

static double shape_index_of(const cg_tissue *tissue, int32_t cell)
{
    return cg_measure_cell(tissue, cell).shape_index;
}

static bool sample_shapes(cg_measurement *m, const cg_snapshot *snapshot, int block,
                          cg_error *error)
{
    return add_histogram(m, snapshot, block, lowest_shape_index, shape_index_of, error);
}

static double aspect_ratio_of(const cg_tissue *tissue, int32_t cell)
{
    return cg_ellipse_of(tissue, cell).aspect_ratio;
}

static bool sample_aspect_ratios(cg_measurement *m, const cg_snapshot *snapshot, int block,
                                 cg_error *error)
{
    return add_histogram(m, snapshot, block, 1, aspect_ratio_of, error);
}

static bool sample_mixing(cg_measurement *m, const cg_snapshot *snapshot, int block,
                          cg_error *error)
{
    enum { MOST_SPECIES = 1000 };
    const cg_mesh *mesh = &snapshot->tissue.mesh;
    const int32_t *species = snapshot->tissue.species;
    const double cells = mesh->cells;
    double members[MOST_SPECIES] = {0}, unlike_pairs = 0, ends = 0, unlike_ends = 0;
    for (int32_t cell = 0; cell < mesh->cells; cell++) {
        if (species[cell] < 0 || species[cell] >= MOST_SPECIES)
            return cg_reject(error, "%s: mixing needs types from 0 to %d", m->recording.path,
                             MOST_SPECIES - 1);
        members[species[cell]]++;
    }
    for (int32_t cell = 0; cell < mesh->cells; cell++)
        unlike_pairs += counts(m, snapshot, cell) ? cells - members[species[cell]] : 0;
    for (int32_t corner = 0; corner < cg_corner_count(mesh); corner++) {
        if (!cg_has_neighbour_at(&snapshot->tissue, corner))
            continue;
        const int32_t cell = mesh->corner_cell[corner], other = mesh->corner_cell[cg_next(corner)];
        ends += counts(m, snapshot, cell);
        unlike_ends += counts(m, snapshot, cell) && species[cell] != species[other];
    }
    const double unlike = unlike_ends / ends,
                 at_random =
                     unlike_pairs / (cg_count_of_type(&snapshot->tissue, m->type) * (cells - 1));
    const double values[CG_MOST_VALUES] = {unlike / at_random, unlike};
    return ends == 0 ||
           cg_pool_add(m->pool, cg_time_at(&m->recording.config, snapshot->tissue.step), block,
                       values, error);
}

bool cg_measure_psi6(cg_measurement *measurement, cg_error *error)
{
    return cg_sample_frames(measurement, CG_WITH_MESH, sample_psi6, error);
}

bool cg_measure_neighbours(cg_measurement *measurement, cg_error *error)
{
    return cg_sample_frames(measurement, CG_WITH_MESH, sample_neighbours, error);
}

bool cg_measure_shapes(cg_measurement *measurement, cg_error *error)
{
    cg_default_to(&measurement->options->max, 5);
    if (measurement->options->max <= lowest_shape_index)
        return cg_reject(error, "--max must be above %g, since no shape index is lower",
                         lowest_shape_index);
    return cg_sample_frames(measurement, CG_WITH_MESH, sample_shapes, error);
}

bool cg_measure_aspect_ratios(cg_measurement *measurement, cg_error *error)
{
    cg_default_to(&measurement->options->max, 4);
    if (measurement->options->max <= 1)
        return cg_reject(error, "--max must be above 1, since no aspect ratio is lower");
    return cg_sample_frames(measurement, CG_WITH_MESH, sample_aspect_ratios, error);
}

bool cg_measure_mixing(cg_measurement *measurement, cg_error *error)
{
    if (!cg_recording_has(&measurement->recording, "/particles/cells/species"))
        return cg_reject(error, "%s: mixing needs the field species, which was switched off",
                         measurement->recording.path);
    measurement->is_over_time = true;
    return cg_sample_frames(measurement, CG_WITH_MESH, sample_mixing, error);
}
