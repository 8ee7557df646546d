#include "cellgpu/finite_cells.h"

#include <stdlib.h>

#include "cellgpu/memory.h"
#include "cellgpu/sort.h"
#include "kernels/physics/finite.h"

static cg_vec vec_of(cg_xy vector)
{
    return cg_vec_of(vector.x, vector.y);
}

/* Of the angle at a corner. */
static double cotangent_at(const cg_tissue *tissue, int32_t corner)
{
    const cg_xy u = cg_tissue_spoke(tissue, corner, cg_next(corner));
    const cg_xy v = cg_tissue_spoke(tissue, corner, cg_previous(corner));
    return cg_xy_dot(u, v) / cg_xy_cross(u, v);
}

/* Of the edge that a corner faces. */
static double reach_at(const cg_tissue *tissue, int32_t edge)
{
    return cg_reach_of_side(vec_of(cg_tissue_spoke(tissue, cg_next(edge), cg_previous(edge))),
                            tissue->cell_radius);
}

cg_finite_side cg_finite_side_at(const cg_tissue *tissue, int32_t corner)
{
    const int32_t edge = cg_previous(corner);
    const double reach = reach_at(tissue, edge);
    return (cg_finite_side){
        cg_tissue_spoke(tissue, corner, cg_next(corner)),
        cg_cut_cotangent(cotangent_at(tissue, tissue->mesh.opposite[edge]), reach),
        cg_cut_cotangent(cotangent_at(tissue, edge), reach)};
}

bool cg_triangle_is_gap(const cg_tissue *tissue, int32_t triangle)
{
    const int32_t corner = cg_leading_corner(&tissue->mesh, triangle);
    return cg_is_gap(cotangent_at(tissue, corner), reach_at(tissue, corner));
}

/* `is_gap` may be NULL. */
static bool is_gap_at(const cg_tissue *tissue, const bool *is_gap, int32_t corner)
{
    return is_gap ? is_gap[cg_triangle_of(corner)]
                  : cg_triangle_is_gap(tissue, cg_triangle_of(corner));
}

/* A vertex has three sides, even if one has no length, as in a square lattice. */
static bool cells_touch(const cg_tissue *tissue, const bool *is_gap, int32_t corner)
{
    const int32_t far_edge = tissue->mesh.opposite[cg_previous(corner)];
    if (!is_gap_at(tissue, is_gap, corner) || !is_gap_at(tissue, is_gap, far_edge))
        return true;
    const cg_finite_side side = cg_finite_side_at(tissue, corner);
    return side.behind + side.ahead > 0;
}

bool cg_finite_cells_touch(const cg_tissue *tissue, int32_t corner)
{
    return cells_touch(tissue, NULL, corner);
}

bool cg_find_contacts(const cg_tissue *tissue, cg_contacts *contacts, cg_error *error)
{
    const cg_mesh *mesh = &tissue->mesh;
    cg_contacts_destroy(contacts);
    if (!CG_NEW(contacts->is_gap, cg_vertex_count(mesh), error) ||
        !CG_NEW(contacts->touches, cg_corner_count(mesh), error))
        return false;
    for (int32_t triangle = 0; triangle < cg_vertex_count(mesh); triangle++) {
        contacts->is_gap[triangle] = cg_triangle_is_gap(tissue, triangle);
        contacts->vertices += !contacts->is_gap[triangle];
    }
    for (int32_t corner = 0; corner < cg_corner_count(mesh); corner++) {
        contacts->touches[corner] = cells_touch(tissue, contacts->is_gap, corner);
        contacts->vertices += contacts->touches[corner] && contacts->is_gap[cg_triangle_of(corner)];
    }
    return true;
}

void cg_contacts_destroy(cg_contacts *contacts)
{
    free(contacts->is_gap);
    free(contacts->touches);
    *contacts = (cg_contacts){0};
}

double cg_uncovered_area(const cg_tissue *tissue, int32_t triangle)
{
    const double radius = tissue->cell_radius;
    double area = -radius * radius * CG_PI / 2;
    for (int32_t k = 0, edge = cg_leading_corner(&tissue->mesh, triangle); k < 3;
         k++, edge = cg_next(edge)) {
        const cg_xy spoke = cg_tissue_spoke(tissue, cg_next(edge), cg_previous(edge));
        const double whole = cotangent_at(tissue, edge);
        const double cut = cg_cut_cotangent(whole, reach_at(tissue, edge));
        area += cg_xy_dot(spoke, spoke) * (whole - cut) / 4 +
                radius * radius * cg_angle_of(cg_vec_of(1, cut));
    }
    return area;
}

double cg_finite_cell_area(const cg_tissue *tissue, int32_t cell)
{
    const int32_t first = cg_ring_start(&tissue->mesh, cell);
    cg_shape sums = {0, 0};
    cg_span span = cg_empty_span();
    int32_t corner = first;
    do {
        const cg_finite_side side = cg_finite_side_at(tissue, corner);
        sums = cg_voronoi_add_side(sums, vec_of(side.spoke), side.behind + side.ahead);
        span = cg_span_add_side(span, side.behind, side.ahead);
        corner = cg_swing(&tissue->mesh, corner);
    } while (corner != first);
    const double radius = tissue->cell_radius;
    return cg_add_rim(cg_voronoi_shape(sums), radius * cg_angle_of_rim(span), radius).area;
}

bool cg_tissue_cut_by_discs(cg_tissue *tissue, double radius, cg_error *error)
{
    int32_t *order = cg_order_by_id(tissue->mesh.cell_id, tissue->mesh.cells, error);
    if (!order)
        return false;
    tissue->cell_radius = radius;
    tissue->first_side = cg_longest_side(tissue->box);
    tissue->area = 0;
    for (int32_t k = 0; k < tissue->mesh.cells; k++)
        tissue->area += cg_finite_cell_area(tissue, order[k]);
    free(order);
    return cg_tissue_add(tissue, CG_RIM, error);
}
