/* Sews the true rings of some cells into the mesh. Each corner of a true ring either exists or is
 * part of a new triangle; each old corner that is left over is part of a dead one. The patch grows
 * until it holds all three cells of every such triangle, and the new ones then take the places of
 * the dead. */
#include "cellgpu/delaunay.h"

#include <stdlib.h>

#include "cellgpu/mesh.h"
#include "kernels/mesh/delaunay.h"
#include "one_ring.h"

/* The triangle between one true neighbour of a cell and the next, counter-clockwise. */
typedef struct {
    int32_t cell;
    cg_site from, to;
    int32_t corner; /* the cell's corner in it, or -1 while it is not in the mesh */
    bool is_new;
} wedge;

typedef struct {
    cg_tissue *tissue;
    cg_list *cells;
    int32_t *place;      /* per cell: 1 + its place in `cells`, or 0 */
    cg_list first_wedge; /* size_t per listed cell, and one more */
    cg_list wedges;
    cg_list dead; /* int32_t corners */
    int64_t new_spokes;
} patch;

static bool same_site(cg_site a, cg_site b)
{
    return a.cell == b.cell && a.image == b.image;
}

static cg_site site_at(const cg_mesh *mesh, int32_t from, int32_t corner)
{
    return (cg_site){mesh->corner_cell[corner], cg_image_between(mesh, from, corner)};
}

static bool include_cell(patch *p, int32_t cell, cg_error *error)
{
    if (p->place[cell])
        return true;
    p->place[cell] = (int32_t)p->cells->count + 1;
    return cg_list_append(p->cells, &cell, sizeof cell, error);
}

static wedge *find_wedge(const patch *p, int32_t cell, cg_site from, cg_site to)
{
    const size_t *range = (size_t *)p->first_wedge.items + p->place[cell] - 1;
    wedge *wedges = p->wedges.items;
    for (size_t k = range[0]; k < range[1]; k++)
        if (same_site(wedges[k].from, from) && same_site(wedges[k].to, to))
            return &wedges[k];
    return NULL;
}

/* Whether the spoke to `added.from` counts, if it is new. `before` precedes it in the ring. */
static bool is_a_rearrangement(const cg_tissue *tissue, wedge added, cg_site before)
{
    const cg_site site[3] = {added.from, added.to, before};
    cg_xy spoke[3];
    for (int k = 0; k < 3; k++)
        spoke[k] =
            cg_xy_add(cg_xy_sub(tissue->position[site[k].cell], tissue->position[added.cell]),
                      cg_image_offset(tissue->box, site[k].image));
    return !cg_has_discs(tissue) ||
           cg_edge_makes_a_t1(spoke[0], spoke[1], spoke[2], tissue->cell_radius);
}

/* Compares a cell's true ring with the mesh, and takes in the cells of any triangle that differs.
 */
static bool add_ring(patch *p, int32_t cell, const cg_list *ring, cg_error *error)
{
    const cg_mesh *mesh = &p->tissue->mesh;
    const cg_site *site = ring->items;
    const size_t first_wedge = p->wedges.count;
    for (size_t k = 0; k < ring->count; k++) {
        const wedge added = {cell, site[k], site[(k + 1) % ring->count], -1, true};
        if (!cg_list_append(&p->wedges, &added, sizeof added, error))
            return false;
        p->new_spokes +=
            !cg_mesh_has_edge(mesh, cell, site[k].cell, site[k].image) &&
            is_a_rearrangement(p->tissue, added, site[(k + ring->count - 1) % ring->count]);
    }
    if (!cg_list_append(&p->first_wedge, &p->wedges.count, sizeof(size_t), error))
        return false;

    int32_t corner = mesh->first_corner[cell];
    do {
        const cg_site from = site_at(mesh, corner, cg_next(corner));
        const cg_site to = site_at(mesh, corner, cg_previous(corner));
        wedge *match = find_wedge(p, cell, from, to);
        if (match && match->is_new) {
            match->corner = corner;
            match->is_new = false;
        } else if (!cg_list_append(&p->dead, &corner, sizeof corner, error) ||
                   !include_cell(p, from.cell, error) || !include_cell(p, to.cell, error)) {
            return false;
        }
        corner = cg_swing(mesh, corner);
    } while (corner != mesh->first_corner[cell]);

    for (size_t k = first_wedge; k < p->wedges.count; k++) {
        const wedge *w = (wedge *)p->wedges.items + k;
        if (w->is_new &&
            (!include_cell(p, w->from.cell, error) || !include_cell(p, w->to.cell, error)))
            return false;
    }
    return true;
}

static bool grow(patch *p, bool *complete, cg_error *error)
{
    /* Past this size, triangulating everything is quicker. */
    const size_t most = 64 + (size_t)p->tissue->mesh.cells / 4;
    cg_ring_finder finder;
    cg_list ring = {0};
    bool ok = cg_ring_finder_create(&finder, p->tissue, error) &&
              cg_list_append(&p->first_wedge, &p->wedges.count, sizeof(size_t), error);
    *complete = true;
    for (size_t i = 0; ok && *complete && i < p->cells->count; i++) {
        const int32_t cell = ((int32_t *)p->cells->items)[i];
        ring.count = 0;
        ok = cg_ring_finder_find(&finder, cell, &ring, error) &&
             (ring.count == 0 || add_ring(p, cell, &ring, error));
        *complete = ring.count > 0 && p->cells->count <= most;
    }
    cg_ring_finder_destroy(&finder);
    free(ring.items);
    return ok;
}

/* The same triangle in the ring of the wedge's first neighbour. */
static wedge *next_in_triangle(const patch *p, const wedge *w)
{
    const cg_site from = {w->to.cell, w->to.image - w->from.image};
    return find_wedge(p, w->from.cell, from, (cg_site){w->cell, -w->from.image});
}

static int compare_corners(const void *a, const void *b)
{
    return *(const int32_t *)a - *(const int32_t *)b;
}

/* Every new and every dead triangle must be so in all three of its rings. */
static bool patches_agree(const patch *p)
{
    size_t new_corners = 0;
    const wedge *wedges = p->wedges.items;
    for (size_t k = 0; k < p->wedges.count; k++) {
        if (!wedges[k].is_new)
            continue;
        const wedge *next = next_in_triangle(p, &wedges[k]);
        if (!next || !next->is_new)
            return false;
        new_corners++;
    }
    if (new_corners != p->dead.count || new_corners % 3 != 0)
        return false;
    int32_t *dead = p->dead.items;
    if (!dead)
        return true;
    qsort(dead, p->dead.count, sizeof *dead, compare_corners);
    for (size_t k = 0; k < p->dead.count; k += 3)
        if (dead[k] % 3 != 0 || dead[k + 2] != dead[k] + 2)
            return false;
    return true;
}

static void sew(const patch *p)
{
    cg_mesh *mesh = &p->tissue->mesh;
    wedge *wedges = p->wedges.items;
    const int32_t *free_corner = p->dead.items;
    for (size_t k = 0; k < p->wedges.count; k++) {
        wedge *w = &wedges[k];
        for (cg_image image = 0; w->corner < 0; w = next_in_triangle(p, w)) {
            w->corner = *free_corner++;
            mesh->corner_cell[w->corner] = w->cell;
            mesh->corner_image[w->corner] = image;
            image += w->from.image;
        }
    }

    /* Consecutive triangles of a ring share the spoke between them. */
    const size_t *first = p->first_wedge.items;
    for (size_t i = 0; i < p->cells->count; i++) {
        mesh->first_corner[wedges[first[i]].cell] = wedges[first[i]].corner;
        for (size_t k = first[i]; k < first[i + 1]; k++) {
            const int32_t near = cg_next(wedges[k].corner);
            const int32_t far = cg_previous(wedges[k + 1 < first[i + 1] ? k + 1 : first[i]].corner);
            mesh->opposite[near] = far;
            mesh->opposite[far] = near;
        }
    }
    p->tissue->rearrangements += p->new_spokes / 2;
}

bool cg_repair_rings(cg_tissue *tissue, cg_list *cells, bool *repaired, cg_error *error)
{
    patch p = {.tissue = tissue, .cells = cells};
    if (!CG_NEW(p.place, tissue->mesh.cells, error))
        return false;
    for (size_t i = 0; i < cells->count; i++)
        p.place[((int32_t *)cells->items)[i]] = (int32_t)i + 1;

    const bool ok = grow(&p, repaired, error);
    *repaired = ok && *repaired && patches_agree(&p);
    if (*repaired && p.dead.items)
        sew(&p);
    free(p.place);
    free(p.first_wedge.items);
    free(p.wedges.items);
    free(p.dead.items);
    return ok;
}
