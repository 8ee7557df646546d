/* The sum of the cells' derivatives, and arithmetic on its vectors. */
#pragma once

#include "cellgpu/response.h"

/* Destroy it whatever the outcome. */
bool cg_hessian_create(cg_hessian *hessian, const cg_tissue *tissue,
                       const cg_conditions *conditions, cg_error *error);
void cg_hessian_destroy(cg_hessian *hessian);

double cg_hessian_mean_diagonal(const cg_hessian *hessian);

/* Their geometric mean, without zeros. One side of almost no length does not sway it. */
double cg_hessian_typical_diagonal(const cg_hessian *hessian);

void cg_hessian_multiply(const cg_hessian *hessian, const double *vector, double *product);

/* vector . H vector */
double cg_hessian_curvature(const cg_hessian *hessian, const double *vector);

/* A point's entries of a vector; none if it is pinned. */
static inline cg_xy cg_entry_of(const cg_hessian *hessian, const double *vector, int32_t point)
{
    const ptrdiff_t row = hessian->row_of[point];
    return row < 0 ? cg_xy_of(0, 0) : cg_xy_of(vector[2 * row], vector[2 * row + 1]);
}

static inline double cg_inner_product(const double *a, const double *b, int32_t order)
{
    double sum = 0;
    for (int32_t k = 0; k < order; k++)
        sum += a[k] * b[k];
    return sum;
}
