/* What follows from each cell's polygon and its neighbours. */
#include <complex.h>
#include <stdlib.h>

#include "cellgpu/integers.h"
#include "cellgpu/polygons.h"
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

static bool sample_psi6(cg_measurement *m, const cg_snapshot *snapshot, int block, cg_error *error)
{
    const cg_mesh *mesh = &snapshot->tissue.mesh;
    double complex total = 0;
    double local = 0;
    for (int32_t cell = 0; cell < mesh->cells; cell++) {
        double complex sum = 0;
        int32_t corner = mesh->first_corner[cell], sides = 0;
        do {
            const cg_xy to = bond(snapshot, corner);
            sum += cexp(6 * I * atan2(to.y, to.x));
            sides++;
            corner = cg_swing(mesh, corner);
        } while (corner != mesh->first_corner[cell]);
        total += sum / sides;
        local += cabs(sum) / sides;
    }
    const double values[CG_MOST_VALUES] = {cabs(total) / mesh->cells, local / mesh->cells};
    return cg_pool_add(m->pool, 0, block, values, error);
}

static bool sample_neighbours(cg_measurement *m, const cg_snapshot *snapshot, int block,
                              cg_error *error)
{
    const int32_t cells = snapshot->tissue.mesh.cells;
    double share[MOST_SIDES + 1][CG_MOST_VALUES] = {{0}};
    for (int32_t cell = 0; cell < cells; cell++)
        share[cg_smaller(cg_polygon_of(&snapshot->tissue, cell).sides, MOST_SIDES)][0] +=
            1.0 / cells;
    bool ok = true;
    for (int sides = FEWEST_SIDES; ok && sides <= MOST_SIDES; sides++)
        ok = cg_pool_add(m->pool, sides, block, share[sides], error);
    return ok;
}

static bool sample_shapes(cg_measurement *m, const cg_snapshot *snapshot, int block,
                          cg_error *error)
{
    const int32_t cells = snapshot->tissue.mesh.cells;
    const int64_t bins = m->options->bins;
    const double width = (m->options->max - lowest_shape_index) / (double)bins;
    double(*density)[CG_MOST_VALUES];
    bool ok = CG_NEW(density, bins, error);
    for (int32_t cell = 0; ok && cell < cells; cell++) {
        const double bin =
            (cg_shape_index_of(&snapshot->tissue, cell) - lowest_shape_index) / width;
        if (bin >= 0 && bin < (double)bins)
            density[(int64_t)bin][0] += 1 / (width * cells);
    }
    for (int64_t bin = 0; ok && bin < bins; bin++)
        ok = cg_pool_add(m->pool, lowest_shape_index + ((double)bin + 0.5) * width, block,
                         density[bin], error);
    free(density);
    return ok;
}

static bool sample_means(cg_measurement *m, const cg_snapshot *snapshot, int block, cg_error *error)
{
    const int32_t cells = snapshot->tissue.mesh.cells;
    double values[CG_MOST_VALUES] = {0};
    for (int32_t cell = 0; cell < cells; cell++) {
        values[0] += cg_shape_index_of(&snapshot->tissue, cell) / cells;
        values[1] += (double)(cg_polygon_of(&snapshot->tissue, cell).sides == 6) / cells;
    }
    return cg_pool_add(m->pool, 0, block, values, error);
}

static bool sample_mixing(cg_measurement *m, const cg_snapshot *snapshot, int block,
                          cg_error *error)
{
    enum { MOST_SPECIES = 1000 };
    const cg_mesh *mesh = &snapshot->tissue.mesh;
    const int32_t *species = snapshot->tissue.species;
    const double cells = mesh->cells;
    double members[MOST_SPECIES] = {0}, like_pairs = 0, unlike_ends = 0;
    for (int32_t cell = 0; cell < mesh->cells; cell++) {
        if (species[cell] < 0 || species[cell] >= MOST_SPECIES)
            return cg_reject(error, "%s: mixing needs types from 0 to %d", m->recording.path,
                             MOST_SPECIES - 1);
        like_pairs += members[species[cell]]++;
    }
    for (int32_t corner = 0; corner < cg_corner_count(mesh); corner++)
        unlike_ends +=
            species[mesh->corner_cell[corner]] != species[mesh->corner_cell[cg_next(corner)]];
    const double unlike = unlike_ends / cg_corner_count(mesh);
    const double values[CG_MOST_VALUES] = {unlike / (1 - 2 * like_pairs / (cells * (cells - 1))),
                                           unlike};
    return cg_pool_add(m->pool, cg_time_at(&m->recording.config, snapshot->tissue.step), block,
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

bool cg_measure_means(cg_measurement *measurement, cg_error *error)
{
    return cg_sample_frames(measurement, CG_WITH_MESH, sample_means, error);
}

bool cg_measure_mixing(cg_measurement *measurement, cg_error *error)
{
    if (!cg_recording_has(&measurement->recording, "/particles/cells/species"))
        return cg_reject(error, "%s: mixing needs the field species, which was switched off",
                         measurement->recording.path);
    return cg_sample_frames(measurement, CG_WITH_MESH, sample_mixing, error);
}
