#include "cellgpu/polygons.h"

#include <stdlib.h>

#include "cellgpu/integers.h"
#include "cellgpu/memory.h"
#include "cellgpu/mesh.h"
#include "kernels/physics/centroid.h"
#include "sites.h"

/* Numbers the vertices by the ids of their cells, so that the ids owe nothing to CGAL's order. Each
 * goes to its lowest cell, which numbers its own round its ring. Counting them first lets the
 * rings be walked in memory order. `next_id` starts as zeros, one more than there are cells. */
static void number_vertices(cg_tissue *tissue, int32_t *next_id)
{
    const cg_mesh *mesh = &tissue->mesh;
    const int32_t *id = mesh->cell_id;
    for (int32_t vertex = 0; vertex < cg_vertex_count(mesh); vertex++) {
        const int32_t *cell = mesh->corner_cell + (size_t)3 * vertex;
        const int32_t owner =
            (int32_t)cg_smaller(cg_smaller(id[cell[0]], id[cell[1]]), id[cell[2]]);
        tissue->vertex_id[vertex] = -1 - owner;
        next_id[owner + 1]++;
    }
    for (int32_t k = 0; k < mesh->cells; k++)
        next_id[k + 1] += next_id[k];
    for (int32_t cell = 0; cell < mesh->cells; cell++) {
        const int32_t first = cg_ring_start(mesh, cell);
        int32_t corner = first, next = next_id[id[cell]];
        do {
            int32_t *vertex_id = &tissue->vertex_id[cg_triangle_of(corner)];
            const bool is_own = *vertex_id == -1 - id[cell];
            *vertex_id = is_own ? next : *vertex_id;
            next += is_own;
            corner = cg_swing(mesh, corner);
        } while (corner != first);
    }
}

bool cg_tissue_to_voronoi_polygons(cg_tissue *tissue, cg_error *error)
{
    const cg_mesh *mesh = &tissue->mesh;
    cg_xy *vertices = NULL;
    int32_t *next_id = NULL;
    if (!CG_NEW(vertices, cg_vertex_count(mesh), error))
        return false;
    for (int32_t vertex = 0; vertex < cg_vertex_count(mesh); vertex++) {
        const int32_t corner = 3 * vertex;
        const cg_xy origin = cg_xy_add(tissue->position[mesh->corner_cell[corner]],
                                       cg_image_offset(tissue->box, mesh->corner_image[corner]));
        vertices[vertex] =
            cg_xy_add(origin, cg_circumcentre(cg_tissue_spoke(tissue, corner, corner + 1),
                                              cg_tissue_spoke(tissue, corner, corner + 2)));
    }
    const bool ok =
        cg_tissue_add_vertices(tissue, error) && CG_NEW(next_id, mesh->cells + 1, error);
    if (ok) {
        memcpy(tissue->position, vertices, cg_vertex_count(mesh) * sizeof *vertices);
        number_vertices(tissue, next_id);
        cg_tissue_wrap(tissue);
        memset(tissue->vertex_wraps, 0, cg_vertex_count(mesh) * sizeof *tissue->vertex_wraps);
    }
    free(vertices);
    free(next_id);
    return ok;
}

bool cg_tissue_link_polygons(cg_tissue *tissue, cg_error *error)
{
    if (!cg_mesh_link(&tissue->mesh, error)) {
        error->status = CG_BAD_INPUT;
        cg_error_prefix(error, "the cells do not tile a periodic box: ");
        return false;
    }
    return cg_check_tiling(tissue, error);
}

double cg_area_of_polygons(const cg_tissue *tissue)
{
    double area = 0;
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++)
        area += cg_polygon_of(tissue, cell).area;
    return area;
}

bool cg_check_tiling(const cg_tissue *tissue, cg_error *error)
{
    const double area = cg_area_of_polygons(tissue), box_area = cg_box_area(tissue->box);
    if (!(fabs(area - box_area) <= 1e-6 * box_area))
        return cg_reject(error,
                         "the cells cover an area of %g, but the box has %g; is the box right?",
                         area, box_area);
    return true;
}

static bool gather_round(cg_tissue *tissue, const cg_xy *centre, cg_error *error)
{
    cg_mesh *mesh = &tissue->mesh;
    for (int32_t corner = 0; corner < cg_corner_count(mesh); corner++) {
        if (mesh->corner_cell[corner] == CG_NO_CELL || cg_tissue_has(tissue, CG_OPEN))
            continue;
        const int32_t vertex = cg_triangle_of(corner);
        const cg_xy offset = cg_xy_sub(tissue->position[vertex], centre[mesh->corner_cell[corner]]);
        const cg_xy boxes = cg_box_fraction(tissue->box, offset);
        if (!(fabs(boxes.x) + fabs(boxes.y) < 1000))
            return cg_reject(error, "vertex %d lies a thousand boxes from its cell", vertex);
        mesh->corner_image[corner] = -cg_box_nearest_image(tissue->box, offset);
    }
    if (!cg_has_free_edges(tissue))
        return cg_tissue_link_polygons(tissue, error);
    if (cg_tissue_validate(tissue, error))
        return true;
    error->status = CG_BAD_INPUT;
    return false;
}

/* A file may give a folded cell a centroid that lies far outside it. Then one of its vertices is
 * the better guide, though in a tiny box it is the worse. */
bool cg_tissue_gather_polygons(cg_tissue *tissue, const cg_xy *centre, cg_error *error)
{
    if (gather_round(tissue, centre, error))
        return true;
    const cg_mesh *mesh = &tissue->mesh;
    cg_xy *guide;
    if (!CG_NEW(guide, mesh->cells, error))
        return false;
    for (int32_t corner = 0; corner < cg_corner_count(mesh); corner++)
        if (mesh->corner_cell[corner] != CG_NO_CELL)
            guide[mesh->corner_cell[corner]] = cg_tissue_corner_position(tissue, corner);
    cg_error second;
    const bool ok = gather_round(tissue, guide, &second);
    free(guide);
    return ok;
}

cg_xy cg_vertex_at(const cg_tissue *tissue, int32_t corner)
{
    if (tissue->model == CG_AVM)
        return cg_tissue_corner_position(tissue, corner);
    return cg_xy_add(tissue->position[tissue->mesh.corner_cell[corner]],
                     cg_circumcentre(cg_tissue_spoke(tissue, corner, cg_next(corner)),
                                     cg_tissue_spoke(tissue, corner, cg_previous(corner))));
}

static cg_vec vertex_in_a_lane(const cg_tissue *tissue, int32_t corner)
{
    const cg_xy vertex = cg_vertex_at(tissue, corner);
    return cg_vec_of(vertex.x, vertex.y);
}

cg_polygon cg_polygon_of(const cg_tissue *tissue, int32_t cell)
{
    const cg_mesh *mesh = &tissue->mesh;
    const int32_t first = cg_tissue_ring_start(tissue, cell);
    cg_fan fan = cg_fan_from(vertex_in_a_lane(tissue, first));
    for (int32_t corner = cg_swing(mesh, first); corner != first; corner = cg_swing(mesh, corner))
        cg_fan_add(&fan, vertex_in_a_lane(tissue, corner), true);
    const cg_vec centroid = cg_fan_centroid(&fan);
    return (cg_polygon){fan.twice_area / 2, {centroid.x, centroid.y}, (int32_t)fan.sides};
}

double cg_perimeter_of(const cg_tissue *tissue, int32_t cell)
{
    const int32_t first = tissue->mesh.first_corner[cell];
    int32_t corner = first;
    cg_xy from = cg_vertex_at(tissue, first);
    double perimeter = 0;
    do {
        corner = cg_swing(&tissue->mesh, corner);
        const cg_xy to = cg_vertex_at(tissue, corner), side = cg_xy_sub(to, from);
        perimeter += sqrt(cg_xy_dot(side, side));
        from = to;
    } while (corner != first);
    return perimeter;
}

/* Whether c and d lie on opposite sides of the line through a and b, by more than rounding. */
static bool separates(cg_xy a, cg_xy b, cg_xy c, cg_xy d, double negligible)
{
    const cg_xy line = cg_xy_sub(b, a);
    const double side_c = cg_xy_cross(line, cg_xy_sub(c, a));
    const double side_d = cg_xy_cross(line, cg_xy_sub(d, a));
    return (side_c > negligible && side_d < -negligible) ||
           (side_c < -negligible && side_d > negligible);
}

bool cg_polygon_crosses_itself(const cg_tissue *tissue, int32_t cell)
{
    const cg_mesh *mesh = &tissue->mesh;
    const double negligible = 1e-11 * cg_tissue_area(tissue) / mesh->cells;
    const int32_t first = mesh->first_corner[cell];
    for (int32_t start = first, end; (end = cg_swing(mesh, start)) != first; start = end) {
        const cg_xy a = cg_tissue_corner_position(tissue, start);
        const cg_xy b = cg_tissue_corner_position(tissue, end);
        int32_t corner = cg_swing(mesh, end);
        cg_xy c = cg_tissue_corner_position(tissue, corner);
        while (corner != first) {
            corner = cg_swing(mesh, corner);
            const cg_xy d = cg_tissue_corner_position(tissue, corner);
            if (separates(a, b, c, d, negligible) && separates(c, d, a, b, negligible))
                return true;
            c = d;
        }
    }
    return false;
}
