/* The three passes that sum an observation up into a sample: ranges, sums, and the sample itself.
 */
#pragma once

#include "kernels/passes/centres.h"
#include "kernels/state/exact_sum.h"

/* One thread's part of the first pass or of the second. */
typedef struct {
    bool adds;      /* known at compile time */
    cg_vec middle;  /* of the free cells' displacements. Squares about it lose no digits to drift */
    cg_real poison; /* zero while all terms are finite */
    cg_own_range range[CG_TERM_COUNT];
    double scale[CG_TERM_COUNT];
    cg_own_sum sum[CG_TERM_COUNT];
} cg_sampler;

CG_KERNEL void cg_offer(cg_sampler *sampler, cg_sample_term which, cg_mask counts, cg_real term)
{
    if (sampler->adds) {
        cg_add_exactly(&sampler->sum[which], sampler->scale[which], cg_keep(counts, term));
    } else {
        cg_widen_range(&sampler->range[which], counts, term);
        sampler->poison += 0 * cg_keep(counts, term);
    }
}

CG_KERNEL cg_mask cg_live_lanes(const cg_group *group, int32_t count)
{
    return cg_unless(cg_every_lane(), cg_exceeds(cg_load_int(group->member), count - 1));
}

CG_KERNEL void cg_offer_displacements(const cg_view *view, const cg_work *work, cg_sampler *sampler,
                                      cg_mask live)
{
    const cg_vec origin = cg_group_vec(&work->group, view->origin);
    const cg_vec moved = cg_sub(cg_unwrapped_centres(view, work), origin);
    cg_mask is_free = cg_both(live, cg_less(origin.x, cg_all(INFINITY)));
    if (cg_has(view, CG_PINS)) {
        int32_t pins[CG_LANES] = {0};
        for (int lane = 0; cg_has_member(work, lane); lane++)
            pins[lane] = cg_cell_is_pinned(view, work->group.member[lane]);
        const cg_mask is_pinned = cg_both(is_free, cg_exceeds(cg_load_int(pins), 0));
        is_free = cg_unless(is_free, is_pinned);
        cg_offer(sampler, CG_TERM_PINNED, is_pinned, cg_all(1));
        cg_offer(sampler, CG_TERM_PINNED_X, is_pinned, moved.x);
        cg_offer(sampler, CG_TERM_PINNED_Y, is_pinned, moved.y);
    }
    cg_offer(sampler, CG_TERM_FREE, is_free, cg_all(1));
    cg_offer(sampler, CG_TERM_FREE_X, is_free, moved.x);
    cg_offer(sampler, CG_TERM_FREE_Y, is_free, moved.y);
    const cg_vec relative = cg_sub(moved, sampler->middle);
    if (sampler->adds)
        cg_offer(sampler, CG_TERM_FREE_SQUARED, is_free, cg_dot(relative, relative));
}

CG_KERNEL void cg_offer_cells(const cg_view *view, const cg_work *work, cg_sampler *sampler)
{
    const cg_group *cells = &work->group;
    const cg_observation *seen = &view->observed;
    const cg_mask live = cg_live_lanes(cells, view->mesh.cells);
    const cg_real area = cg_group_reals(cells, seen->area);
    const cg_real size = cg_sqrt(cg_select(cg_less(area, cg_all(0)), -area, area));
    cg_offer(sampler, CG_TERM_ENERGY, live, cg_group_reals(cells, seen->energy));
    cg_offer(sampler, CG_TERM_SHAPE_INDEX, live, cg_group_reals(cells, seen->perimeter) / size);
    if (cg_has(view, CG_OPEN))
        cg_offer(sampler, CG_TERM_AREA, live, area);
    if (cg_has(view, CG_OBSERVES_STRESS)) {
        const cg_tensor stress = cg_group_tensor(cells, seen->stress);
        cg_offer(sampler, CG_TERM_VIRIAL_XX, live, area * stress.xx);
        cg_offer(sampler, CG_TERM_VIRIAL_XY, live, area * stress.xy);
        cg_offer(sampler, CG_TERM_VIRIAL_YY, live, area * stress.yy);
    }
    cg_offer_displacements(view, work, sampler, live);
}

CG_KERNEL void cg_offer_all(const cg_view *view, cg_work *work, cg_sampler *sampler)
{
    const int32_t cells = view->mesh.cells, points = cg_point_count(&view->mesh, work->model);
    for (cg_stripe s = cg_stripe_of(work->team, cells); s.next < s.end; s.next += s.step) {
        work->group = cg_group_at(s.next, cells);
        cg_offer_cells(view, work, sampler);
    }
    if (!(view->now.traits & CG_INERTIAL) || !cg_has(view, CG_OBSERVES_VELOCITY))
        return;
    for (cg_stripe s = cg_stripe_of(work->team, points); s.next < s.end; s.next += s.step) {
        const cg_group group = cg_group_at(s.next, points);
        const cg_vec velocity = cg_group_vec(&group, view->observed.velocity);
        cg_offer(sampler, CG_TERM_SPEED2, cg_live_lanes(&group, points),
                 cg_dot(velocity, velocity));
    }
}

#ifdef __CUDACC__
/* Atomics on one word wait in line. So a block finds its own ranges first, with a copy for each
 * thread of a warp, and hands in only those. */
CG_KERNEL void cg_share_ranges(cg_team team, cg_range *shared, const cg_own_range *own)
{
    CG_IN_BLOCK cg_range in_block[CG_TERM_COUNT][CG_SUM_COPIES];
    const int rank = (int)threadIdx.x;
    const cg_range empty = {0, 0};
    for (int k = rank; k < CG_TERM_COUNT * CG_SUM_COPIES; k += (int)blockDim.x)
        in_block[k / CG_SUM_COPIES][k % CG_SUM_COPIES] = empty;
    __syncthreads();
    CG_UNROLL
    for (int which = 0; which < CG_TERM_COUNT; which++)
        cg_share_range(team, &in_block[which][rank % CG_SUM_COPIES], own[which]);
    __syncthreads();
    if (rank >= CG_TERM_COUNT)
        return;
    cg_range range = empty;
    CG_UNROLL
    for (int k = 0; k < CG_SUM_COPIES; k++)
        range = cg_join_ranges(range, in_block[rank][(rank + k) % CG_SUM_COPIES]);
    cg_atomic_max(team, &shared[rank].minus_lowest, range.minus_lowest);
    cg_atomic_max(team, &shared[rank].highest, range.highest);
}
#else
CG_KERNEL void cg_share_ranges(cg_team team, cg_range *shared, const cg_own_range *own)
{
    CG_UNROLL
    for (int which = 0; which < CG_TERM_COUNT; which++)
        cg_share_range(team, &shared[which], own[which]);
}
#endif

CG_KERNEL void cg_range_pass(const cg_view *view, cg_work *work)
{
    cg_sample_totals *totals = view->sampling.totals;
    cg_sampler sampler = {false};
    CG_UNROLL
    for (int which = 0; which < CG_TERM_COUNT; which++)
        sampler.range[which] = cg_empty_range();
    cg_offer_all(view, work, &sampler);
    cg_share_ranges(work->team, totals->range, sampler.range);
    if (cg_lanes_in(cg_unless(cg_every_lane(), cg_less(sampler.poison, cg_all(1)))))
        cg_atomic_max(work->team, &totals->not_finite, 1);
}

CG_KERNEL double cg_scale_of_term(const cg_range *range, int which)
{
    const cg_xy reach =
        cg_xy_of(cg_half_width_of(range[CG_TERM_FREE_X]), cg_half_width_of(range[CG_TERM_FREE_Y]));
    return cg_scale_for(which == CG_TERM_FREE_SQUARED ? cg_xy_dot(reach, reach)
                                                      : cg_largest_in(range[which]));
}

CG_KERNEL cg_xy cg_middle_displacement(const cg_range *range)
{
    return cg_xy_of(cg_middle_of(range[CG_TERM_FREE_X]), cg_middle_of(range[CG_TERM_FREE_Y]));
}

CG_KERNEL void cg_sum_pass(const cg_view *view, cg_work *work)
{
    cg_sample_totals *totals = view->sampling.totals;
    const cg_xy middle = cg_middle_displacement(totals->range);
    cg_sampler sampler = {true, cg_vec_of(cg_all(middle.x), cg_all(middle.y))};
    CG_UNROLL
    for (int which = 0; which < CG_TERM_COUNT; which++)
        sampler.scale[which] = cg_scale_of_term(totals->range, which);
    cg_offer_all(view, work, &sampler);
    CG_UNROLL
    for (int which = 0; which < CG_TERM_COUNT; which++)
        cg_share_sum(work->team, &totals->sum[which], sampler.sum[which]);
}

/* Less the drift. Pins hold the tissue in place and move only with the box, so theirs is it. Walls
 * do not move, so between them there is none. */
CG_KERNEL double cg_mean_squared_displacement(const double *total, cg_xy middle, bool has_walls)
{
    const double free_cells = total[CG_TERM_FREE], pins = total[CG_TERM_PINNED];
    if (free_cells == 0)
        return 0;
    const cg_xy mean =
        cg_xy_of(total[CG_TERM_FREE_X] / free_cells, total[CG_TERM_FREE_Y] / free_cells);
    const cg_xy drift =
        pins > 0    ? cg_xy_of(total[CG_TERM_PINNED_X] / pins, total[CG_TERM_PINNED_Y] / pins)
        : has_walls ? cg_xy_of(0, 0)
                    : mean;
    const cg_xy offset = cg_xy_sub(mean, middle), lead = cg_xy_sub(mean, drift);
    const double variance = total[CG_TERM_FREE_SQUARED] / free_cells - cg_xy_dot(offset, offset);
    return (variance > 0 ? variance : 0) + cg_xy_dot(lead, lead);
}

/* A term that is not finite makes the energy NaN. */
CG_KERNEL void cg_sample_pass(const cg_view *view, cg_work *work)
{
    cg_sample_totals *totals = view->sampling.totals;
    double *total = totals->total;
    for (int32_t which = work->team.rank; which < CG_TERM_COUNT; which += work->team.size)
        total[which] = cg_take_sum(&totals->sum[which], cg_scale_of_term(totals->range, which));
    cg_team_wait(work->team);
    if (work->team.rank != 0)
        return;
    /* A periodic box bears the stress over its whole width, gaps included. */
    const double area = cg_has(view, CG_OPEN) ? total[CG_TERM_AREA] : cg_box_area(view->now.box);
    const cg_sample sample = {work->step,
                              view->now.strain,
                              totals->not_finite ? NAN : total[CG_TERM_ENERGY],
                              total[CG_TERM_SHAPE_INDEX] / view->mesh.cells,
                              cg_mean_squared_displacement(total,
                                                           cg_middle_displacement(totals->range),
                                                           cg_has(view, CG_WALLS)),
                              total[CG_TERM_SPEED2] / 2,
                              {total[CG_TERM_VIRIAL_XX] / area, total[CG_TERM_VIRIAL_XY] / area,
                               total[CG_TERM_VIRIAL_YY] / area}};
    cg_samples *samples = view->sampling.samples;
    samples->row[samples->count++ % view->sampling.rows] = sample;
    for (int which = 0; which < CG_TERM_COUNT; which++)
        totals->range[which].minus_lowest = totals->range[which].highest = 0;
    totals->not_finite = 0;
}
