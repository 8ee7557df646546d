/* Turns each director towards its cell's velocity and its neighbours' directors. */
#pragma once

#include "kernels/passes/avm.h"
#include "kernels/passes/finite.h"
#include "kernels/passes/work.h"
#include "kernels/physics/dynamics/active.h"

/* A sum over the ring of each lane. It is in double whatever the build, as the directors are. */
typedef struct {
    double x[CG_LANES], y[CG_LANES];
} cg_ring_sums;

/* Adds values[index[l]] in each live lane l. */
CG_KERNEL void cg_add_slot(cg_ring_sums *sums, const cg_xy *values, const int32_t *index,
                           cg_mask live)
{
#ifdef CG_SINGLE
    const cg_real weight = cg_keep(live, cg_all(1));
    CG_EVERY_LANE
    for (int lane = 0; lane < CG_LANES; lane++) {
        sums->x[lane] += (double)CG_LANE(weight, lane) * values[index[lane]].x;
        sums->y[lane] += (double)CG_LANE(weight, lane) * values[index[lane]].y;
    }
#else
    const cg_vec value = cg_gather_points(values, index);
    const cg_real x = cg_load_double(sums->x) + cg_keep(live, value.x);
    const cg_real y = cg_load_double(sums->y) + cg_keep(live, value.y);
    memcpy(sums->x, &x, sizeof x);
    memcpy(sums->y, &y, sizeof y);
#endif
}

/* An AVM ring holds vertices. This is the cell that an SPV ring would hold in the same slot: the
 * one after the ring's own, at that vertex. In a very small box only images tell them apart. */
CG_KERNEL int32_t cg_neighbour_at(const cg_mesh *mesh, const cg_ring *ring, cg_slot slot, int lane)
{
    const size_t first = 3 * (size_t)slot.index[lane];
    const int32_t *cell = mesh->corner_cell + first;
    int32_t neighbour = cell[0];
    CG_UNROLL
    for (int k = 0; k < 2; k++) {
        const int32_t next = cell[k + 1];
        const bool is_own =
            cell[k] == ring->group->member[lane] &&
            (ring->plain || mesh->corner_image[first + k] == -CG_LANE(slot.image, lane));
        neighbour = is_own ? next : neighbour;
    }
    return neighbour;
}

CG_KERNEL void cg_turn_directors(const cg_view *view, cg_model model, const cg_ring *ring,
                                 const cg_ring_sums *headings, const cg_ring_sums *velocities,
                                 cg_real neighbours)
{
    const int32_t first = ring->group->member[0];
    const cg_xy *heading = view->motion.heading + first, *moved = view->motion.displacement + first;
    double *director = view->director + first;
    /* Padding and lone cells have no neighbours. */
    const cg_real sides = cg_larger_of(neighbours, cg_all(1));
    CG_EVERY_LANE
    for (int lane = 0; lane < CG_LANES; lane++)
        director[lane] +=
            view->now.dt *
            cg_alignment_rate(view->conditions, cg_xy_of(heading[lane].x, heading[lane].y),
                              model == CG_SPV ? cg_xy_of(moved[lane].x, moved[lane].y)
                                              : cg_xy_of(velocities->x[lane], velocities->y[lane]),
                              cg_xy_of(headings->x[lane], headings->y[lane]),
                              (double)CG_LANE(sides, lane));
}

CG_KERNEL void cg_align(const cg_view *view, cg_model model, const cg_ring *ring)
{
    const cg_xy *heading = view->motion.heading, *displacement = view->motion.displacement;
    cg_ring_sums headings = {{0}, {0}}, velocities = {{0}, {0}};
    cg_real neighbours = cg_from_int(ring->length);
    int32_t k = 0;
    do {
        cg_slot_scratch scratch;
        const cg_slot slot = cg_ring_slot(view, model, ring, k, &scratch);
        cg_mask live = cg_ring_reaches(ring, k);
        int32_t neighbour[CG_LANES];
        if (model == CG_AVM) {
            CG_UNROLL
            for (int lane = 0; lane < CG_LANES; lane++)
                neighbour[lane] = cg_neighbour_at(&view->mesh, ring, slot, lane);
            cg_add_slot(&velocities, displacement, slot.index, live);
        }
        if (cg_has_outside(view, model)) {
            const cg_mask is_cell = cg_set_outside_aside(neighbour);
            neighbours -= cg_keep(cg_unless(live, is_cell), cg_all(1));
            live = cg_both(live, is_cell);
        }
        cg_add_slot(&headings, heading, model == CG_AVM ? neighbour : slot.index, live);
    } while (cg_lanes_in(cg_ring_reaches(ring, ++k)));
    cg_turn_directors(view, model, ring, &headings, &velocities, neighbours);
}

/* Only cells that touch are neighbours. The records still hold the centres from before the move. */
CG_KERNEL void cg_align_finite_cells(const cg_view *view, const cg_ring *ring)
{
    cg_ring_sums headings = {{0}, {0}};
    cg_real neighbours = cg_all(0);
    cg_tour tour;
    cg_tour_begin(view, ring, NULL, cg_fetch_records(view, ring->group->member).vector, &tour);
    while (tour.slot > 0) {
        const cg_side side = cg_tour_next(view, &tour);
        const cg_mask touches = cg_side_is_shared(view, side);
        cg_slot_scratch scratch;
        const cg_slot slot = cg_ring_slot(view, CG_SPV, ring, side.slot, &scratch);
        cg_add_slot(&headings, view->motion.heading, slot.index, touches);
        neighbours += cg_keep(touches, cg_all(1));
    }
    cg_turn_directors(view, CG_SPV, ring, &headings, NULL, neighbours);
}

CG_KERNEL void cg_align_pass(const cg_view *view, cg_work *work)
{
    const cg_ring ring = cg_ring_of(&view->geometry.ring, &work->group);
    cg_ring plain;
    if (work->model == CG_SPV && cg_has(view, CG_DISCS))
        cg_align_finite_cells(view, &ring);
    else if (cg_takes_plain_copy(&ring, &plain))
        cg_align(view, work->model, &plain);
    else
        cg_align(view, work->model, &ring);
}
