#include "means.h"

#include "measurement.h"

typedef enum { PLAIN, BY_AREA, SHARE_OF_SIXES, COUNT } averaging;

static const struct {
    const char *name;
    cg_cell_field field;
    averaging kind;
    bool follows_stage; /* it depends on the stage's parameters, and not on the polygons alone */
} means[CG_FRAME_MEANS] = {
    {"shape_index", CG_CELL_SHAPE, PLAIN},
    {"hexagons", CG_CELL_NEIGHBOURS, SHARE_OF_SIXES},
    {"energy_per_cell", CG_CELL_ENERGY, PLAIN, true},
    {"stress_xx", CG_CELL_STRESS_XX, BY_AREA, true},
    {"stress_xy", CG_CELL_SHEAR_STRESS, BY_AREA, true},
    {"stress_yy", CG_CELL_STRESS_YY, BY_AREA, true},
    {"aspect_ratio", CG_CELL_ASPECT_RATIO, PLAIN},
    {"nematic_order", CG_CELL_NEMATIC_ORDER, PLAIN},
    {"polar_order", CG_CELL_POLAR_ORDER, PLAIN, true},
    {"velocity_order", CG_CELL_VELOCITY_ORDER, PLAIN, true},
    {"area", CG_CELL_AREA, PLAIN},
    {"perimeter", CG_CELL_PERIMETER, PLAIN},
    {"cells", CG_CELL_AREA, COUNT},
};

enum { COLUMNS = 10, CELLS = CG_FRAME_MEANS - 1 }; /* of `analyze means`; and a place above */

/* A column may have no value in some frames, so one row of the pool counts those that have. */
enum { ROW_OF_SUMS, ROW_OF_COUNTS };

/* NaN if no cell has a value. */
static double mean_over_cells(const cg_scene *scene, cg_cell_field field, averaging kind)
{
    const double *value = scene->value[field];
    double sum = 0, weights = 0;
    for (int32_t cell = 0; value && cell < scene->snapshot.tissue.mesh.cells; cell++) {
        if (!isfinite(value[cell]))
            continue;
        const double weight = kind == BY_AREA ? scene->value[CG_CELL_AREA][cell] : 1;
        sum += weight * (kind == SHARE_OF_SIXES ? value[cell] == 6 : value[cell]);
        weights += weight;
    }
    return kind == COUNT ? weights : weights != 0 ? sum / weights : NAN;
}

/* A periodic box bears the stress over its gaps too, as in the saved observables. */
static double share_covered(const cg_tissue *tissue, int32_t type)
{
    return type == CG_EVERY_TYPE && !cg_tissue_has(tissue, CG_OPEN)
               ? cg_tissue_area(tissue) / cg_box_area(tissue->box)
               : 1;
}

const char *cg_frame_mean_name(int which)
{
    return means[which].name;
}

bool cg_has_frame_mean(const cg_recording *recording, int which)
{
    return !cg_cell_field_needs(recording, means[which].field);
}

bool cg_find_frame_means(const cg_recording *recording, int64_t frame, int32_t type,
                         double values[CG_FRAME_MEANS], cg_error *error)
{
    cg_scene_request request = {frame, 0, type};
    for (int k = 0; k < CG_FRAME_MEANS; k++)
        request.fields |= (unsigned)cg_has_frame_mean(recording, k) << means[k].field;
    cg_scene scene = {0};
    const bool ok = cg_scene_fill(&scene, recording, request, error);
    for (int k = 0; ok && k < CG_FRAME_MEANS; k++)
        values[k] = mean_over_cells(&scene, means[k].field, means[k].kind) *
                    (means[k].kind == BY_AREA ? share_covered(&scene.snapshot.tissue, type) : 1);
    cg_scene_destroy(&scene);
    return ok;
}

static bool sample(cg_measurement *m, int64_t frame, int block, cg_error *error)
{
    double values[CG_FRAME_MEANS], sums[CG_MOST_VALUES] = {0}, counts[CG_MOST_VALUES] = {0};
    if (!cg_find_frame_means(&m->recording, frame, m->type, values, error))
        return false;
    for (int k = 0; k < COLUMNS; k++) {
        if (isnan(values[k]) || (means[k].follows_stage && !cg_is_of_this_stage(m, frame)))
            continue;
        sums[k] = values[k];
        counts[k] = 1;
    }
    return values[CELLS] == 0 || (cg_pool_add(m->pool, ROW_OF_SUMS, block, sums, error) &&
                                  cg_pool_add(m->pool, ROW_OF_COUNTS, block, counts, error));
}

static void explain_gaps(const cg_measurement *m)
{
    const char *for_energy = cg_cell_field_needs(&m->recording, CG_CELL_ENERGY),
               *for_polar = cg_cell_field_needs(&m->recording, CG_CELL_POLAR_ORDER),
               *for_velocity = cg_why_no_velocities(m);
    if (!cg_is(&m->stage->conditions, CG_PROPELLED))
        for_polar = "active dynamics";
    if (m->free_cells == 0)
        for_polar = for_velocity = "cells that are not pinned";
    if (!cg_is_of_this_stage(m, m->last))
        for_energy = for_polar = for_velocity = "a frame that this stage has saved";
    if (for_energy)
        cg_note(m->notes, "the energy and the stress are left empty, since they need %s",
                for_energy);
    if (for_polar)
        cg_note(m->notes, "polar_order is left empty, since it needs %s", for_polar);
    if (for_velocity)
        cg_note(m->notes, "velocity_order is left empty, since it needs %s", for_velocity);
}

bool cg_measure_means(cg_measurement *measurement, cg_error *error)
{
    explain_gaps(measurement);
    return cg_sample_chosen_frames(measurement, sample, error);
}

void cg_estimate_means(const cg_pool *pool, size_t row, double *values)
{
    for (int k = 0; k < COLUMNS; k++)
        values[k] =
            cg_pool_mean(pool, row + ROW_OF_SUMS, k) / cg_pool_mean(pool, row + ROW_OF_COUNTS, k);
}
