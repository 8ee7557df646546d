/* The passes over cells or vertices, for one group at a time. A back end only loops over them. */
#pragma once

#include "kernels/passes/align.h"
#include "kernels/passes/move.h"

/* An AVM edge shorter than this may need a T1. One that passed through zero is at most two strides
 * long. The margin covers rounding, since t1.h makes the exact decision. */
CG_KERNEL cg_real cg_suspect_length(const cg_view *view, int64_t step)
{
    const double reach = 2 * (double)cg_longest_stride(cg_tally_of(view, step));
    return cg_all(1.0001 * (reach > view->t1_length ? reach : view->t1_length));
}

/* Stores the cells' records for the next move, and returns the lanes that may need a flip. */
CG_KERNEL uint32_t cg_measure(const cg_view *view, cg_model model, const cg_ring *ring,
                              int64_t step, cg_shape *shape)
{
    const cg_group *cells = ring->group;
    const void *points = cg_points_at(view, step);
    uint32_t suspects;
    cg_vec vector;
    if (model == CG_SPV) {
        vector = cg_gather_points(points, cells->member);
        *shape = cg_spv_shape(view, ring, points, vector, &suspects);
    } else {
        vector = cg_propulsion(view, cells);
        *shape = cg_avm_shape(view, ring, points, cg_suspect_length(view, step), &suspects);
    }
    cg_store_records(view, cells, vector, cg_cell_load(view, cells, *shape));
    return suspects;
}

CG_KERNEL void cg_index_point(const cg_view *view, cg_model model, int32_t index, int64_t step)
{
    cg_place_point(view, step, index, view->position[index]);
    if (index < view->mesh.cells) {
        cg_build_ring(view, model, index);
        view->changed_at[index] = 0;
    }
    if (model == CG_AVM) {
        cg_build_links(view, index);
        for (int32_t corner = 3 * index; corner < 3 * index + 3; corner++)
            view->flipped_at[corner] = 0;
    }
}

CG_KERNEL void cg_list_suspects(const cg_view *view, int64_t step, const int32_t *cells,
                                uint32_t count)
{
    const uint32_t first = cg_atomic_add(cg_everyone(), &cg_tally_of(view, step)->suspects, count);
    for (uint32_t k = 0; k < count; k++)
        view->suspects[first + k] = cells[k];
}

/* How many elements a pass covers. */
CG_KERNEL int32_t cg_pass_size(const cg_view *view, cg_model model, cg_stage stage)
{
    if (stage == CG_STAGE_PATCH)
        return (int32_t)view->progress->listed;
    return cg_stage_size(stage, model, view->mesh.cells);
}

/* A stage of a time step works on the step that it makes; any other, on the step reached. */
CG_KERNEL int64_t cg_step_of_stage(const cg_view *view, cg_stage stage)
{
    return view->progress->step + cg_stage_is_part_of_step(stage);
}

/* The stages that read the rows. */
CG_KERNEL uint32_t cg_run_stage(const cg_view *view, cg_model model, cg_stage stage,
                                const cg_ring *ring, int64_t step)
{
    const cg_group *group = ring->group;
    cg_shape shape;
    if (stage == CG_STAGE_MOVE || stage == CG_STAGE_GENERAL_MOVE) {
        cg_move(view, model, ring, step);
    } else if (stage == CG_STAGE_MEASURE) {
        if (view->dynamics == CG_ACTIVE)
            cg_turn_directors(view, group, step);
        cg_store_headings(view, group);
        return cg_measure(view, model, ring, step, &shape) & group->live;
    } else if (stage == CG_STAGE_PATCH) {
        cg_measure(view, model, ring, step, &shape);
    } else if (stage == CG_STAGE_SURVEY) {
        cg_measure(view, model, ring, step, &shape);
        cg_group_store(group, view->area, shape.area);
        cg_group_store(group, view->perimeter, shape.perimeter);
        cg_group_store(group, view->energy, cg_cell_energy(view, group, shape));
        const cg_load load = cg_cell_load(view, group, shape);
        if (view->load)
            cg_group_store_vec(group, view->load, cg_vec_of(load.pressure, load.tension));
        cg_store_headings(view, group);
    } else {
        cg_report_motion(view, model, ring, step);
    }
    return 0;
}

/* Runs any stage but the repair and the steering on elements first, first + 1, ... of `size`.
 * Returns the lanes that the measure stage suspects, for cg_list_suspects(). */
CG_KERNEL uint32_t cg_pass(const cg_view *view, cg_model model, cg_stage stage, int32_t first,
                           int32_t size, int64_t step)
{
    const cg_group group = stage == CG_STAGE_PATCH ? cg_group_listed(view->suspects, first, size)
                                                   : cg_group_at(first, size);
    if (stage == CG_STAGE_INDEX) {
        for (int lane = 0; lane < CG_LANES && first + lane < size; lane++)
            cg_index_point(view, model, first + lane, step);
        if (first < view->mesh.cells)
            cg_draw_turns(view, &group, step);
        return 0;
    }
    if (stage == CG_STAGE_ALIGN) {
        for (int lane = 0; lane < CG_LANES && first + lane < size; lane++)
            cg_align(view, model, first + lane);
        return 0;
    }
    for (int lane = 0; stage == CG_STAGE_PATCH && lane < CG_LANES && first + lane < size; lane++)
        cg_build_ring(view, model, group.member[lane]);

    const bool general = stage == CG_STAGE_GENERAL_MOVE || stage == CG_STAGE_REPORT;
    const bool over_vertices = model == CG_AVM && (stage == CG_STAGE_MOVE || general);
    cg_ring ring = cg_ring_of(over_vertices ? &view->links : &view->ring, &group);
    ring.general = general;
    /* A vector build gets a second copy of the step's kernels, without the rare cases. A GPU does
     * not, since a warp with both kinds of cell would run both. */
    const cg_ring plain_ring = {&group, ring.length, true, general};
    if (CG_LANES > 1 && cg_stage_is_part_of_step(stage) && ring.plain)
        return cg_run_stage(view, model, stage, &plain_ring, step);
    return cg_run_stage(view, model, stage, &ring, step);
}
