/* The means over cells of their fields. */
#include "cellgpu/cell_fields.h"
#include "measurement.h"

typedef enum { PLAIN, BY_AREA, SHARE_OF_SIXES } averaging;

/* In the order of the columns. */
static const struct {
    cg_cell_field field;
    averaging kind;
    bool follows_stage; /* it depends on the stage's parameters, and not on the polygons alone */
} means[] = {
    {CG_CELL_SHAPE, PLAIN, false},         {CG_CELL_NEIGHBOURS, SHARE_OF_SIXES, false},
    {CG_CELL_ENERGY, PLAIN, true},         {CG_CELL_STRESS_XX, BY_AREA, true},
    {CG_CELL_SHEAR_STRESS, BY_AREA, true}, {CG_CELL_STRESS_YY, BY_AREA, true},
    {CG_CELL_ASPECT_RATIO, PLAIN, false},  {CG_CELL_NEMATIC_ORDER, PLAIN, false},
    {CG_CELL_POLAR_ORDER, PLAIN, true},    {CG_CELL_VELOCITY_ORDER, PLAIN, true},
};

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
    return weights != 0 ? sum / weights : NAN;
}

/* A periodic box bears the stress over its gaps too, as in the saved observables. */
static double share_covered(const cg_tissue *tissue, int32_t type)
{
    return type == CG_EVERY_TYPE && !cg_tissue_has(tissue, CG_OPEN)
               ? cg_tissue_area(tissue) / cg_box_area(tissue->box)
               : 1;
}

static bool add_scene(cg_measurement *m, const cg_scene *scene, int block, cg_error *error)
{
    double sums[CG_MOST_VALUES] = {0}, counts[CG_MOST_VALUES] = {0};
    for (size_t k = 0; k < CG_COUNT(means); k++) {
        const double mean =
            mean_over_cells(scene, means[k].field, means[k].kind) *
            (means[k].kind == BY_AREA ? share_covered(&scene->snapshot.tissue, m->type) : 1);
        sums[k] = isnan(mean) ? 0 : mean;
        counts[k] = !isnan(mean);
    }
    return cg_pool_add(m->pool, ROW_OF_SUMS, block, sums, error) &&
           cg_pool_add(m->pool, ROW_OF_COUNTS, block, counts, error);
}

static bool sample(cg_measurement *m, int64_t frame, int block, cg_error *error)
{
    cg_scene_request request = {frame, CG_CELL_BIT(AREA), m->type};
    for (size_t k = 0; k < CG_COUNT(means); k++)
        if (!means[k].follows_stage || cg_is_of_this_stage(m, frame))
            request.fields |= 1U << means[k].field;
    request.fields &= cg_possible_cell_fields(&m->recording);
    cg_scene scene = {0};
    const bool ok = cg_scene_fill(&scene, &m->recording, request, error) &&
                    (cg_count_of_type(&scene.snapshot.tissue, m->type) == 0 ||
                     add_scene(m, &scene, block, error));
    cg_scene_destroy(&scene);
    return ok;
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
    for (int k = 0; k < (int)CG_COUNT(means); k++)
        values[k] =
            cg_pool_mean(pool, row + ROW_OF_SUMS, k) / cg_pool_mean(pool, row + ROW_OF_COUNTS, k);
}
