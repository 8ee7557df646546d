#include "cell.h"

#include <stdlib.h>

#include "cellgpu/memory.h"
#include "kernels/physics/forces/terms.h"
#include "kernels/physics/polygon.h"
#include "kernels/physics/voronoi.h"

static int32_t most_sides(const cg_mesh *mesh)
{
    int32_t most = 0;
    for (int32_t cell = 0; cell < mesh->cells; cell++) {
        int32_t corner = mesh->first_corner[cell], sides = 1;
        while ((corner = cg_swing(mesh, corner)) != mesh->first_corner[cell])
            sides++;
        most = sides > most ? sides : most;
    }
    return most;
}

bool cg_cell_energy_create(cg_cell_energy *energy, const cg_tissue *tissue,
                           const cg_conditions *conditions, cg_error *error)
{
    *energy = (cg_cell_energy){.model = tissue->model};
    energy->view.motion.line_tension = conditions->line_tension;
    for (int which = 0; which < CG_PARAMETER_COUNT; which++) {
        energy->view.parameter[which] = tissue->parameter[which];
        energy->view.now.root[which] = sqrt(tissue->parameter[which].uniform);
    }
    const size_t room = (size_t)most_sides(&tissue->mesh) + 1;
    return CG_NEW(energy->point, room, error) && CG_NEW(energy->place, room, error) &&
           CG_NEW(energy->side_terms, room, error) && CG_NEW(energy->force, room, error) &&
           CG_NEW(energy->trial_force, room, error) &&
           CG_NEW(energy->stiffness, 4 * room * room, error);
}

void cg_cell_energy_destroy(cg_cell_energy *energy)
{
    free(energy->point);
    free(energy->place);
    free(energy->side_terms);
    free(energy->force);
    free(energy->trial_force);
    free(energy->stiffness);
}

/* In AVM side k begins at vertex k, and in SPV it faces neighbour k. */
void cg_cell_energy_select(cg_cell_energy *energy, const cg_tissue *tissue, int32_t cell)
{
    const cg_mesh *mesh = &tissue->mesh;
    const bool is_spv = tissue->model == CG_SPV;
    const int32_t first = mesh->first_corner[cell];
    int32_t corner = first, side = 0;
    energy->point[0] = cell;
    energy->place[0] = cg_xy_of(0, 0);
    do {
        const int32_t across = mesh->corner_cell[is_spv ? cg_next(corner) : cg_previous(corner)];
        energy->point[is_spv + side] = is_spv ? across : cg_triangle_of(corner);
        energy->place[is_spv + side] = is_spv ? cg_tissue_spoke(tissue, corner, cg_next(corner))
                                              : cg_xy_sub(cg_tissue_corner_position(tissue, corner),
                                                          cg_tissue_corner_position(tissue, first));
        energy->side_terms[side++] =
            energy->view.motion.line_tension
                ? cg_side_terms(&energy->view, tissue->species[cell], tissue->species[across]) / 2
                : 0;
        corner = cg_swing(mesh, corner);
    } while (corner != first);
    energy->cell = cell;
    energy->sides = side;
    energy->points = is_spv + side;
}

static int32_t side_after(const cg_cell_energy *energy, int32_t side)
{
    return side + 1 < energy->sides ? side + 1 : 0;
}

static cg_vec place_of(const cg_cell_energy *energy, int32_t point)
{
    return cg_vec_of(energy->place[point].x, energy->place[point].y);
}

static void add_to(cg_xy *sum, double weight, cg_vec force)
{
    *sum = cg_xy_add(*sum, cg_xy_of(weight * force.x, weight * force.y));
}

static cg_mechanics mechanics_of(const cg_cell_energy *energy, cg_shape shape)
{
    const cg_group cell = cg_group_at(energy->cell, energy->cell + 1);
    return cg_cell_terms(&energy->view, &cell, shape);
}

/* These two treat the other cells as having no pressure and no tension. */
static void add_polygon_forces(const cg_cell_energy *energy, cg_xy *force)
{
    cg_shape sums = {0, 0};
    for (int32_t k = 0; k < energy->sides; k++)
        sums = cg_polygon_add_side(sums, place_of(energy, k),
                                   place_of(energy, side_after(energy, k)), true);
    const cg_mechanics cell = mechanics_of(energy, cg_polygon_shape(sums));
    const cg_vec none = {0, 0};
    for (int32_t k = 0; k < energy->sides; k++) {
        const int32_t next = side_after(energy, k);
        const cg_vec from = place_of(energy, k), to = place_of(energy, next);
        const double tension = cell.tension + energy->side_terms[k];
        add_to(&force[k], 1,
               cg_polygon_add_force(none, cg_sub(to, from), tension, cell.pressure, 0));
        add_to(&force[next], 1,
               cg_polygon_add_force(none, cg_sub(from, to), tension, 0, cell.pressure));
    }
}

/* The spoke of a neighbour that leads to the cell itself, or to another neighbour. */
static cg_spoke spoke_of_neighbour(cg_vec to, double tension, double far_pressure)
{
    return cg_spoke_of(to, cg_length(to), tension, 0, far_pressure);
}

static void add_triangle_force(cg_xy *force, cg_spoke u, cg_spoke v, double far_tension)
{
    const cg_wedge wedge = cg_wedge_between(u.to, v.to, true);
    add_to(force, 0.5, cg_voronoi_add_force(cg_vec_of(0, 0), wedge, u, v, far_tension));
}

static void add_voronoi_forces(const cg_cell_energy *energy, cg_xy *force)
{
    cg_shape sums = {0, 0};
    for (int32_t k = 0; k < energy->sides; k++) {
        const cg_vec u = place_of(energy, 1 + k), v = place_of(energy, 1 + side_after(energy, k));
        const cg_wedge wedge = cg_wedge_between(u, v, true);
        sums = cg_voronoi_add_side(cg_voronoi_add_side(sums, u, wedge.cot_u), v, wedge.cot_v);
    }
    const cg_mechanics cell = mechanics_of(energy, cg_voronoi_shape(sums));
    for (int32_t k = 0; k < energy->sides; k++) {
        const int32_t next = side_after(energy, k);
        const cg_vec u = place_of(energy, 1 + k), v = place_of(energy, 1 + next);
        const double tension_u = cell.tension + energy->side_terms[k];
        const double tension_v = cell.tension + energy->side_terms[next];
        add_triangle_force(&force[1 + k], spoke_of_neighbour(cg_sub(v, u), 0, 0),
                           spoke_of_neighbour(cg_scale(-1, u), tension_u, cell.pressure),
                           tension_v);
        add_triangle_force(&force[1 + next],
                           spoke_of_neighbour(cg_scale(-1, v), tension_v, cell.pressure),
                           spoke_of_neighbour(cg_sub(u, v), 0, 0), tension_u);
    }
    for (int32_t point = 1; point < energy->points; point++)
        force[0] = cg_xy_sub(force[0], force[point]);
}

static void find_forces(const cg_cell_energy *energy, cg_xy *force)
{
    memset(force, 0, (size_t)energy->points * sizeof *force);
    (energy->model == CG_SPV ? add_voronoi_forces : add_polygon_forces)(energy, force);
}

/* The forces change on the scale of the distance to the nearest point. This share of it balances
 * the errors of rounding and of truncation, near 1e-12. A power of two adds exactly. */
static double step_of(const cg_cell_energy *energy, int32_t point)
{
    double nearest = INFINITY;
    for (int32_t other = 0; other < energy->points; other++)
        if (other != point)
            nearest =
                fmin(nearest, cg_length(cg_sub(place_of(energy, other), place_of(energy, point))));
    return ldexp(1, ilogb(nearest) - 11);
}

/* Central differences of fourth order. */
static void differentiate_by(cg_cell_energy *energy, double *coordinate, double step, double *row)
{
    static const struct {
        double steps, weight;
    } stencil[] = {{-2, 1.0 / 12}, {2, -1.0 / 12}, {-1, -8.0 / 12}, {1, 8.0 / 12}};
    const double start = *coordinate;
    for (size_t k = 0; k < CG_COUNT(stencil); k++) {
        *coordinate = start + stencil[k].steps * step;
        find_forces(energy, energy->trial_force);
        for (size_t point = 0; point < (size_t)energy->points; point++) {
            const cg_xy change = cg_xy_sub(energy->trial_force[point], energy->force[point]);
            row[2 * point] -= stencil[k].weight / step * change.x;
            row[2 * point + 1] -= stencil[k].weight / step * change.y;
        }
    }
    *coordinate = start;
}

/* Makes the matrix symmetric, and gives the first point what leaves translations free. */
static void complete(double *matrix, size_t order)
{
    for (size_t i = 2; i < order; i++)
        for (size_t j = 2; j < i; j++)
            matrix[i * order + j] = matrix[j * order + i] =
                (matrix[i * order + j] + matrix[j * order + i]) / 2;
    for (size_t i = order; i-- > 0;)
        for (size_t axis = 0; axis < 2; axis++) {
            double sum = 0;
            for (size_t j = 2 + axis; j < order; j += 2)
                sum += matrix[i * order + j];
            matrix[i * order + axis] = matrix[axis * order + i] = -sum;
        }
}

void cg_cell_energy_differentiate(cg_cell_energy *energy)
{
    const size_t order = 2 * (size_t)energy->points;
    find_forces(energy, energy->force);
    memset(energy->stiffness, 0, order * order * sizeof *energy->stiffness);
    for (int32_t point = 1; point < energy->points; point++) {
        const double step = step_of(energy, point);
        double *rows = energy->stiffness + 2 * (size_t)point * order;
        differentiate_by(energy, &energy->place[point].x, step, rows);
        differentiate_by(energy, &energy->place[point].y, step, rows + order);
    }
    complete(energy->stiffness, order);
}
