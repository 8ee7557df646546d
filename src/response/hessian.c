#include "hessian.h"

#include <stdlib.h>

#include "cell.h"

static bool number_rows(cg_hessian *hessian, const cg_tissue *tissue, uint32_t pinned_types,
                        cg_error *error)
{
    if (!CG_NEW(hessian->row_of, cg_tissue_points(tissue), error))
        return false;
    for (int32_t point = 0; point < cg_tissue_points(tissue); point++) {
        const bool is_pinned =
            pinned_types &&
            cg_point_is_pinned(&tissue->mesh, tissue->model, tissue->species, pinned_types, point);
        hessian->row_of[point] = is_pinned ? -1 : hessian->rows++;
    }
    return hessian->rows > 0 || cg_reject(error, "all its points are pinned");
}

static bool is_kept(int32_t row, int32_t column)
{
    return column >= 0 && column <= row;
}

/* Each row gets the room that it would need if no two cells shared a block. */
static bool make_room(cg_hessian *hessian, const cg_tissue *tissue, cg_cell_energy *energy,
                      cg_error *error)
{
    const int32_t order = cg_hessian_order(hessian);
    if (!CG_NEW(hessian->first, hessian->rows + 1, error))
        return false;
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++) {
        cg_cell_energy_select(energy, tissue, cell);
        for (int32_t i = 0; i < energy->points; i++) {
            const int32_t row = hessian->row_of[energy->point[i]];
            for (int32_t j = 0; j < energy->points; j++)
                hessian->first[row + 1] += is_kept(row, hessian->row_of[energy->point[j]]);
        }
    }
    for (int32_t row = 0; row < hessian->rows; row++)
        hessian->first[row + 1] += hessian->first[row];
    return CG_NEW(hessian->blocks, hessian->first[hessian->rows], error) &&
           CG_NEW(hessian->length, hessian->rows, error) && CG_NEW(hessian->force, order, error) &&
           CG_NEW(hessian->coupling[CG_SIMPLE_SHEAR], order, error) &&
           CG_NEW(hessian->coupling[CG_AREA_STRAIN], order, error);
}

/* It is added if need be. */
static cg_hessian_block *block_at(cg_hessian *hessian, int32_t row, int32_t column)
{
    cg_hessian_block *blocks = hessian->blocks + hessian->first[row];
    int32_t k = 0;
    while (k < hessian->length[row] && blocks[k].column != column)
        k++;
    if (k == hessian->length[row])
        blocks[hessian->length[row]++].column = column;
    return &blocks[k];
}

static double stiffness_between(const cg_cell_energy *energy, size_t i, size_t a, size_t j,
                                size_t b)
{
    return energy->stiffness[(2 * i + a) * 2 * (size_t)energy->points + 2 * j + b];
}

static void add_at(double *vector, ptrdiff_t row, cg_xy term)
{
    if (row >= 0) {
        vector[2 * row] += term.x;
        vector[2 * row + 1] += term.y;
    }
}

static void add_cell(cg_hessian *hessian, const cg_cell_energy *energy)
{
    for (int32_t i = 0; i < energy->points; i++) {
        const int32_t row = hessian->row_of[energy->point[i]];
        add_at(hessian->force, row, energy->force[i]);
        for (int32_t j = 0; j < energy->points; j++) {
            const int32_t column = hessian->row_of[energy->point[j]];
            cg_hessian_block *block = is_kept(row, column) ? block_at(hessian, row, column) : NULL;
            for (int a = 0; block && a < 2; a++)
                for (int b = 0; b < 2; b++)
                    block->value[a][b] += stiffness_between(energy, i, a, j, b);
        }
    }
}

/* The first and second derivatives of a place by a strain. Simple shear takes (x, y) to
 * (x + strain y, y), and an area strain multiplies both by sqrt(1 + strain). */
static cg_xy slope_of(cg_strain strain, cg_xy place)
{
    return strain == CG_SIMPLE_SHEAR ? cg_xy_of(place.y, 0) : cg_xy_scale(0.5, place);
}

static cg_xy bend_of(cg_strain strain, cg_xy place)
{
    return cg_xy_scale(strain == CG_SIMPLE_SHEAR ? 0 : -0.25, place);
}

static void add_strain(cg_hessian *hessian, const cg_cell_energy *energy, cg_strain strain)
{
    for (int32_t i = 0; i < energy->points; i++) {
        double sum[2] = {0, 0};
        for (int32_t j = 0; j < energy->points; j++) {
            const cg_xy slope = slope_of(strain, energy->place[j]);
            for (int a = 0; a < 2; a++)
                sum[a] += stiffness_between(energy, i, a, j, 0) * slope.x +
                          stiffness_between(energy, i, a, j, 1) * slope.y;
        }
        const cg_xy coupling = {sum[0], sum[1]};
        add_at(hessian->coupling[strain], hessian->row_of[energy->point[i]], coupling);
        hessian->affine[strain] += cg_xy_dot(coupling, slope_of(strain, energy->place[i])) -
                                   cg_xy_dot(energy->force[i], bend_of(strain, energy->place[i]));
    }
}

bool cg_hessian_create(cg_hessian *hessian, const cg_tissue *tissue,
                       const cg_conditions *conditions, cg_error *error)
{
    *hessian = (cg_hessian){0};
    cg_cell_energy energy;
    const bool ok = cg_cell_energy_create(&energy, tissue, conditions, error) &&
                    number_rows(hessian, tissue, conditions->pinned_types, error) &&
                    make_room(hessian, tissue, &energy, error);
    for (int32_t cell = 0; ok && cell < tissue->mesh.cells; cell++) {
        cg_cell_energy_select(&energy, tissue, cell);
        cg_cell_energy_differentiate(&energy);
        add_cell(hessian, &energy);
        for (int strain = 0; strain < CG_STRAINS; strain++)
            add_strain(hessian, &energy, strain);
    }
    cg_cell_energy_destroy(&energy);
    return ok;
}

void cg_hessian_destroy(cg_hessian *hessian)
{
    free(hessian->row_of);
    free(hessian->first);
    free(hessian->length);
    free(hessian->blocks);
    free(hessian->force);
    for (int strain = 0; strain < CG_STRAINS; strain++)
        free(hessian->coupling[strain]);
    *hessian = (cg_hessian){0};
}

/* The mean size of a point's two entries. */
static double diagonal_at(const cg_hessian *hessian, int32_t row)
{
    const cg_hessian_block *block = hessian->blocks + hessian->first[row];
    while (block->column != row)
        block++;
    return (fabs(block->value[0][0]) + fabs(block->value[1][1])) / 2;
}

double cg_hessian_mean_diagonal(const cg_hessian *hessian)
{
    double sum = 0;
    for (int32_t row = 0; row < hessian->rows; row++)
        sum += diagonal_at(hessian, row);
    return sum / hessian->rows;
}

double cg_hessian_typical_diagonal(const cg_hessian *hessian)
{
    double logarithms = 0, count = 0;
    for (int32_t row = 0; row < hessian->rows; row++) {
        const double size = diagonal_at(hessian, row);
        logarithms += size > 0 ? log(size) : 0;
        count += size > 0;
    }
    return exp(logarithms / count);
}

void cg_hessian_multiply(const cg_hessian *hessian, const double *vector, double *product)
{
    memset(product, 0, (size_t)cg_hessian_order(hessian) * sizeof *product);
    for (int32_t row = 0; row < hessian->rows; row++) {
        const cg_hessian_block *block = hessian->blocks + hessian->first[row];
        for (int32_t k = 0; k < hessian->length[row]; k++, block++)
            for (int a = 0; a < 2; a++)
                for (int b = 0; b < 2; b++) {
                    const int32_t i = 2 * row + a, j = 2 * block->column + b;
                    product[i] += block->value[a][b] * vector[j];
                    if (block->column != row)
                        product[j] += block->value[a][b] * vector[i];
                }
    }
}

double cg_hessian_curvature(const cg_hessian *hessian, const double *vector)
{
    double sum = 0;
    for (int32_t row = 0; row < hessian->rows; row++) {
        const cg_hessian_block *block = hessian->blocks + hessian->first[row];
        double of_row = 0;
        for (int32_t k = 0; k < hessian->length[row]; k++, block++)
            for (int a = 0; a < 2; a++)
                for (int b = 0; b < 2; b++)
                    of_row += (block->column == row ? 1 : 2) * vector[2 * row + a] *
                              block->value[a][b] * vector[2 * block->column + b];
        sum += of_row;
    }
    return sum;
}
