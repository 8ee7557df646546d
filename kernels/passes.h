/* The passes over cells or vertices, for one group at a time. A back end only loops over them. */
#pragma once

#include "active.h"
#include "avm.h"
#include "spv.h"

/* Passes over the whole tissue always share their counters with other threads. */
CG_KERNEL cg_team cg_everyone(void)
{
    const cg_team team = {0, INT32_MAX};
    return team;
}

CG_KERNEL cg_tally *cg_tally_of(const cg_view *view, int64_t step)
{
    return &view->progress->tally[step & (CG_TALLIES - 1)];
}

CG_KERNEL float cg_longest_stride(const cg_tally *tally)
{
    const uint32_t bits = tally->longest_stride;
    float length;
    memcpy(&length, &bits, sizeof length);
    return length;
}

/* The number of cells (SPV) or vertices (AVM) that move. */
CG_KERNEL int32_t cg_moving_points(const cg_view *view, cg_model model)
{
    return model == CG_SPV ? view->mesh.cells : 2 * view->mesh.cells;
}

/* Reports long strides, which are rare. Positive floats order as their bits do, NaN last. */
CG_KERNEL void cg_watch_strides(const cg_view *view, const cg_group *group, int64_t step,
                                cg_vec stride, cg_vec force)
{
    const cg_real squared = cg_dot(stride, stride);
    const cg_real calm = cg_all(view->calm_length);
    const uint32_t hurried = group->live & ~cg_lanes_in(cg_less(squared, calm * calm));
    if (!hurried)
        return;

    cg_tally *tally = cg_tally_of(view, step);
    const cg_real length = cg_sqrt(squared);
    const cg_real thrown = cg_all(view->mobility * view->dt) * cg_sqrt(cg_dot(force, force));
    for (int lane = 0; lane < CG_LANES; lane++) {
        if (!(hurried >> lane & 1))
            continue;
        const float rounded = (float)CG_LANE(length, lane);
        uint32_t bits;
        memcpy(&bits, &rounded, sizeof bits);
        cg_atomic_max(cg_everyone(), &tally->longest_stride, bits & 0x7FFFFFFFU);
        if ((double)CG_LANE(thrown, lane) > view->jump_length)
            cg_atomic_add(cg_everyone(), &tally->jumps, 1);
        if ((double)CG_LANE(thrown, lane) > view->spacing)
            cg_atomic_add(cg_everyone(), &tally->leaps, 1);
    }
}

/* The force on a group of moving points, and their velocity, after `step` steps. */
CG_KERNEL cg_vec cg_velocity(const cg_view *view, cg_model model, const cg_ring *ring, int64_t step,
                             cg_vec *force)
{
    cg_vec propulsion;
    if (model == CG_SPV) {
        propulsion = cg_propulsion(view, ring->group);
        *force = cg_spv_force(view, ring);
    } else {
        *force = cg_avm_force(view, ring, cg_points_at(view, step), &propulsion);
    }
    return cg_active_velocity(view, *force, propulsion);
}

CG_KERNEL void cg_move(const cg_view *view, cg_model model, const cg_ring *ring, int64_t step)
{
    const cg_group *group = ring->group;
    cg_vec force;
    const cg_vec stride =
        cg_scale(cg_all(view->dt), cg_velocity(view, model, ring, step - 1, &force));
    cg_displace_points(view, group, step, stride);
    cg_watch_strides(view, group, step, stride, force);
}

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

CG_KERNEL void cg_report_motion(const cg_view *view, cg_model model, const cg_ring *ring,
                                int64_t step)
{
    const cg_group *group = ring->group;
    cg_vec force;
    const cg_vec velocity = cg_velocity(view, model, ring, step, &force);
    if (view->force)
        cg_group_store_vec(group, view->force, force);
    if (view->velocity)
        cg_group_store_vec(group, view->velocity, velocity);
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
    return view->progress->step + ((int)stage < CG_STAGES_PER_STEP);
}

/* The stages that read the rows. */
CG_KERNEL uint32_t cg_run_stage(const cg_view *view, cg_model model, cg_stage stage,
                                const cg_ring *ring, int64_t step)
{
    const cg_group *group = ring->group;
    cg_shape shape;
    if (stage == CG_STAGE_MOVE) {
        cg_move(view, model, ring, step);
    } else if (stage == CG_STAGE_MEASURE) {
        cg_turn_directors(view, group, step);
        return cg_measure(view, model, ring, step, &shape) & group->live;
    } else if (stage == CG_STAGE_PATCH) {
        cg_measure(view, model, ring, step, &shape);
    } else if (stage == CG_STAGE_SURVEY) {
        cg_measure(view, model, ring, step, &shape);
        cg_group_store(group, view->area, shape.area);
        cg_group_store(group, view->perimeter, shape.perimeter);
        cg_group_store(group, view->energy, cg_cell_energy(view, group, shape));
    } else {
        cg_report_motion(view, model, ring, step);
    }
    return 0;
}

/* Runs any stage but the repair on elements first, first + 1, ... of `size`. Returns the lanes that
 * the measure stage suspects, for cg_list_suspects(). */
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
    for (int lane = 0; stage == CG_STAGE_PATCH && lane < CG_LANES && first + lane < size; lane++)
        cg_build_ring(view, model, group.member[lane]);

    const bool over_vertices =
        model == CG_AVM && (stage == CG_STAGE_MOVE || stage == CG_STAGE_REPORT);
    const cg_ring ring = cg_ring_of(over_vertices ? &view->links : &view->ring, &group);
    /* A vector build gets a second copy of the step's kernels, without the rare cases. A GPU does
     * not, since a warp with both kinds of cell would run both. */
    const cg_ring plain_ring = {&group, ring.length, true};
    if (CG_LANES > 1 && (int)stage < CG_STAGES_PER_STEP && ring.plain)
        return cg_run_stage(view, model, stage, &plain_ring, step);
    return cg_run_stage(view, model, stage, &ring, step);
}
