#include "cellgpu/contour.h"

#include "cellgpu/finite_cells.h"
#include "cellgpu/polygons.h"

bool cg_has_neighbour_at(const cg_tissue *tissue, int32_t corner)
{
    const int32_t *cell = tissue->mesh.corner_cell;
    return cg_has_discs(tissue) ? cg_finite_cells_touch(tissue, corner)
                                : cell[corner] >= 0 && cell[cg_next(corner)] >= 0;
}

bool cg_are_neighbours(const cg_tissue *tissue, int32_t cell, int32_t other)
{
    const cg_mesh *mesh = &tissue->mesh;
    int32_t corner = mesh->first_corner[cell];
    do {
        if (mesh->corner_cell[cg_next(corner)] == other && cg_has_neighbour_at(tissue, corner))
            return true;
        corner = cg_swing(mesh, corner);
    } while (corner != mesh->first_corner[cell]);
    return false;
}

/* A polygon begins at the vertex of its first corner, and a finite cell with a straight side. */
cg_contour cg_contour_of(const cg_tissue *tissue, int32_t cell)
{
    const cg_mesh *mesh = &tissue->mesh;
    const int32_t start = cg_swing(mesh, mesh->first_corner[cell]);
    cg_contour contour = {.tissue = tissue, .cell = cell, .first = start};
    if (!cg_has_discs(tissue))
        contour.side.to = cg_vertex_at(tissue, mesh->first_corner[cell]);
    while (cg_has_discs(tissue) && !contour.owes_arc &&
           !cg_finite_cells_touch(tissue, contour.first)) {
        contour.first = cg_swing(mesh, contour.first);
        contour.owes_arc = contour.first == start;
    }
    contour.next = contour.first;
    return contour;
}

static cg_xy end_of(const cg_contour *contour, cg_xy spoke, double along)
{
    return cg_xy_add(contour->tissue->position[contour->cell],
                     cg_xy_of((spoke.x - along * spoke.y) / 2, (spoke.y + along * spoke.x) / 2));
}

static double angle_at(const cg_tissue *tissue, int32_t corner)
{
    const cg_xy u = cg_tissue_spoke(tissue, corner, cg_next(corner));
    const cg_xy v = cg_tissue_spoke(tissue, corner, cg_previous(corner));
    return atan2(cg_xy_cross(u, v), cg_xy_dot(u, v));
}

/* Angles are added up, since the ends alone cannot tell a short arc from nearly a circle. */
static cg_contour_side arc_after(const cg_contour *contour, int32_t corner)
{
    const cg_tissue *tissue = contour->tissue;
    double angle = -atan(cg_finite_side_at(tissue, corner).ahead);
    do {
        angle += angle_at(tissue, corner);
        corner = cg_swing(&tissue->mesh, corner);
    } while (corner != contour->next);
    const cg_finite_side next = cg_finite_side_at(tissue, corner);
    return (cg_contour_side){contour->side.to, end_of(contour, next.spoke, -next.behind),
                             fmax(0, angle - atan(next.behind)), CG_NO_CELL};
}

static cg_contour_side whole_circle(const cg_contour *contour)
{
    const cg_xy east = end_of(contour, cg_xy_of(2 * contour->tissue->cell_radius, 0), 0);
    return (cg_contour_side){east, east, 2 * M_PI, CG_NO_CELL};
}

static void take_straight_side(cg_contour *contour)
{
    const cg_tissue *tissue = contour->tissue;
    const int32_t corner = contour->next, neighbour = tissue->mesh.corner_cell[cg_next(corner)];
    contour->next = cg_swing(&tissue->mesh, corner);
    if (!cg_has_discs(tissue)) {
        contour->side =
            (cg_contour_side){contour->side.to, cg_vertex_at(tissue, corner), 0, neighbour, corner};
        return;
    }
    const cg_finite_side side = cg_finite_side_at(tissue, corner);
    contour->side =
        (cg_contour_side){end_of(contour, side.spoke, -side.behind),
                          end_of(contour, side.spoke, side.ahead), 0, neighbour, corner};
    contour->owes_arc = cg_triangle_is_gap(tissue, cg_triangle_of(corner));
    while (!cg_finite_cells_touch(tissue, contour->next))
        contour->next = cg_swing(&tissue->mesh, contour->next);
}

bool cg_contour_next(cg_contour *contour)
{
    const bool has_begun = contour->has_begun;
    contour->has_begun = true;
    if (contour->owes_arc) {
        contour->side =
            has_begun ? arc_after(contour, contour->side.corner) : whole_circle(contour);
        contour->owes_arc = false;
        return true;
    }
    if (has_begun && contour->next == contour->first)
        return false;
    take_straight_side(contour);
    return true;
}

int32_t cg_count_chords(const cg_contour_side *side)
{
    return (int32_t)fmax(1, ceil(side->arc * (36 / M_PI) - 1e-9));
}

cg_xy cg_start_of_chord(const cg_contour *contour, int32_t chord)
{
    const cg_contour_side *side = &contour->side;
    if (chord == 0)
        return side->from;
    const double share = (double)chord / cg_count_chords(side);
    const cg_xy centre = contour->tissue->position[contour->cell],
                out = cg_xy_sub(side->from, centre);
    const double c = cos(share * side->arc), s = sin(share * side->arc);
    return cg_xy_add(centre, cg_xy_of(c * out.x - s * out.y, s * out.x + c * out.y));
}

/* Those of a finite cell's whole disc. */
cg_bounds cg_bounds_of_cell(const cg_tissue *tissue, int32_t cell)
{
    const cg_xy reach = cg_xy_of(tissue->cell_radius, tissue->cell_radius);
    if (cg_has_discs(tissue))
        return (cg_bounds){cg_xy_sub(tissue->position[cell], reach),
                           cg_xy_add(tissue->position[cell], reach)};
    cg_contour contour = cg_contour_of(tissue, cell);
    cg_bounds bounds = {contour.side.to, contour.side.to};
    while (cg_contour_next(&contour))
        bounds = cg_join_bounds(bounds, (cg_bounds){contour.side.to, contour.side.to});
    return bounds;
}

cg_cell_measures cg_measure_cell(const cg_tissue *tissue, int32_t cell)
{
    cg_cell_measures found = {cg_has_discs(tissue) ? cg_finite_cell_area(tissue, cell)
                                                   : cg_polygon_of(tissue, cell).area};
    for (cg_contour contour = cg_contour_of(tissue, cell); cg_contour_next(&contour);) {
        const cg_xy chord = cg_xy_sub(contour.side.to, contour.side.from);
        found.perimeter += contour.side.arc > 0 ? tissue->cell_radius * contour.side.arc
                                                : sqrt(cg_xy_dot(chord, chord));
        found.neighbours += contour.side.neighbour >= 0;
    }
    found.shape_index = found.perimeter / sqrt(fabs(found.area));
    return found;
}
