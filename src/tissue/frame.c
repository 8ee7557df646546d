#include "cellgpu/frame.h"

#include <stdlib.h>

#include "cellgpu/polygons.h"
#include "cellgpu/sort.h"

void cg_frame_destroy(cg_frame *frame)
{
    free(frame->cell_order);
    free(frame->vertex_order);
    frame->cell_order = frame->vertex_order = NULL;
    cg_contacts_destroy(&frame->contacts);
}

static bool renew_orders(cg_frame *frame, cg_error *error)
{
    const cg_tissue *tissue = frame->tissue;
    cg_frame_destroy(frame);
    frame->cell_order = cg_order_by_id(tissue->mesh.cell_id, tissue->mesh.cells, error);
    if (!frame->cell_order || tissue->model == CG_SPV)
        return frame->cell_order != NULL;
    frame->vertex_order = cg_order_by_id(tissue->vertex_id, cg_tissue_points(tissue), error);
    return frame->vertex_order != NULL;
}

/* Those that are inside out count too. */
static int64_t count_crossed_cells(const cg_tissue *tissue, const cg_observation *observed)
{
    int64_t crossed = 0;
    for (int32_t cell = 0; tissue->model == CG_AVM && cell < tissue->mesh.cells; cell++)
        crossed += observed->may_cross[cell] && (cg_polygon_of(tissue, cell).area <= 0 ||
                                                 cg_polygon_crosses_itself(tissue, cell));
    return crossed;
}

static bool all_finite(const cg_xy *vectors, int32_t count)
{
    for (int32_t i = 0; vectors && i < count; i++)
        if (!isfinite(vectors[i].x) || !isfinite(vectors[i].y))
            return false;
    return true;
}

static double largest_free_force(const cg_tissue *tissue, const cg_observation *observed,
                                 uint32_t pinned_types)
{
    double largest = 0;
    for (int32_t point = 0; point < cg_tissue_points(tissue); point++)
        if (!pinned_types ||
            !cg_point_is_pinned(&tissue->mesh, tissue->model, tissue->species, pinned_types, point))
            largest = fmax(largest, cg_xy_dot(observed->force[point], observed->force[point]));
    return sqrt(largest);
}

static bool refuse(int64_t step, cg_error *error)
{
    return cg_fail(error, "step %lld: a cell's shape, energy or force is not a finite number; %s",
                   (long long)step, step ? "lower run.dt" : "check the starting state");
}

/* Every position, area and perimeter has gone into these sums. */
bool cg_check_sample(const cg_sample *sample, cg_error *error)
{
    return isfinite(sample->energy + sample->shape_index + sample->msd + sample->kinetic_energy +
                    sample->stress.xx + sample->stress.yy) ||
           refuse(sample->step, error);
}

bool cg_frame_update(cg_frame *frame, cg_sample sample, cg_error *error)
{
    const cg_tissue *tissue = frame->tissue;
    const cg_observation *observed = frame->observed;
    const int32_t points = cg_tissue_points(tissue);
    assert(sample.step == tissue->step);
    if (!cg_check_sample(&sample, error) || !renew_orders(frame, error))
        return false;
    if ((cg_has_discs(tissue) && !cg_find_contacts(tissue, &frame->contacts, error)) ||
        (cg_tissue_has(tissue, CG_RIM) &&
         !cg_measure_outline(tissue, observed, &frame->contacts, frame->cell_order,
                             frame->vertex_order, &frame->outline, error)))
        return false;
    frame->sample = sample;
    frame->crossed_cells = count_crossed_cells(tissue, observed);
    if (observed->force)
        frame->largest_force =
            largest_free_force(tissue, observed, frame->conditions->pinned_types);
    return (all_finite(observed->force, points) && all_finite(observed->velocity, points)) ||
           refuse(sample.step, error);
}
