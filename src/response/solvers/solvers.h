/* What the libraries do: CHOLMOD in factor.c, ARPACK and LAPACK in eigen.c. A build without them
 * has absent.c. */
#pragma once

#include "cellgpu/response.h"

bool cg_require_solvers(cg_error *error);

/* The Cholesky factor of H + shift. */
typedef struct cg_factor cg_factor;

cg_factor *cg_factor_create(const cg_hessian *hessian, cg_error *error);
void cg_factor_destroy(cg_factor *factor);

/* Raises the shift tenfold from `least_shift`, which is above 0, until H + shift is positive. */
bool cg_factorise(cg_factor *factor, double least_shift, cg_error *error);

/* Replaces a vector v with (H + shift)^-1 v. */
bool cg_factor_solve(cg_factor *factor, double *vector, cg_error *error);

/* As cg_count_modes(). */
bool cg_count_eigenvalues(const cg_hessian *hessian, const double *limits, int32_t count,
                          int32_t *below, cg_error *error);

/* A symmetric linear map. */
typedef struct {
    int32_t order;
    bool (*apply)(const void *context, const double *vector, double *image, cg_error *error);
    const void *context;
} cg_operator;

/* Unit eigenvectors of the `count` highest eigenvalues, of which a repeated one may be missed.
 * `count` is below the order, and `tolerance` is relative. */
bool cg_highest_eigenvectors(cg_operator map, int32_t count, double tolerance, uint64_t seed,
                             double *vectors, cg_error *error);

/* All eigenvectors, from the dense matrix, by rising eigenvalue. */
bool cg_all_eigenvectors(cg_operator map, double *vectors, cg_error *error);
