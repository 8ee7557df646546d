#include "cellgpu/walls.h"

#include "kernels/physics/forces/wall.h"

static bool is_periodic(const cg_tissue *tissue)
{
    return !cg_tissue_has(tissue, CG_OPEN);
}

/* An obstacle that meets its own image has no end there, nor has a room that overlaps its own. */
static double half_width(const cg_wall *wall, double width, double period)
{
    return width > period || (width == period && !wall->confines) ? INFINITY : width / 2;
}

cg_wall_line cg_line_of_wall(const cg_wall *wall, const cg_tissue *tissue)
{
    const cg_region *region = &wall->region;
    const cg_xy period = is_periodic(tissue) ? cg_xy_of(tissue->box.lx, tissue->box.ly)
                                             : cg_xy_of(INFINITY, INFINITY);
    const double reach = tissue->cell_radius;
    cg_wall_line line = {.centre = region->centre,
                         .per_period = {1 / period.x, 1 / period.y},
                         .side = wall->confines ? 1 : -1,
                         .stiffness = wall->stiffness};
    if (region->shape == CG_DISC) {
        line.radius = region->radius - line.side * reach;
        return line;
    }
    const cg_xy size = cg_xy_sub(region->high, region->low);
    line.centre = cg_xy_scale(0.5, cg_xy_add(region->low, region->high));
    line.half.x = region->shape == CG_Y_STRIPE ? INFINITY : half_width(wall, size.x, period.x);
    line.half.y = region->shape == CG_X_STRIPE ? INFINITY : half_width(wall, size.y, period.y);
    if (wall->confines)
        line.half = cg_xy_sub(line.half, cg_xy_of(reach, reach));
    else
        line.radius = reach;
    return line;
}

double cg_thickness_of_wall(const cg_wall_line *wall, cg_box box)
{
    const cg_xy width =
        cg_xy_of(2 * (wall->half.x + wall->radius), 2 * (wall->half.y + wall->radius));
    if (wall->side < 0)
        return fmin(width.x, width.y);
    if (wall->per_period.x == 0)
        return INFINITY;
    return fmin(isfinite(width.x) ? box.lx - width.x : INFINITY,
                isfinite(width.y) ? box.ly - width.y : INFINITY);
}

bool cg_check_wall_on(const cg_wall *wall, const cg_tissue *tissue, cg_error *error)
{
    const cg_wall_line line = cg_line_of_wall(wall, tissue);
    const cg_box box = tissue->box;
    if (!isfinite(line.half.x) && !isfinite(line.half.y))
        return cg_reject(error, "its region covers the whole periodic box of %g by %g", box.lx,
                         box.ly);
    if (wall->confines && fmin(line.half.x, line.half.y) + line.radius <= 0)
        return cg_reject(error, "it leaves no room for a cell of radius %g", tissue->cell_radius);
    if (!(cg_thickness_of_wall(&line, box) > 0))
        return cg_reject(error,
                         "its region meets its own image in the periodic box of %g by %g, which "
                         "leaves no wall between them; make it smaller or system.box larger",
                         box.lx, box.ly);
    /* Only the nearest row of images is tried, and in a tilted box the rows are not in line. */
    if (is_periodic(tissue) && cg_box_upright(box).xy != 0 && isfinite(line.half.x) &&
        2 * (line.half.y + line.radius) >= box.ly)
        return cg_reject(error, "it does not meet its own image, since the box is tilted; give "
                                "system.box no tilt, or turn the wall along x");
    return true;
}

static double depth_of_point(const cg_wall_line *wall, const cg_tissue *tissue, int32_t point)
{
    if (!cg_touches_wall(wall, tissue->box, tissue->position[point]))
        return 0;
    const cg_xy intrusion = cg_intrusion(wall, tissue->box, tissue->position[point]);
    return sqrt(cg_xy_dot(intrusion, intrusion));
}

double cg_depth_in_wall(const cg_wall_line *wall, const cg_tissue *tissue, int32_t cell)
{
    if (tissue->model == CG_SPV)
        return depth_of_point(wall, tissue, cell);
    const int32_t first = tissue->mesh.first_corner[cell];
    int32_t corner = first;
    double depth = 0;
    do {
        depth = fmax(depth, depth_of_point(wall, tissue, cg_triangle_of(corner)));
        corner = cg_swing(&tissue->mesh, corner);
    } while (corner != first);
    return depth;
}

int cg_free_directions(const cg_wall *walls, int count)
{
    bool along_x = true, along_y = true;
    for (int k = 0; k < count; k++) {
        along_x &= walls[k].region.shape == CG_Y_STRIPE;
        along_y &= walls[k].region.shape == CG_X_STRIPE;
    }
    return along_x + along_y;
}
