/* Growth, division and death: the chances of each, and what keeps the density. */
#pragma once

#include "kernels/lanes/elementary.h"
#include "kernels/lanes/philox.h"
#include "kernels/state/view.h"

/* A cell's expected number of descendants is then exactly exp((division - death) t). */
CG_KERNEL cg_fate cg_fate_of(cg_life life, double interval)
{
    const cg_fate fate = {cg_exp(life.division_rate * interval) - 1,
                          1 - cg_exp(-life.death_rate * interval),
                          cg_exp(life.growth_rate * interval), life.division_size};
    return fate;
}

/* CG_DIVISION, CG_DEATH, or CG_EVENT_KINDS for neither. */
CG_KERNEL cg_event_kind cg_draw_fate(cg_fate fate, double a0, cg_random_block bits)
{
    if (cg_fine_uniform(bits.word[0], bits.word[1]) < fate.death_chance)
        return CG_DEATH;
    const bool is_ripe = fate.division_size > 0 && a0 >= fate.division_size;
    return is_ripe || cg_fine_uniform(bits.word[2], bits.word[3]) < fate.division_chance
               ? CG_DIVISION
               : CG_EVENT_KINDS;
}

CG_KERNEL cg_xy cg_cut_direction(uint64_t seed, int64_t step, int32_t id)
{
    const uint32_t bits = cg_philox(seed, CG_RANDOM_CUT, id, step).word[0];
    const cg_vec unit = cg_unit_vector(cg_all(2 * CG_PI * 0x1p-32 * (double)bits));
    return cg_xy_of((double)unit.x, (double)unit.y);
}

/* SPV daughters lie half the distance to the nearest centre apart, and finite ones at most a
 * radius. Much closer, and the side between them would spin faster than a time step can follow. */
CG_KERNEL double cg_offset_of_daughters(double nearest, double cell_radius)
{
    return (cell_radius > 0 && 2 * cell_radius < nearest ? 2 * cell_radius : nearest) / 4;
}

/* In proportion to the sum of a0. */
CG_KERNEL double cg_total_weight(const cg_population *population)
{
    double sum = 0;
    for (int type = 0; type < CG_MOST_TYPES; type++)
        sum += population->weight[type];
    return sum;
}
