/* Where the cells are, in double precision whatever the run's. */
#pragma once

#include "kernels/passes/work.h"
#include "kernels/physics/centroid.h"

CG_KERNEL const cg_xy *cg_exact_positions(const cg_view *view, int64_t step)
{
    return cg_has(view, CG_FIXED_POINT) ? view->position : cg_positions_at(view, step);
}

CG_KERNEL cg_vec cg_shifted(const cg_view *view, cg_vec position, cg_real i, cg_real j)
{
    const cg_box box = view->now.box;
    return cg_add(position, cg_vec_of(i * box.lx + j * box.xy, j * box.ly));
}

CG_KERNEL cg_vec cg_next_vertex(const cg_view *view, cg_walk *walk)
{
    const cg_neighbour vertex = cg_walk_next(view, walk);
    const cg_int j = (vertex.image + 32768) >> 16, i = vertex.image - (cg_int)(j * 65536);
    return walk->ring->plain
               ? vertex.record.vector
               : cg_shifted(view, vertex.record.vector, cg_from_int(i), cg_from_int(j));
}

CG_KERNEL void cg_find_centroids(const cg_view *view, const cg_work *work, const cg_ring *ring)
{
    cg_walk walk;
    cg_walk_begin(view, CG_AVM, ring, cg_exact_positions(view, work->step), false, &walk);
    cg_fan fan = cg_fan_from(cg_next_vertex(view, &walk));
    for (int32_t k = 1; cg_lanes_in(cg_ring_reaches(ring, k)); k++)
        cg_fan_add(&fan, cg_next_vertex(view, &walk), cg_ring_reaches(ring, k));
    cg_group_store_vec(&work->group, view->observed.centroid, cg_fan_centroid(&fan));
    for (int lane = 0; lane < CG_LANES; lane++)
        view->observed.may_cross[work->group.member[lane]] = cg_lanes_in(fan.overlaps) >> lane & 1;
}

CG_KERNEL void cg_centroid_pass(const cg_view *view, cg_work *work)
{
    const cg_ring ring = cg_ring_of(&view->geometry.ring, &work->group);
    cg_ring plain;
    if (cg_takes_plain_copy(&ring, &plain))
        cg_find_centroids(view, work, &plain);
    else
        cg_find_centroids(view, work, &ring);
}

CG_KERNEL cg_vec cg_unwrapped_centres(const cg_view *view, const cg_work *work)
{
    int32_t i[CG_LANES], j[CG_LANES];
    for (int lane = 0; lane < CG_LANES; lane++) {
        i[lane] = view->cell_wraps[work->group.member[0] + lane].i;
        j[lane] = view->cell_wraps[work->group.member[0] + lane].j;
    }
    const cg_xy *centres =
        work->model == CG_AVM ? view->observed.centroid : cg_exact_positions(view, work->step);
    return cg_shifted(view, cg_group_vec(&work->group, centres), cg_from_int(cg_load_int(i)),
                      cg_from_int(cg_load_int(j)));
}

CG_KERNEL void cg_origin_pass(const cg_view *view, cg_work *work)
{
    cg_group_store_vec(&work->group, view->origin, cg_unwrapped_centres(view, work));
}
