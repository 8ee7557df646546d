#include "cellgpu/frame.h"

#include <stdlib.h>

#include "cellgpu/memory.h"
#include "cellgpu/polygons.h"
#include "cellgpu/sort.h"

static void free_arrays(cg_frame *frame)
{
    free(frame->cell_order);
    free(frame->vertex_order);
    free(frame->centroid);
    frame->cell_order = frame->vertex_order = NULL;
    frame->centroid = NULL;
}

void cg_frame_destroy(cg_frame *frame)
{
    free_arrays(frame);
    free(frame->origin.centre);
    *frame = (cg_frame){0};
}

static bool renew_arrays(cg_frame *frame, cg_error *error)
{
    const cg_tissue *tissue = frame->tissue;
    const int32_t cells = tissue->mesh.cells;
    free_arrays(frame);
    if (!frame->has_origin) {
        free(frame->origin.centre);
        frame->origin.count =
            cg_tissue_has(tissue, CG_LINEAGE) ? tissue->population.next_cell_id : cells;
        if (!CG_NEW(frame->origin.centre, frame->origin.count, error))
            return false;
    }
    frame->cell_order = cg_order_by_id(tissue->mesh.cell_id, cells, error);
    if (!frame->cell_order || tissue->model == CG_SPV)
        return frame->cell_order != NULL;
    frame->vertex_order = cg_order_by_id(tissue->vertex_id, 2 * cells, error);
    return frame->vertex_order && CG_NEW(frame->centroid, cells, error);
}

/* Fills in the centroids, and returns how many cells are crossed or inside out. */
static int64_t inspect_polygons(cg_frame *frame)
{
    const cg_tissue *tissue = frame->tissue;
    int64_t crossed = 0;
#pragma omp parallel for reduction(+ : crossed) if (tissue->mesh.cells > 2000)
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++) {
        const cg_polygon polygon = cg_polygon_of(tissue, cell);
        frame->centroid[cell] = polygon.centroid;
        crossed += polygon.area <= 0 || cg_polygon_crosses_itself(tissue, cell);
    }
    return crossed;
}

static cg_xy unwrapped_centre(const cg_frame *frame, int32_t cell)
{
    const cg_wraps wraps = frame->tissue->cell_wraps[cell];
    return cg_xy_add(cg_frame_centres(frame)[cell],
                     cg_box_vector(frame->tissue->box, wraps.i, wraps.j));
}

static cg_xy *origin_of(const cg_frame *frame, int32_t cell)
{
    return &frame->origin.centre[frame->tissue->mesh.cell_id[cell]];
}

static cg_xy displacement(const cg_frame *frame, int32_t cell)
{
    return cg_xy_sub(unwrapped_centre(frame, cell), *origin_of(frame, cell));
}

static bool is_pinned(const cg_frame *frame, int32_t cell)
{
    const uint32_t pinned_types = frame->conditions->pinned_types;
    return pinned_types && pinned_types >> frame->tissue->species[cell] & 1;
}

/* Over the free cells that were there in the first frame, which have the lowest ids. */
static double mean_squared_displacement(cg_frame *frame)
{
    const int32_t *order = frame->cell_order;
    int32_t cells = frame->tissue->mesh.cells;
    while (cells > 0 && frame->tissue->mesh.cell_id[order[cells - 1]] >= frame->origin.count)
        cells--;
    if (cells == 0)
        return 0;
    for (int32_t cell = 0; !frame->has_origin && cell < cells; cell++)
        *origin_of(frame, cell) = unwrapped_centre(frame, cell);
    cg_xy moved[2] = {{0, 0}, {0, 0}}; /* by the free cells, and by the pinned */
    int32_t count[2] = {0, 0};
    for (int32_t k = 0; k < cells; k++) {
        const bool pinned = is_pinned(frame, order[k]);
        moved[pinned] = cg_xy_add(moved[pinned], displacement(frame, order[k]));
        count[pinned]++;
    }
    /* Pins hold the tissue in place, and move only with the box. */
    const bool has_pins = count[true] > 0;
    const cg_xy drift = cg_xy_scale(1.0 / count[has_pins], moved[has_pins]);
    double sum = 0;
    for (int32_t k = 0; k < cells; k++) {
        const cg_xy relative = cg_xy_sub(displacement(frame, order[k]), drift);
        sum += is_pinned(frame, order[k]) ? 0 : cg_xy_dot(relative, relative);
    }
    return count[false] > 0 ? sum / count[false] : 0;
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
    for (int32_t k = 0; k < frame->tissue->mesh.cells; k++) {
        const int32_t cell = frame->cell_order[k];
        const double share = frame->observed->area[cell] / box_area;
        total.xx += share * frame->observed->stress[cell].xx;
        total.xy += share * frame->observed->stress[cell].xy;
        total.yy += share * frame->observed->stress[cell].yy;
    }
    return total;
}

static double kinetic_energy(const cg_frame *frame)
{
    double sum = 0;
    for (int32_t k = 0; k < cg_tissue_points(frame->tissue); k++) {
        const cg_xy velocity = frame->observed->velocity[cg_frame_point_order(frame)[k]];
        sum += cg_xy_dot(velocity, velocity) / 2;
    }
    return sum;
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

bool cg_frame_update(cg_frame *frame, cg_error *error)
{
    const cg_tissue *tissue = frame->tissue;
    const cg_observation *observed = frame->observed;
    const int32_t cells = tissue->mesh.cells, points = cg_tissue_points(tissue);
    if (!renew_arrays(frame, error))
        return false;

    cg_observables seen = {.rearrangements = tissue->rearrangements};
    if (tissue->model == CG_AVM)
        seen.crossed_cells = inspect_polygons(frame);
    for (int32_t k = 0; k < cells; k++) {
        const int32_t cell = frame->cell_order[k];
        seen.energy += observed->energy[cell];
        seen.shape_index += observed->perimeter[cell] / sqrt(fabs(observed->area[cell]));
    }
    seen.shape_index /= cells;
    seen.msd = mean_squared_displacement(frame);
    if (observed->stress)
        seen.stress = total_stress(frame);
    if (cg_is(frame->conditions, CG_INERTIAL))
        seen.kinetic_energy = kinetic_energy(frame);
    if (observed->force)
        seen.largest_force = largest_free_force(tissue, observed, frame->conditions->pinned_types);
    frame->observables = seen;

    /* Every position, area and perimeter has gone into these sums. */
    if (!isfinite(seen.energy + seen.shape_index + seen.msd + seen.stress.xx + seen.stress.yy) ||
        !all_finite(observed->force, points) || !all_finite(observed->velocity, points))
        return cg_fail(error, "a cell's shape, energy or force is not a finite number");
    return true;
}
