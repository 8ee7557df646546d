/* What acts on the points from outside the tissue: walls, and the body force. */
#pragma once

#include "kernels/physics/forces/wall.h"
#include "kernels/state/points.h"

CG_KERNEL cg_vec cg_wall_forces(const cg_view *view, const cg_group *points, int64_t step)
{
    const cg_xy *position = cg_positions_at(view, step) + points->member[0];
    const cg_box box = view->now.box;
    double x[CG_LANES] = {0}, y[CG_LANES] = {0};
    for (int32_t k = 0; k < view->conditions->wall_count; k++) {
        const cg_wall_line wall = view->conditions->wall_lines[k];
        int64_t touches[CG_LANES], any = 0;
        CG_EVERY_LANE
        for (int lane = 0; lane < CG_LANES; lane++)
            touches[lane] = cg_touches_wall(&wall, box, position[lane]);
        CG_UNROLL
        for (int lane = 0; lane < CG_LANES; lane++)
            any |= touches[lane];
        for (int lane = 0; any && lane < CG_LANES; lane++) {
            if (!touches[lane] || !(points->live >> lane & 1))
                continue;
            const cg_xy force = cg_wall_force(&wall, cg_intrusion(&wall, box, position[lane]));
            x[lane] += force.x;
            y[lane] += force.y;
        }
    }
    return cg_vec_of(cg_load_double(x), cg_load_double(y));
}

CG_KERNEL cg_vec cg_add_external_forces(const cg_view *view, const cg_group *points, int64_t step,
                                        cg_vec force)
{
    if (cg_has(view, CG_WALLS))
        force = cg_add(force, cg_wall_forces(view, points, step));
    if (cg_has(view, CG_BODY_FORCE))
        force = cg_add(force, cg_vec_of(cg_all(view->conditions->body_force_x),
                                        cg_all(view->conditions->body_force_y)));
    return force;
}

CG_KERNEL double cg_energy_in_walls(const cg_view *view, cg_xy position)
{
    double energy = 0;
    for (int32_t k = 0; k < view->conditions->wall_count; k++) {
        const cg_wall_line *wall = &view->conditions->wall_lines[k];
        if (cg_touches_wall(wall, view->now.box, position))
            energy += cg_wall_energy(wall, cg_intrusion(wall, view->now.box, position));
    }
    return energy;
}

/* The cells at a vertex share its energy equally. */
CG_KERNEL double cg_wall_energy_of_cell(const cg_view *view, cg_model model, int32_t cell,
                                        int64_t step)
{
    const cg_xy *position = cg_positions_at(view, step);
    if (model == CG_SPV)
        return cg_energy_in_walls(view, position[cell]);
    const int32_t first = view->mesh.first_corner[cell];
    int32_t corner = first;
    double energy = 0;
    do {
        const int32_t vertex = cg_triangle_of(corner);
        const int32_t *owner = view->mesh.corner_cell + 3 * (size_t)vertex;
        energy += cg_energy_in_walls(view, position[vertex]) /
                  ((owner[0] >= 0) + (owner[1] >= 0) + (owner[2] >= 0));
        corner = cg_swing(&view->mesh, corner);
    } while (corner != first);
    return energy;
}
