#include "one_ring.h"

#include <stdlib.h>

#include "cellgpu/cgal.h"

/* In cell spacings. Around a larger hole, a global triangulation is cheaper. */
static const double widest_search = 24;

bool cg_ring_finder_create(cg_ring_finder *finder, const cg_tissue *tissue, cg_error *error)
{
    *finder = (cg_ring_finder){.tissue = tissue};
    return cg_sites_create(&finder->sites, tissue, error) &&
           cg_cell_list_build(&finder->bins, finder->sites.box, finder->sites.point,
                              tissue->mesh.cells, cg_spacing_in_box(tissue), error);
}

void cg_ring_finder_destroy(cg_ring_finder *finder)
{
    cg_sites_destroy(&finder->sites);
    cg_cell_list_destroy(&finder->bins);
    free(finder->candidates.items);
    free(finder->points.items);
    free(finder->ring.items);
    free(finder->circles.items);
}

static double diameter(cg_xy centre)
{
    return 2.000001 * sqrt(cg_xy_dot(centre, centre));
}

/* If the old neighbours still enclose the cell, every true neighbour lies in the circumcircle of
 * one of the old triangles. Lists their centres, and gives the radius that covers them all. */
static bool list_old_circles(cg_ring_finder *finder, int32_t cell, double *radius, cg_error *error)
{
    const cg_tissue *tissue = finder->tissue;
    const cg_mesh *mesh = &tissue->mesh;
    const int32_t first = mesh->first_corner[cell];
    int32_t corner = first;
    *radius = 0;
    finder->circles.count = 0;
    do {
        const cg_xy u = cg_tissue_spoke(tissue, corner, cg_next(corner));
        const cg_xy v = cg_tissue_spoke(tissue, corner, cg_previous(corner));
        if (!(cg_xy_cross(u, v) > 0)) {
            *radius = INFINITY;
            return true;
        }
        const cg_xy centre = cg_circumcentre(u, v);
        *radius = fmax(*radius, 1.001 * diameter(centre));
        if (!cg_list_append(&finder->circles, &centre, sizeof centre, error))
            return false;
        corner = cg_swing(mesh, corner);
    } while (corner != first);
    return true;
}

typedef struct {
    cg_ring_finder *finder;
    int32_t cell;
    double radius;
    cg_error *error;
    bool ok;
} search;

static void add_candidate(search *s, cg_site site, cg_xy point)
{
    const int32_t room = 0;
    s->ok = s->ok && cg_list_append(&s->finder->candidates, &site, sizeof site, s->error) &&
            cg_list_append(&s->finder->points, &point, sizeof point, s->error) &&
            cg_list_append(&s->finder->ring, &room, sizeof room, s->error);
}

static void consider(void *context, int32_t cell, cg_image image)
{
    search *s = context;
    const cg_site site = {cell, image};
    const cg_xy point = cg_site_point(&s->finder->sites, site);
    const cg_xy to = cg_xy_sub(point, s->finder->sites.point[s->cell]);
    const double squared = cg_xy_dot(to, to);
    if ((cell == s->cell && image == 0) || squared > s->radius * s->radius)
        return;
    const cg_xy *circle = s->finder->circles.items;
    bool inside = s->finder->circles.count == 0;
    for (size_t k = 0; k < s->finder->circles.count && !inside; k++)
        inside = squared <= 2.002 * cg_xy_dot(to, circle[k]);
    if (inside)
        add_candidate(s, site, point);
}

/* A ring is the true one if the search covered all of its circumcircles. */
static bool ring_is_covered(const cg_ring_finder *finder, size_t length, double radius)
{
    const cg_xy *point = finder->points.items;
    const int32_t *ring = finder->ring.items;
    for (size_t k = 0; k < length; k++) {
        const cg_xy u = cg_xy_sub(point[ring[k]], point[0]);
        const cg_xy v = cg_xy_sub(point[ring[(k + 1) % length]], point[0]);
        if (!(diameter(cg_circumcentre(u, v)) <= radius))
            return false;
    }
    return true;
}

static bool append_ring(const cg_ring_finder *finder, int32_t cell, size_t length,
                        cg_list *neighbours, cg_error *error)
{
    const cg_site *candidates = finder->candidates.items;
    const int32_t *ring = finder->ring.items;
    for (size_t k = 0; k < length; k++) {
        cg_site site = candidates[ring[k]];
        site.image += finder->sites.taken[cell] - finder->sites.taken[site.cell];
        if (!cg_list_append(neighbours, &site, sizeof site, error))
            return false;
    }
    return true;
}

bool cg_ring_finder_find(cg_ring_finder *finder, int32_t cell, cg_list *neighbours, cg_error *error)
{
    const double spacing = cg_spacing_in_box(finder->tissue);
    const cg_xy widths = finder->bins.widths, centre = finder->sites.point[cell];
    const double limit =
        fmin(widest_search * spacing, (CG_SITE_REACH - 2) * fmin(widths.x, widths.y));
    search s = {.finder = finder, .cell = cell, .error = error, .ok = true};
    if (!list_old_circles(finder, cell, &s.radius, error))
        return false;
    if (!(s.radius < 4 * spacing)) {
        finder->circles.count = 0;
        s.radius = 2.5 * spacing;
    }

    while (s.radius <= limit) {
        finder->candidates.count = finder->points.count = finder->ring.count = 0;
        add_candidate(&s, (cg_site){cell, 0}, centre);
        cg_cell_list_visit(&finder->bins, centre, s.radius, consider, &s);
        if (!s.ok)
            return false;
        size_t length = 0;
        const cg_cgal_result result =
            cg_cgal_ring(finder->points.items, finder->points.count, finder->ring.items, &length);
        if (result == CG_CGAL_OK && ring_is_covered(finder, length, s.radius))
            return append_ring(finder, cell, length, neighbours, error);
        if (result != CG_CGAL_OK && result != CG_CGAL_OPEN)
            break;
        finder->circles.count = 0;
        s.radius *= 1.5;
    }
    return true;
}
