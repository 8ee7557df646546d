/* E = stiffness d^2 for a point at the depth d in a wall. The force is normal to the wall, so cells
 * slide along it. Walls need a point's place in the box, and so work in double precision. */
#pragma once

#include "kernels/state/plane.h"
#include "kernels/state/walls.h"

CG_KERNEL double cg_nearest_whole(double value)
{
    return (value + 0x1.8p52) - 0x1.8p52;
}

/* To a point from the nearest image of the wall's centre. */
CG_KERNEL cg_xy cg_offset_from_wall(const cg_wall_line *wall, cg_box box, cg_xy point)
{
    const cg_xy plain = cg_xy_sub(point, wall->centre);
    const double j = cg_nearest_whole(plain.y * wall->per_period.y), x = plain.x - j * box.xy;
    return cg_xy_of(x - cg_nearest_whole(x * wall->per_period.x) * box.lx, plain.y - j * box.ly);
}

/* How far the point is beyond the core's sides, along each axis. */
CG_KERNEL cg_xy cg_beyond_core(const cg_wall_line *wall, cg_xy offset)
{
    return cg_xy_of(fabs(offset.x) - wall->half.x, fabs(offset.y) - wall->half.y);
}

/* Without a root or a branch, since few points do. */
CG_KERNEL bool cg_touches_wall(const cg_wall_line *wall, cg_box box, cg_xy point)
{
    const cg_xy beyond = cg_beyond_core(wall, cg_offset_from_wall(wall, box, point));
    const cg_xy gap = cg_xy_of(beyond.x > 0 ? beyond.x : 0, beyond.y > 0 ? beyond.y : 0);
    return (cg_xy_dot(gap, gap) > wall->radius * wall->radius) == (wall->side > 0);
}

/* The depth of a point that touches the wall, as a vector into it. */
CG_KERNEL cg_xy cg_intrusion(const cg_wall_line *wall, cg_box box, cg_xy point)
{
    const cg_xy offset = cg_offset_from_wall(wall, box, point),
                beyond = cg_beyond_core(wall, offset);
    double distance = beyond.x > beyond.y ? beyond.x : beyond.y;
    cg_xy normal = beyond.x > beyond.y ? cg_xy_of(1, 0) : cg_xy_of(0, 1);
    if (beyond.x > 0 && beyond.y > 0) {
        distance = sqrt(cg_xy_dot(beyond, beyond));
        normal = cg_xy_scale(1 / distance, beyond);
    }
    return cg_xy_scale(distance - wall->radius, cg_xy_of(offset.x < 0 ? -normal.x : normal.x,
                                                         offset.y < 0 ? -normal.y : normal.y));
}

CG_KERNEL double cg_wall_energy(const cg_wall_line *wall, cg_xy intrusion)
{
    return wall->stiffness * cg_xy_dot(intrusion, intrusion);
}

CG_KERNEL cg_xy cg_wall_force(const cg_wall_line *wall, cg_xy intrusion)
{
    return cg_xy_scale(-2 * wall->stiffness, intrusion);
}
