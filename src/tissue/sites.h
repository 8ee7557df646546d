/* SPV centres as CGAL sees them: in the box, and rounded to a grid on which adding box vectors is
 * exact. Every image of a near-tie is then the same tie, and is decided the same way, so patches
 * agree with each other and across the seam. The rounding is about 1e-14 of the box. */
#pragma once

#include "cellgpu/tissue.h"

/* Sums stay exact for images this far from the box. */
enum { CG_SITE_REACH = 15 };

typedef struct {
    cg_box box;
    cg_xy *point;
    cg_image *taken; /* point = position - taken */
} cg_sites;

/* One image of a site. */
typedef struct {
    int32_t cell;
    cg_image image;
} cg_site;

bool cg_sites_create(cg_sites *sites, const cg_tissue *tissue, cg_error *error);
void cg_sites_destroy(cg_sites *sites);

static inline cg_xy cg_site_point(const cg_sites *sites, cg_site site)
{
    return cg_xy_add(sites->point[site.cell], cg_image_offset(sites->box, site.image));
}

static inline bool cg_site_precedes(cg_site a, cg_site b)
{
    return a.cell < b.cell || (a.cell == b.cell && a.image < b.image);
}

/* The circumcentre of the triangle (0, u, v). */
static inline cg_xy cg_circumcentre(cg_xy u, cg_xy v)
{
    const double uu = cg_xy_dot(u, u), vv = cg_xy_dot(v, v);
    return cg_xy_scale(0.5 / cg_xy_cross(u, v), cg_xy_of(uu * v.y - vv * u.y, vv * u.x - uu * v.x));
}
