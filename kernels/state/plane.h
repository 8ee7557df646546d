/* Single vectors in double precision, the box and its periodic images. */
#pragma once

#include "kernels/lanes/portable.h"
#include "kernels/state/types.h"

CG_KERNEL cg_image cg_image_pack(int32_t i, int32_t j)
{
    return i + 65536 * j;
}

CG_KERNEL int32_t cg_image_j(cg_image image)
{
    return (image + 32768) >> 16;
}

CG_KERNEL int32_t cg_image_i(cg_image image)
{
    return image - 65536 * cg_image_j(image);
}

CG_KERNEL cg_xy cg_xy_of(double x, double y)
{
    const cg_xy result = {x, y};
    return result;
}

CG_KERNEL cg_xy cg_xy_add(cg_xy a, cg_xy b)
{
    return cg_xy_of(a.x + b.x, a.y + b.y);
}

CG_KERNEL cg_xy cg_xy_sub(cg_xy a, cg_xy b)
{
    return cg_xy_of(a.x - b.x, a.y - b.y);
}

CG_KERNEL cg_xy cg_xy_scale(double factor, cg_xy a)
{
    return cg_xy_of(factor * a.x, factor * a.y);
}

CG_KERNEL double cg_xy_dot(cg_xy a, cg_xy b)
{
    return a.x * b.x + a.y * b.y;
}

CG_KERNEL double cg_xy_cross(cg_xy a, cg_xy b)
{
    return a.x * b.y - a.y * b.x;
}

/* i times the first box vector plus j times the second. */
CG_KERNEL cg_xy cg_box_vector(cg_box box, double i, double j)
{
    return cg_xy_of(i * box.lx + j * box.xy, j * box.ly);
}

CG_KERNEL cg_xy cg_deform(cg_deformation map, cg_xy a)
{
    return cg_xy_of(map.along_x * a.x + map.shear * a.y, map.along_y * a.y);
}

CG_KERNEL cg_xy cg_undeform(cg_deformation map, cg_xy a)
{
    const double y = a.y / map.along_y;
    return cg_xy_of((a.x - map.shear * y) / map.along_x, y);
}

CG_KERNEL cg_xy cg_image_offset(cg_box box, cg_image image)
{
    return cg_box_vector(box, cg_image_i(image), cg_image_j(image));
}

CG_KERNEL double cg_box_area(cg_box box)
{
    return box.lx * box.ly;
}
