/* The periodic Delaunay triangulation, as a plain one of the box with a margin of ghost images.
 * CGAL's own periodic triangulation takes square boxes only. */
#include "cellgpu/delaunay.h"

#include <stdlib.h>

#include "cellgpu/cgal.h"
#include "cellgpu/mesh.h"
#include "kernels/mesh/delaunay.h"
#include "sites.h"

typedef struct {
    cg_mesh *mesh;
    bool is_sorted;
    cg_sites sites;
    bool *is_buried;        /* in an open tissue: the cells that need no ghosts; else NULL */
    cg_xy margin;           /* in box vectors */
    cg_list points, ghosts; /* the cells and then their ghosts; and which site each ghost is */
    int64_t triangles;
    bool margin_suffices;
} padded_box;

static bool add_points(padded_box *padded, cg_error *error)
{
    const cg_sites *sites = &padded->sites;
    const cg_xy margin = padded->margin;
    padded->points.count = padded->ghosts.count = 0;
    for (int32_t cell = 0; cell < padded->mesh->cells; cell++)
        if (!cg_list_append(&padded->points, &sites->point[cell], sizeof(cg_xy), error))
            return false;

    for (int32_t cell = 0; cell < padded->mesh->cells; cell++) {
        if (padded->is_buried && padded->is_buried[cell])
            continue;
        const cg_xy at = cg_box_fraction(sites->box, sites->point[cell]);
        for (int32_t j = (int32_t)ceil(-margin.y - at.y); at.y + j <= 1 + margin.y; j++) {
            for (int32_t i = (int32_t)ceil(-margin.x - at.x); at.x + i <= 1 + margin.x; i++) {
                const cg_site ghost = {cell, cg_image_pack(i, j)};
                const cg_xy point = cg_site_point(sites, ghost);
                if (ghost.image != 0 &&
                    (!cg_list_append(&padded->points, &point, sizeof point, error) ||
                     !cg_list_append(&padded->ghosts, &ghost, sizeof ghost, error)))
                    return false;
            }
        }
    }
    return true;
}

static cg_site site_of(const padded_box *padded, int32_t point)
{
    const int32_t cells = padded->mesh->cells;
    return point < cells ? (cg_site){point, 0} : ((cg_site *)padded->ghosts.items)[point - cells];
}

/* A circle that stays within the margin is empty in the whole periodic plane. */
static bool circle_is_within_margin(const padded_box *padded, const int32_t corner[3])
{
    const cg_xy *point = padded->points.items, origin = point[corner[0]];
    const cg_xy offset =
        cg_circumcentre(cg_xy_sub(point[corner[1]], origin), cg_xy_sub(point[corner[2]], origin));
    const cg_xy centre = cg_box_fraction(padded->sites.box, cg_xy_add(origin, offset));
    const cg_xy widths = cg_box_widths(padded->sites.box);
    const double radius = 1.000001 * sqrt(cg_xy_dot(offset, offset));
    return fabs(centre.x - 0.5) + radius / widths.x < 0.5 + padded->margin.x &&
           fabs(centre.y - 0.5) + radius / widths.y < 0.5 + padded->margin.y;
}

/* Of a triangle's images, keeps the one whose lowest corner is not a ghost. */
static void keep_triangle(void *context, const int32_t corner[3])
{
    padded_box *padded = context;
    cg_site site[3];
    int lowest = 0;
    for (int k = 0; k < 3; k++) {
        site[k] = site_of(padded, corner[k]);
        if (cg_site_precedes(site[k], site[lowest]))
            lowest = k;
    }
    if (site[lowest].image != 0)
        return;
    padded->margin_suffices &= circle_is_within_margin(padded, corner);
    if (padded->triangles < cg_vertex_count(padded->mesh)) {
        for (int k = 0; k < 3; k++) {
            const cg_site at = site[(lowest + k) % 3];
            padded->mesh->corner_cell[3 * padded->triangles + k] = at.cell;
            padded->mesh->corner_image[3 * padded->triangles + k] =
                at.image - padded->sites.taken[at.cell];
        }
    }
    padded->triangles++;
}

static bool name_duplicates(const padded_box *padded, int32_t duplicates[2], cg_error *error)
{
    const int32_t a = padded->mesh->cell_id[site_of(padded, duplicates[0]).cell];
    const int32_t b = padded->mesh->cell_id[site_of(padded, duplicates[1]).cell];
    duplicates[0] = a < b ? a : b;
    duplicates[1] = a < b ? b : a;
    return cg_reject(error, "cells %d and %d are at the same point of the periodic box",
                     duplicates[0], duplicates[1]);
}

static bool widen_until_complete(padded_box *padded, double first_width, int32_t duplicates[2],
                                 cg_error *error)
{
    const cg_xy widths = cg_box_widths(padded->sites.box);
    const double most = CG_SITE_REACH - 1;
    for (int doublings = 0;; doublings++) {
        const double width = ldexp(first_width, doublings);
        padded->margin = cg_xy_of(fmin(width / widths.x, most), fmin(width / widths.y, most));
        padded->triangles = 0;
        padded->margin_suffices = true;
        if (!add_points(padded, error))
            return false;
        const cg_cgal_result result =
            cg_cgal_triangulate(padded->points.items, padded->points.count, padded->is_sorted,
                                keep_triangle, padded, duplicates);
        if (result == CG_CGAL_DUPLICATE)
            return name_duplicates(padded, duplicates, error);
        if (result != CG_CGAL_OK)
            return cg_fail(error, "CGAL could not triangulate the cells; memory may have run out");
        if (padded->margin_suffices && padded->triangles == cg_vertex_count(padded->mesh))
            return true;
        if (fmax(padded->margin.x, padded->margin.y) == most)
            return cg_reject(error, "the box is too narrow for these cells: one would wrap around "
                                    "it many times; use more cells or a squarer box");
    }
}

static int32_t bin_of(const cg_sites *sites, int32_t cell, int32_t bins)
{
    const cg_xy at = cg_box_fraction(sites->box, sites->point[cell]);
    return (int32_t)fmin(at.y * bins, bins - 1) * bins + (int32_t)fmin(at.x * bins, bins - 1);
}

/* The gap round an open tissue needs a margin as wide as the box, but few cells can see across it.
 * If the eight bins about a cell's own hold cells too, its Voronoi region ends within three bins
 * of it, and its neighbours lie within six. */
static bool find_buried_cells(padded_box *padded, cg_error *error)
{
    enum { REACH = 7 };
    const int32_t cells = padded->mesh->cells, bins = 1 + (int32_t)(sqrt(cells) / 2);
    bool *is_taken;
    if (!CG_NEW(padded->is_buried, cells, error) || !CG_NEW(is_taken, bins * bins, error))
        return false;
    for (int32_t cell = 0; cell < cells; cell++)
        is_taken[bin_of(&padded->sites, cell, bins)] = true;
    for (int32_t cell = 0; cell < cells; cell++) {
        const int32_t bin = bin_of(&padded->sites, cell, bins), i = bin % bins, j = bin / bins;
        bool is_buried = i >= REACH && j >= REACH && i < bins - REACH && j < bins - REACH;
        for (int k = 0; is_buried && k < 9; k++)
            is_buried = is_taken[bin + (k / 3 - 1) * bins + k % 3 - 1];
        padded->is_buried[cell] = is_buried;
    }
    free(is_taken);
    return true;
}

static bool triangulate(cg_tissue *tissue, bool is_sorted, int32_t duplicates[2], cg_error *error)
{
    padded_box padded = {.mesh = &tissue->mesh, .is_sorted = is_sorted};
    duplicates[0] = duplicates[1] = -1;
    const bool is_open = cg_tissue_has(tissue, CG_OPEN);
    const bool complete =
        cg_sites_create(&padded.sites, tissue, error) &&
        (!is_open || find_buried_cells(&padded, error)) &&
        widen_until_complete(&padded,
                             is_open ? 1.5 * tissue->box.lx : 5 * cg_spacing_in_box(tissue),
                             duplicates, error);
    free(padded.is_buried);
    cg_sites_destroy(&padded.sites);
    free(padded.points.items);
    free(padded.ghosts.items);
    return complete && cg_mesh_link(&tissue->mesh, error);
}

bool cg_triangulate(cg_tissue *tissue, int32_t duplicates[2], cg_error *error)
{
    return triangulate(tissue, false, duplicates, error);
}

bool cg_triangulate_sorted(cg_tissue *tissue, int32_t duplicates[2], cg_error *error)
{
    return triangulate(tissue, true, duplicates, error);
}

/* Whether the edge from a corner to the next counts, if it is new. */
static bool is_a_rearrangement(const cg_tissue *tissue, int32_t corner)
{
    return !cg_has_discs(tissue) ||
           cg_edge_makes_a_t1(cg_tissue_spoke(tissue, corner, cg_next(corner)),
                              cg_tissue_spoke(tissue, corner, cg_previous(corner)),
                              cg_tissue_spoke(tissue, cg_swing_back(&tissue->mesh, corner),
                                              cg_next(cg_swing_back(&tissue->mesh, corner))),
                              tissue->cell_radius);
}

bool cg_repair_globally(cg_tissue *tissue, cg_error *error)
{
    const cg_mesh *mesh = &tissue->mesh;
    const size_t corners = (size_t)cg_corner_count(mesh), size = sizeof(int32_t);
    int32_t *copies, duplicates[2];
    if (!CG_NEW(copies, 3 * corners + mesh->cells, error))
        return false;
    const cg_mesh old = {mesh->cells,
                         0,
                         mesh->cell_id,
                         memcpy(copies + 3 * corners, mesh->first_corner, mesh->cells * size),
                         memcpy(copies, mesh->corner_cell, corners * size),
                         memcpy(copies + corners, mesh->corner_image, corners * size),
                         memcpy(copies + 2 * corners, mesh->opposite, corners * size)};
    const bool ok = cg_triangulate(tissue, duplicates, error);
    for (int32_t edge = 0; ok && edge < cg_corner_count(mesh); edge++) {
        const int32_t from = cg_next(edge), to = cg_previous(edge);
        tissue->rearrangements +=
            edge < mesh->opposite[edge] &&
            !cg_mesh_has_edge(&old, mesh->corner_cell[from], mesh->corner_cell[to],
                              cg_image_between(mesh, from, to)) &&
            is_a_rearrangement(tissue, from);
    }
    free(copies);
    return ok;
}
