/* The stage of nvt and fire that looks at the whole tissue: global sums, and what follows from
 * them. */
#pragma once

#include "kernels/lanes/elementary.h"
#include "kernels/state/view.h"

/* Advances link k of the Nose-Hoover chain by h, under the friction of the link above it. */
CG_KERNEL void cg_advance_link(double friction[CG_CHAIN_LENGTH], int k, double drive, double h)
{
    const double above = k + 1 < CG_CHAIN_LENGTH ? cg_exp(-friction[k + 1] * h / 2) : 1;
    friction[k] = (friction[k] * above + drive * h) * above;
}

/* The first link has the mass g T tau^2, and the others T tau^2. */
CG_KERNEL double cg_link_drive(const cg_view *view, const double *friction, int k, double speed2)
{
    const double per_tau2 = 1 / (view->thermostat_time * view->thermostat_time);
    if (k == 0)
        return (speed2 / (view->freedoms * view->temperature) - 1) * per_tau2;
    return (k == 1 ? view->freedoms : 1) * friction[k - 1] * friction[k - 1] - per_tau2;
}

CG_KERNEL void cg_steer_thermostat(const cg_view *view, cg_control *control, double speed2)
{
    double *friction = control->friction;
    for (int k = CG_CHAIN_LENGTH - 1; k >= 0; k--)
        cg_advance_link(friction, k, cg_link_drive(view, friction, k, speed2), view->dt / 2);
    for (int k = 0; k < CG_CHAIN_LENGTH; k++)
        cg_advance_link(friction, k, cg_link_drive(view, friction, k, speed2), view->dt / 2);
    control->loss = 1 - cg_exp(-friction[0] * view->dt / 2);
}

/* The rules of Bitzek et al., with their usual constants. Returns whether the minimum is reached:
 * the forces are below the tolerance, and were measured in a step that moved nothing. */
CG_KERNEL bool cg_steer_fire(const cg_view *view, cg_control *control, cg_sums sums)
{
    const bool small =
        !view->restarts && sums.largest_force2 <= view->force_tolerance * view->force_tolerance;
    const bool settled = small && control->resting != 0;
    control->resting = small;
    if (view->restarts || sums.power < 0) {
        control->dt = view->restarts                ? view->dt
                      : control->dt > view->dt / 25 ? control->dt / 2
                                                    : control->dt;
        control->mixing = 0.1;
        control->loss = 1;
        control->turn = control->downhill_steps = 0;
        return settled;
    }
    if (++control->downhill_steps > 5) {
        control->dt = 1.1 * control->dt < 10 * view->dt ? 1.1 * control->dt : 10 * view->dt;
        control->mixing *= 0.99;
    }
    control->loss = control->mixing;
    control->turn = sums.force2 > 0 ? control->mixing * sqrt(sums.speed2 / sums.force2) : 0;
    return settled;
}

CG_KERNEL cg_sums cg_sum_range(const cg_sums *terms, cg_share range)
{
    cg_sums sums = {0, 0, 0, 0};
    for (int32_t i = range.first; i < range.end; i++) {
        const cg_sums term = terms[i];
        sums.speed2 += term.speed2;
        sums.force2 += term.force2;
        sums.power += term.power;
        if (!(term.largest_force2 <= sums.largest_force2))
            sums.largest_force2 = term.largest_force2;
    }
    return sums;
}

/* By one team. The sum is a fixed tree of two levels over the ids, whatever the team's size. */
CG_KERNEL void cg_steer(const cg_view *view, int32_t points, cg_team team, int64_t step)
{
    const cg_share mine = cg_share_of(team, CG_PARTIAL_SUMS), all = {0, CG_PARTIAL_SUMS};
    for (int32_t part = mine.first; part < mine.end; part++) {
        const cg_team branch = {part, CG_PARTIAL_SUMS};
        view->partial_sums[part] = cg_sum_range(view->terms, cg_share_of(branch, points));
    }
    cg_team_wait(team);
    if (team.rank != 0)
        return;
    const cg_sums sums = cg_sum_range(view->partial_sums, all);
    if (view->dynamics == CG_NVT)
        cg_steer_thermostat(view, &view->progress->control, sums.speed2);
    else if (cg_steer_fire(view, &view->progress->control, sums))
        view->progress->last_step = step;
}
