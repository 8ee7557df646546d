/* Takes the place of the solvers in a build without SuiteSparse and ARPACK. */
#include "solvers.h"

bool cg_require_solvers(cg_error *error)
{
    return cg_fail(error, "this build has no moduli or modes, since CMake found no SuiteSparse or "
                          "no ARPACK; install them (libsuitesparse-dev, libarpack2-dev) and build "
                          "again, or use \"cellgpu export -o FILE.mtx\"");
}

cg_factor *cg_factor_create(const cg_hessian *hessian, cg_error *error)
{
    (void)hessian;
    cg_require_solvers(error);
    return NULL;
}

void cg_factor_destroy(cg_factor *factor)
{
    (void)factor;
}

bool cg_factorise(cg_factor *factor, double least_shift, cg_error *error)
{
    (void)factor, (void)least_shift;
    return cg_require_solvers(error);
}

bool cg_factor_solve(cg_factor *factor, double *vector, cg_error *error)
{
    (void)factor, (void)vector;
    return cg_require_solvers(error);
}

bool cg_count_eigenvalues(const cg_hessian *hessian, const double *limits, int32_t count,
                          int32_t *below, cg_error *error)
{
    (void)hessian, (void)limits, (void)count, (void)below;
    return cg_require_solvers(error);
}

bool cg_highest_eigenvectors(cg_operator map, int32_t count, double tolerance, uint64_t seed,
                             double *vectors, cg_error *error)
{
    (void)map, (void)count, (void)tolerance, (void)seed, (void)vectors;
    return cg_require_solvers(error);
}

bool cg_all_eigenvectors(cg_operator map, double *vectors, cg_error *error)
{
    (void)map, (void)vectors;
    return cg_require_solvers(error);
}
