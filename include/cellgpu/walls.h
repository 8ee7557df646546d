/* Walls as a tissue meets them. */
#pragma once

#include "cellgpu/tissue.h"
#include "kernels/state/walls.h"

/* A finite cell feels a wall as soon as its disc touches it. */
cg_wall_line cg_line_of_wall(const cg_wall *wall, const cg_tissue *tissue);

/* Refuses a wall that cannot be what it says in this tissue's box. */
bool cg_check_wall_on(const cg_wall *wall, const cg_tissue *tissue, cg_error *error);

/* How far beyond the line the cell's centre is, or its deepest vertex; 0 if it is clear. */
double cg_depth_in_wall(const cg_wall_line *wall, const cg_tissue *tissue, int32_t cell);

/* The least distance through the wall, between two points that are clear of it. */
double cg_thickness_of_wall(const cg_wall_line *wall, cg_box box);

/* The number of directions in which all these walls let a tissue slide freely. */
int cg_free_directions(const cg_wall *walls, int count);
