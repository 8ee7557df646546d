#include "cellgpu/frame.h"

#include <stdlib.h>

#include "cellgpu/memory.h"
#include "cellgpu/polygons.h"

bool cg_frame_create(cg_frame *frame, const cg_tissue *tissue, const cg_survey *survey,
                     cg_error *error)
{
    *frame = (cg_frame){.tissue = tissue, .survey = survey, .centre = tissue->position};
    return (tissue->model == CG_SPV || CG_NEW(frame->centre, tissue->capacity, error)) &&
           CG_NEW(frame->index_of_id, tissue->capacity, error) &&
           CG_NEW(frame->point_of_id, 2 * tissue->capacity, error) &&
           CG_NEW(frame->origin, tissue->capacity, error);
}

void cg_frame_destroy(cg_frame *frame)
{
    if (frame->tissue && frame->centre != frame->tissue->position)
        free(frame->centre);
    free(frame->index_of_id);
    free(frame->origin);
    free(frame->point_of_id);
    *frame = (cg_frame){0};
}

/* Fills in the centroids, and returns how many cells are crossed or inside out. */
static int64_t inspect_polygons(cg_frame *frame)
{
    const cg_tissue *tissue = frame->tissue;
    int64_t crossed = 0;
#pragma omp parallel for reduction(+ : crossed) if (tissue->mesh.cells > 2000)
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++) {
        const cg_polygon polygon = cg_polygon_of(tissue, cell);
        frame->centre[cell] = polygon.centroid;
        crossed += polygon.area <= 0 || cg_polygon_crosses_itself(tissue, cell);
    }
    return crossed;
}

static cg_xy unwrapped_centre(const cg_frame *frame, int32_t cell)
{
    const cg_wraps wraps = frame->tissue->cell_wraps[cell];
    return cg_xy_add(frame->centre[cell], cg_box_vector(frame->tissue->box, wraps.i, wraps.j));
}

static cg_xy displacement(const cg_frame *frame, int32_t id)
{
    return cg_xy_sub(unwrapped_centre(frame, frame->index_of_id[id]), frame->origin[id]);
}

static double mean_squared_displacement(cg_frame *frame)
{
    const int32_t cells = frame->tissue->mesh.cells;
    for (int32_t id = 0; !frame->has_origin && id < cells; id++)
        frame->origin[id] = unwrapped_centre(frame, frame->index_of_id[id]);

    cg_xy drift = {0, 0};
    for (int32_t id = 0; id < cells; id++)
        drift = cg_xy_add(drift, displacement(frame, id));
    drift = cg_xy_scale(1.0 / cells, drift);
    double sum = 0;
    for (int32_t id = 0; id < cells; id++) {
        const cg_xy relative = cg_xy_sub(displacement(frame, id), drift);
        sum += cg_xy_dot(relative, relative);
    }
    return sum / cells;
}

static bool all_finite(const cg_xy *vectors, int32_t count)
{
    for (int32_t i = 0; vectors && i < count; i++)
        if (!isfinite(vectors[i].x) || !isfinite(vectors[i].y))
            return false;
    return true;
}

static cg_stress total_stress(const cg_frame *frame)
{
    const double box_area = cg_box_area(frame->tissue->box);
    cg_stress total = {0, 0, 0};
    for (int32_t id = 0; id < frame->tissue->mesh.cells; id++) {
        const int32_t cell = frame->index_of_id[id];
        const double share = frame->survey->area[cell] / box_area;
        total.xx += share * frame->survey->stress[cell].xx;
        total.xy += share * frame->survey->stress[cell].xy;
        total.yy += share * frame->survey->stress[cell].yy;
    }
    return total;
}

static double kinetic_energy(cg_frame *frame)
{
    const int32_t points = cg_tissue_points(frame->tissue);
    for (int32_t point = 0; point < points; point++)
        frame->point_of_id[cg_tissue_point_ids(frame->tissue)[point]] = point;
    double sum = 0;
    for (int32_t id = 0; id < points; id++) {
        const cg_xy velocity = frame->survey->velocity[frame->point_of_id[id]];
        sum += cg_xy_dot(velocity, velocity) / 2;
    }
    return sum;
}

static double largest_free_force(const cg_tissue *tissue, const cg_survey *survey)
{
    double largest = 0;
    for (int32_t point = 0; point < cg_tissue_points(tissue); point++)
        if (!survey->pinned_types ||
            !cg_point_is_pinned(&tissue->mesh, tissue->model, tissue->species, survey->pinned_types,
                                point))
            largest = fmax(largest, cg_xy_dot(survey->force[point], survey->force[point]));
    return sqrt(largest);
}

bool cg_frame_update(cg_frame *frame, cg_error *error)
{
    const cg_tissue *tissue = frame->tissue;
    const cg_survey *survey = frame->survey;
    const int32_t cells = tissue->mesh.cells, points = cg_tissue_points(tissue);
    for (int32_t cell = 0; cell < cells; cell++)
        frame->index_of_id[tissue->mesh.cell_id[cell]] = cell;

    cg_observables seen = {.rearrangements = tissue->rearrangements};
    if (tissue->model == CG_AVM)
        seen.crossed_cells = inspect_polygons(frame);
    for (int32_t id = 0; id < cells; id++) {
        const int32_t cell = frame->index_of_id[id];
        seen.energy += survey->energy[cell];
        seen.shape_index += survey->perimeter[cell] / sqrt(fabs(survey->area[cell]));
    }
    seen.shape_index /= cells;
    seen.msd = mean_squared_displacement(frame);
    if (survey->stress)
        seen.stress = total_stress(frame);
    if (survey->velocity && survey->has_inertia)
        seen.kinetic_energy = kinetic_energy(frame);
    if (survey->force)
        seen.largest_force = largest_free_force(tissue, survey);
    frame->observables = seen;

    /* Every position, area and perimeter has gone into these sums. */
    if (!isfinite(seen.energy + seen.shape_index + seen.msd + seen.stress.xx + seen.stress.yy) ||
        !all_finite(survey->force, points) || !all_finite(survey->velocity, points))
        return cg_fail(error, "a cell's shape, energy or force is not a finite number");
    return true;
}
