#include "cellgpu/ellipse.h"

#include "cellgpu/contour.h"
#include "cellgpu/polygons.h"

/* Nearer to 1, the long axis would be chosen by rounding, as in a honeycomb in single precision. */
static const double least_aspect_ratio_with_an_axis = 1 + 1e-5;

/* Integrals of 1, r and r (x) r over an area. */
typedef struct {
    double area;
    cg_xy first;
    double xx, xy, yy;
} moments;

/* The triangle with its corners at the origin, u and v. */
static void add_triangle(moments *m, cg_xy u, cg_xy v)
{
    const double area = cg_xy_cross(u, v) / 2;
    const cg_xy sum = cg_xy_add(u, v);
    m->area += area;
    m->first = cg_xy_add(m->first, cg_xy_scale(area / 3, sum));
    m->xx += area / 12 * (u.x * u.x + v.x * v.x + sum.x * sum.x);
    m->xy += area / 12 * (u.x * u.y + v.x * v.y + sum.x * sum.y);
    m->yy += area / 12 * (u.y * u.y + v.y * v.y + sum.y * sum.y);
}

static moments moments_about_first_vertex(const cg_tissue *tissue, int32_t cell)
{
    const cg_mesh *mesh = &tissue->mesh;
    const int32_t first = mesh->first_corner[cell];
    const cg_xy origin = cg_vertex_at(tissue, first);
    moments m = {0};
    cg_xy last = {0, 0};
    for (int32_t corner = cg_swing(mesh, first); corner != first; corner = cg_swing(mesh, corner)) {
        const cg_xy next = cg_xy_sub(cg_vertex_at(tissue, corner), origin);
        add_triangle(&m, last, next);
        last = next;
    }
    return m;
}

/* The sector of a disc about the origin, from u to v. */
static void add_sector(moments *m, cg_xy u, cg_xy v, double angle)
{
    const double square = cg_xy_dot(u, u), split = square / 8 * (v.x * v.y - u.x * u.y);
    m->area += square * angle / 2;
    m->first = cg_xy_add(m->first, cg_xy_scale(square / 3, cg_xy_of(v.y - u.y, u.x - v.x)));
    m->xx += square * square * angle / 8 + split;
    m->xy += square / 8 * (v.y * v.y - u.y * u.y);
    m->yy += square * square * angle / 8 - split;
}

static moments moments_of_finite_cell(const cg_tissue *tissue, int32_t cell)
{
    moments m = {0};
    for (cg_contour contour = cg_contour_of(tissue, cell); cg_contour_next(&contour);) {
        const cg_xy u = cg_xy_sub(contour.side.from, tissue->position[cell]),
                    v = cg_xy_sub(contour.side.to, tissue->position[cell]);
        if (contour.side.arc > 0)
            add_sector(&m, u, v, contour.side.arc);
        else
            add_triangle(&m, u, v);
    }
    return m;
}

cg_ellipse cg_ellipse_of(const cg_tissue *tissue, int32_t cell)
{
    const moments m =
        (cg_has_discs(tissue) ? moments_of_finite_cell : moments_about_first_vertex)(tissue, cell);
    const cg_xy centroid = cg_xy_scale(1 / m.area, m.first);
    const double xx = m.xx / m.area - centroid.x * centroid.x,
                 xy = m.xy / m.area - centroid.x * centroid.y,
                 yy = m.yy / m.area - centroid.y * centroid.y;
    /* The eigenvalues are (trace + split) / 2 and (trace - split) / 2. */
    const double trace = xx + yy, split = hypot(xx - yy, 2 * xy);
    if (!(m.area > 0 && split < trace))
        return (cg_ellipse){NAN, NAN};
    const double ratio = sqrt((trace + split) / (trace - split));
    return (cg_ellipse){ratio,
                        ratio < least_aspect_ratio_with_an_axis ? NAN : atan2(2 * xy, xx - yy) / 2};
}
