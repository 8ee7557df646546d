/* Making the changes of rim_plan.h, on trial. One thread does. */
#pragma once

#include "kernels/mesh/rim_plan.h"
#include "kernels/mesh/surgery.h"
#include "kernels/mesh/t1.h"

typedef struct {
    cg_saved_vertex saved[3];
    int32_t saved_count;
    int32_t placed[2], freed[2]; /* vertices, or -1 */
    int32_t added;               /* after the last that there was */
} cg_trial;

CG_KERNEL void cg_keep_for_undo(const cg_view *view, int64_t step, int32_t vertex, cg_trial *trial)
{
    trial->saved[trial->saved_count++] = cg_save_vertex(view, step, vertex);
}

/* A new bend in the rim side that `edge` faces. It starts on top of that side's far end. */
CG_KERNEL int32_t cg_add_bend(const cg_view *view, int64_t step, int32_t edge, cg_trial *trial)
{
    const int32_t corner = cg_previous(view->mesh.opposite[edge]);
    const int32_t bend = cg_vertex_count(&view->mesh) + trial->added++;
    CG_ASSERT(bend < 2 * view->capacity);
    cg_keep_for_undo(view, step, cg_triangle_of(corner), trial);
    cg_copy_element(view, CG_AVM, CG_ON_VERTICES, bend, cg_triangle_of(corner), true);
    cg_insert_bend(&view->mesh, corner, bend);
    return bend;
}

CG_KERNEL void cg_split_side(const cg_view *view, int64_t step, int32_t edge, cg_trial *trial)
{
    const cg_xy side = cg_edge_vector(view, step, edge);
    trial->placed[0] = cg_add_bend(view, step, edge, trial);
    cg_shift_vertex(view, step, trial->placed[0], cg_xy_scale(-0.5, side));
}

/* The new junction lies on the struck side, clear of its ends, and is twice t1_length if that fits.
 */
CG_KERNEL void cg_join_rims(const cg_view *view, int64_t step, int32_t vertex,
                            const cg_rim_change *change, cg_trial *trial)
{
    const cg_segment *struck = &change->struck;
    const cg_xy along = cg_along(struck);
    const double wanted = view->now.t1_length / sqrt(cg_xy_dot(along, along));
    const double half = wanted < 0.25 ? wanted : 0.25, foot = cg_foot_on(struck, change->point);
    const double middle = foot < 2 * half ? 2 * half : foot > 1 - 2 * half ? 1 - 2 * half : foot;

    int32_t first = vertex;
    cg_xy first_is_at = {0, 0};
    if (change->edge < 0) {
        cg_keep_for_undo(view, step, vertex, trial);
    } else {
        if (cg_triangle_of(change->edge) == vertex)
            first_is_at = cg_edge_vector(view, step, change->edge);
        first = cg_add_bend(view, step, change->edge, trial);
    }
    const int32_t second = cg_add_bend(view, step, cg_next(struck->corner), trial);
    cg_shift_vertex(
        view, step, first,
        cg_xy_sub(cg_xy_add(struck->from, cg_xy_scale(middle - half, along)), first_is_at));
    cg_shift_vertex(view, step, second, cg_xy_scale(middle + half - 1, along));
    cg_join_bends(&view->mesh, first, second, cg_nearest_image(view, step, first, second));
    trial->placed[0] = first;
    trial->placed[1] = second;
}

CG_KERNEL void cg_flip_at_rim(const cg_view *view, int64_t step, int32_t edge, cg_trial *trial)
{
    const cg_quad quad = cg_quad_at(&view->mesh, edge);
    cg_t1_move_vertices(view, step, &quad);
    cg_flip(&view->mesh, &quad);
    CG_UNROLL
    for (int end = 0; end < 2; end++) {
        const int32_t vertex = trial->placed[end] = cg_triangle_of(end == 0 ? edge : quad.far_edge);
        if (quad.cell[CG_C] == CG_NO_CELL && quad.cell[CG_D] == CG_NO_CELL)
            view->mesh.opposite[3 * vertex] = 3 * vertex;
    }
}

/* The end that stays goes to the middle. */
CG_KERNEL void cg_merge_ends(const cg_view *view, int64_t step, int32_t edge, cg_trial *trial)
{
    const cg_mesh *mesh = &view->mesh;
    const bool far_goes = cg_bend_corner(mesh, cg_triangle_of(mesh->opposite[edge])) >= 0;
    const int32_t kept = far_goes ? edge : mesh->opposite[edge];
    trial->placed[0] = cg_triangle_of(kept);
    trial->freed[0] = cg_triangle_of(mesh->opposite[kept]);
    cg_shift_vertex(view, step, trial->placed[0],
                    cg_xy_scale(0.5, cg_edge_vector(view, step, kept)));
    cg_bypass_bend(mesh, cg_bend_corner(mesh, trial->freed[0]));
}

/* As a three-sided cell leaves in a T2. */
CG_KERNEL void cg_close_hole(const cg_view *view, int64_t step, int32_t edge, cg_trial *trial)
{
    const int32_t corner = cg_previous(edge);
    cg_keep_for_undo(view, step, cg_triangle_of(cg_swing_back(&view->mesh, corner)), trial);
    const cg_xy to_others = cg_xy_add(cg_edge_vector(view, step, edge),
                                      cg_edge_vector(view, step, cg_previous(corner)));
    trial->placed[0] = cg_triangle_of(corner);
    cg_shift_vertex(view, step, trial->placed[0], cg_xy_scale(1.0 / 3, to_others));
    cg_remove_three_sided(&view->mesh, corner, trial->freed);
}

CG_KERNEL void cg_begin_trial(const cg_view *view, int64_t step, int32_t vertex,
                              const cg_rim_change *change, cg_trial *trial)
{
    trial->saved_count = trial->added = 0;
    trial->placed[0] = trial->placed[1] = trial->freed[0] = trial->freed[1] = -1;
    if (change->kind == CG_SPLIT_SIDE) {
        cg_split_side(view, step, change->edge, trial);
        return;
    }
    if (change->kind == CG_JOIN_RIMS) {
        cg_join_rims(view, step, vertex, change, trial);
        return;
    }
    cg_keep_for_undo(view, step, cg_triangle_of(change->edge), trial);
    cg_keep_for_undo(view, step, cg_triangle_of(view->mesh.opposite[change->edge]), trial);
    if (change->slider >= 0)
        cg_shift_vertex(view, step, change->slider, change->slide);
    if (change->kind == CG_FLIP_EDGE)
        cg_flip_at_rim(view, step, change->edge, trial);
    else if (change->kind == CG_MERGE_ENDS)
        cg_merge_ends(view, step, change->edge, trial);
    else
        cg_close_hole(view, step, change->edge, trial);
}

/* Later changes in this step must find a vertex's two sides where they now are. */
CG_KERNEL void cg_file_again(const cg_view *view, int64_t step, int32_t vertex)
{
    const cg_team alone = {0, 1};
    const int32_t corner = cg_rim_corner(&view->mesh, vertex);
    CG_NO_UNROLL
    for (int k = 0; k < 2 && corner >= 0; k++) {
        const int32_t entry = (int32_t)view->collisions.state->rim++;
        view->collisions.rim[entry].vertex =
            k == 0 ? vertex : cg_triangle_of(cg_side_before(&view->mesh, corner));
        cg_file_rim_side(view, alone, step, entry);
    }
}

CG_KERNEL void cg_commit_trial(cg_view *view, int64_t step, cg_rim_change_kind kind,
                               const cg_trial *trial)
{
    cg_collision_state *state = view->collisions.state;
    /* The momentum is kept: a new vertex starts at rest, and one that goes hands its own on. */
    const cg_xy rest = {0, 0};
    for (int k = 0; k < 2 && cg_has(view, CG_MOMENTA); k++) {
        if (k < trial->added)
            view->momentum[cg_vertex_count(&view->mesh) + k] = rest;
        if (trial->freed[k] >= 0)
            view->momentum[trial->placed[0]] =
                cg_xy_add(view->momentum[trial->placed[0]], view->momentum[trial->freed[k]]);
    }
    for (int k = 0; k < trial->added; k++) {
        view->vertex_id[cg_vertex_count(&view->mesh)] =
            (int32_t)view->census.population->next_vertex_id++;
        view->mesh.extra_vertices++;
    }
    view->progress->rearrangements += kind == CG_FLIP_EDGE;
    view->census.population->joins += kind == CG_JOIN_RIMS;
    CG_NO_UNROLL
    for (int k = 0; k < 2; k++) {
        const int32_t vertex = trial->placed[k];
        if (trial->freed[k] >= 0)
            cg_free_triangle(&view->mesh, trial->freed[k], &state->freed);
        if (vertex < 0)
            continue;
        if (trial->freed[0] < 0)
            cg_open_junction(view, CG_AVM, vertex);
        for (int32_t corner = 3 * vertex; trial->freed[0] >= 0 && corner < 3 * vertex + 3; corner++)
            cg_adopt_junction(view, CG_AVM, corner);
        view->collisions.mark[vertex] = 1;
        view->collisions.marked[state->marked++] = vertex;
        cg_refresh_triangle(view, CG_AVM, vertex);
        cg_file_again(view, step, vertex);
    }
}

/* Returns whether the change stands. */
CG_KERNEL bool cg_try_rim_change(cg_view *view, int64_t step, int32_t vertex,
                                 const cg_rim_change *change)
{
    cg_trial trial;
    cg_begin_trial(view, step, vertex, change, &trial);
    /* So that the grid's walk passes over them. Undoing the trial restores the link. */
    int32_t gone = -1;
    CG_UNROLL
    for (int k = 0; k < 2; k++)
        if (trial.freed[k] >= 0)
            cg_free_triangle(&view->mesh, trial.freed[k], &gone);
    bool fits = true;
    CG_NO_UNROLL
    for (int k = 0; k < 2 && change->kind != CG_SPLIT_SIDE; k++)
        fits = fits && (trial.placed[k] < 0 || cg_vertex_fits(view, step, trial.placed[k]));
    if (fits)
        cg_commit_trial(view, step, change->kind, &trial);
    CG_NO_UNROLL
    for (int k = trial.saved_count - 1; k >= 0 && !fits; k--)
        cg_restore_vertex(view, step, &trial.saved[k]);
    /* That has changed the corners at which their rings start. */
    CG_NO_UNROLL
    for (int k = 0; k < trial.saved_count && !fits; k++)
        cg_refresh_triangle(view, CG_AVM, trial.saved[k].vertex);
    return fits;
}
