/* dv/dt = F - zeta v, where zeta is the first link of a Nose-Hoover chain. */
#pragma once

#include "kernels/physics/dynamics/nve.h"

/* The friction acts for half a step on each side of the kick. */
CG_KERNEL cg_vec cg_nvt_step(const cg_view *view, cg_movers *points)
{
    const cg_real keep = cg_all(1 - view->progress->control.loss);
    points->velocity = cg_scale(keep, cg_kick(view, points, cg_scale(keep, points->velocity)));
    return cg_scale(cg_all(view->now.dt), points->velocity);
}

CG_KERNEL cg_vec cg_nvt_velocity(const cg_view *view, const cg_movers *points)
{
    const cg_real keep = cg_all(1 - view->progress->control.loss);
    return cg_catch_up(view, points, cg_scale(keep, points->velocity));
}

/* Advances link k by half a step, under the friction of the link above it. The first link has the
 * mass g T tau^2, and the others T tau^2. */
CG_KERNEL void cg_advance_link(const cg_view *view, cg_controller *chain, int k, double speed2)
{
    double *friction = chain->state.friction;
    const double g = view->motion.freedoms, h = view->now.dt / 2;
    const double drive =
        k == 0 ? (speed2 / chain->wanted_speed2 - 1) * chain->per_tau2
               : (k == 1 ? g : 1) * friction[k - 1] * friction[k - 1] - chain->per_tau2;
    friction[k] = (friction[k] * chain->kept[k] + drive * h) * chain->kept[k];
}

/* A step goes down the chain and up again. Only the first link feels the points. */
CG_KERNEL void cg_nvt_prepare(const cg_view *view, cg_controller *chain)
{
    const double tau = view->conditions->thermostat_time;
    chain->per_tau2 = 1 / (tau * tau);
    chain->wanted_speed2 = view->motion.freedoms * view->conditions->temperature;
    chain->kept[CG_CHAIN_LENGTH - 1] = 1;
    CG_UNROLL
    for (int k = CG_CHAIN_LENGTH - 1; k > 0; k--) {
        cg_advance_link(view, chain, k, 0);
        chain->kept[k - 1] = cg_exp(-chain->state.friction[k] * (view->now.dt / 2) / 2);
    }
}

CG_KERNEL bool cg_nvt_control(const cg_view *view, cg_controller *chain, cg_sums sums)
{
    cg_advance_link(view, chain, 0, sums.speed2);
    CG_UNROLL
    for (int k = 0; k < CG_CHAIN_LENGTH; k++)
        cg_advance_link(view, chain, k, sums.speed2);
    chain->state.loss = 1 - cg_exp(-chain->state.friction[0] * view->now.dt / 2);
    return false;
}
