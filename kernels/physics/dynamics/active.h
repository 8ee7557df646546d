/* dr/dt = mobility F + v0 n, where the director n = (cos theta, sin theta) turns by rotational
 * diffusion, and may align. Integrated with the Euler-Maruyama rule. */
#pragma once

#include "kernels/physics/dynamics/motion.h"

CG_KERNEL cg_vec cg_propulsion(const cg_view *view, const cg_group *cells)
{
    return cg_scale(cg_group_parameter(view, cells, CG_V0),
                    cg_unit_vector(cg_group_reals(cells, view->director)));
}

/* The same, where alignment has kept the unit vectors. */
CG_KERNEL cg_vec cg_propulsion_along_headings(const cg_view *view, const cg_group *cells)
{
    return cg_scale(cg_group_parameter(view, cells, CG_V0),
                    cg_group_vec(cells, view->motion.heading));
}

CG_KERNEL cg_vec cg_active_velocity(const cg_view *view, const cg_movers *points)
{
    return cg_scale_add(cg_all(view->now.mobility), points->force, points->propulsion);
}

CG_KERNEL cg_vec cg_active_step(const cg_view *view, cg_movers *points)
{
    return cg_scale(cg_all(view->now.dt), cg_active_velocity(view, points));
}

/* The change of theta: a normal angle of variance 2 dr dt, less any lap that would take theta
 * beyond -pi or pi. */
CG_KERNEL cg_real cg_director_turn(const cg_view *view, const cg_group *cells, cg_real normal)
{
    const cg_real spread = cg_all(view->now.root_2dt) * cg_group_parameter_root(view, cells, CG_DR);
    const cg_real turn = spread * normal;
    const cg_real turned = cg_group_reals(cells, view->director) + turn;
    const cg_real laps = cg_fma(turned, cg_all(0.5 / CG_PI), cg_rounder()) - cg_rounder();
    return cg_fma(laps, cg_all(-2 * CG_PI), turn);
}

/* d theta / dt = self_alignment (n x v) / |v| + neighbour_alignment <n x n_j>. Only the direction
 * of `velocity` counts, and `headings` is the sum of n_j over all the sides. */
CG_KERNEL double cg_alignment_rate(const cg_conditions *conditions, cg_xy heading, cg_xy velocity,
                                   cg_xy headings, double sides)
{
    const double speed = sqrt(cg_xy_dot(velocity, velocity));
    const double sine = cg_xy_cross(heading, velocity) / speed, to_velocity = speed > 0 ? sine : 0;
    return conditions->self_alignment * to_velocity +
           conditions->neighbour_alignment * cg_xy_cross(heading, headings) / sides;
}
