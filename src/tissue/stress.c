#include "cellgpu/stress.h"

static double tension_between(const cg_tissue *tissue, const double *line_tension, int32_t a,
                              int32_t b)
{
    const int32_t *cell = tissue->mesh.corner_cell;
    return line_tension
               ? line_tension[CG_MOST_TYPES * tissue->species[cell[a]] + tissue->species[cell[b]]]
               : 0;
}

/* AVM: the side from a corner's vertex to the next. The cell at the previous corner lies across it.
 */
static cg_xy side_after(const cg_tissue *tissue, int32_t corner)
{
    return cg_xy_sub(cg_tissue_corner_position(tissue, cg_swing(&tissue->mesh, corner)),
                     cg_tissue_corner_position(tissue, corner));
}

/* SPV: the edges of a corner's triangle, each named for the corner that faces it. */
typedef struct {
    cg_xy edge[3];
    double squared[3], cot[3], twice_area;
    int32_t corner[3];
} triangle;

static triangle triangle_at(const cg_tissue *tissue, int32_t corner)
{
    triangle t = {.corner = {corner, cg_next(corner), cg_previous(corner)}};
    for (int k = 0; k < 3; k++) {
        t.edge[k] = cg_tissue_spoke(tissue, t.corner[(k + 1) % 3], t.corner[(k + 2) % 3]);
        t.squared[k] = cg_xy_dot(t.edge[k], t.edge[k]);
    }
    t.twice_area = cg_xy_cross(t.edge[1], t.edge[2]);
    for (int k = 0; k < 3; k++)
        t.cot[k] = -cg_xy_dot(t.edge[(k + 1) % 3], t.edge[(k + 2) % 3]) / t.twice_area;
    return t;
}

static double line_energy_at(const cg_tissue *tissue, const double *line_tension, int32_t corner)
{
    const double to_previous = tension_between(tissue, line_tension, corner, cg_previous(corner));
    if (tissue->model == CG_AVM) {
        const cg_xy side = side_after(tissue, corner);
        return to_previous * sqrt(cg_xy_dot(side, side));
    }
    const triangle t = triangle_at(tissue, corner);
    const double to_next = tension_between(tissue, line_tension, corner, cg_next(corner));
    return (to_previous * sqrt(t.squared[1]) * t.cot[1] + to_next * sqrt(t.squared[2]) * t.cot[2]) /
           2;
}

void cg_add_line_energy(const cg_tissue *tissue, const double *line_tension, cg_survey *survey)
{
#pragma omp parallel for if (tissue->mesh.cells > 2000)
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++) {
        int32_t corner = tissue->mesh.first_corner[cell];
        do {
            survey->energy[cell] += line_energy_at(tissue, line_tension, corner) / 2;
            corner = cg_swing(&tissue->mesh, corner);
        } while (corner != tissue->mesh.first_corner[cell]);
    }
}

static void add_dyad(cg_stress *sum, double weight, cg_xy vector)
{
    sum->xx += weight * vector.x * vector.x;
    sum->xy += weight * vector.x * vector.y;
    sum->yy += weight * vector.y * vector.y;
}

/* The energy depends on a triangle only through its squared edges q, and a strain changes each by
 * twice its dyad. So a cell's half of an edge is dE/dq times that dyad. */
static void add_triangle_virial(const cg_tissue *tissue, const double *line_tension,
                                const cg_xy *load, int32_t corner, cg_stress *sum)
{
    const triangle t = triangle_at(tissue, corner);
    double weight[3], own_slope[3], total = 0;
    for (int k = 0; k < 3; k++) {
        const int32_t a = t.corner[(k + 1) % 3], b = t.corner[(k + 2) % 3];
        const cg_xy both =
            cg_xy_add(load[tissue->mesh.corner_cell[a]], load[tissue->mesh.corner_cell[b]]);
        const double pressure = both.x,
                     tension = both.y + tension_between(tissue, line_tension, a, b);
        const double length = sqrt(t.squared[k]);
        weight[k] = tension * length / 2 + pressure * t.squared[k] / 8;
        own_slope[k] = tension / (4 * length) + pressure / 8;
        total += weight[k] * t.cot[k];
    }
    for (int k = 1; k < 3; k++) {
        const double others = weight[(k + 1) % 3] + weight[(k + 2) % 3] - weight[k];
        add_dyad(sum, (others - t.cot[k] * total) / (2 * t.twice_area) + t.cot[k] * own_slope[k],
                 t.edge[k]);
    }
}

static void add_side_virial(const cg_tissue *tissue, const double *line_tension, double own_tension,
                            int32_t corner, cg_stress *sum)
{
    const cg_xy side = side_after(tissue, corner);
    const double length = sqrt(cg_xy_dot(side, side));
    if (length > 0)
        add_dyad(
            sum,
            (own_tension + tension_between(tissue, line_tension, corner, cg_previous(corner)) / 2) /
                length,
            side);
}

void cg_find_stress(const cg_tissue *tissue, const double *line_tension, cg_survey *survey)
{
#pragma omp parallel for if (tissue->mesh.cells > 2000)
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++) {
        const double area = survey->area[cell];
        const double isotropic = tissue->model == CG_AVM ? survey->load[cell].x * area : 0;
        cg_stress sum = {isotropic, 0, isotropic};
        int32_t corner = tissue->mesh.first_corner[cell];
        do {
            if (tissue->model == CG_SPV)
                add_triangle_virial(tissue, line_tension, survey->load, corner, &sum);
            else
                add_side_virial(tissue, line_tension, survey->load[cell].y, corner, &sum);
            corner = cg_swing(&tissue->mesh, corner);
        } while (corner != tissue->mesh.first_corner[cell]);
        survey->stress[cell] = (cg_stress){sum.xx / area, sum.xy / area, sum.yy / area};
    }
}
