/* Eigenvectors: a few by ARPACK's Lanczos method, or all by LAPACK. */
#include <arpack.h>
#include <stdlib.h>

#include "cellgpu/integers.h"
#include "kernels/lanes/philox.h"
#include "solvers.h"

/* Fortran passes the lengths of strings last. */
void dsyev_(const char *job, const char *triangle, const a_int *order, double *matrix,
            const a_int *pitch, double *values, double *work, const a_int *work_length, a_int *info,
            size_t job_length, size_t triangle_length);

/* The arguments of dsaupd and dseupd. */
typedef struct {
    a_int order, count, basis_size, work_length, info;
    a_int parameters[11], pointers[11], *selected;
    double tolerance, *residual, *basis, *vectors, *work, *values;
} lanczos;

enum { EXACT_SHIFTS = 0, MOST_RESTARTS = 2, CONVERGED = 4, PROBLEM = 6 };

static bool iterate(lanczos *l, cg_operator map, cg_error *error)
{
    l->parameters[EXACT_SHIFTS] = l->parameters[PROBLEM] = 1;
    l->parameters[MOST_RESTARTS] = 3000;
    l->info = 1; /* the residual holds the start */
    for (a_int request = 0;;) {
        dsaupd_c(&request, "I", l->order, "LA", l->count, l->tolerance, l->residual, l->basis_size,
                 l->basis, l->order, l->parameters, l->pointers, l->vectors, l->work,
                 l->work_length, &l->info);
        if (abs(request) != 1)
            break;
        if (!map.apply(map.context, l->vectors + l->pointers[0] - 1,
                       l->vectors + l->pointers[1] - 1, error))
            return false;
    }
    return (l->info == 0 && l->parameters[CONVERGED] >= l->count) ||
           cg_fail(error, "ARPACK found %d of %d modes, and ended with the status %d",
                   (int)l->parameters[CONVERGED], (int)l->count, (int)l->info);
}

static bool extract(lanczos *l, double *vectors, cg_error *error)
{
    dseupd_c(true, "A", l->selected, l->values, vectors, l->order, 0, "I", l->order, "LA", l->count,
             l->tolerance, l->residual, l->basis_size, l->basis, l->order, l->parameters,
             l->pointers, l->vectors, l->work, l->work_length, &l->info);
    return l->info == 0 || cg_fail(error, "ARPACK failed with the status %d", (int)l->info);
}

bool cg_highest_eigenvectors(cg_operator map, int32_t count, double tolerance, uint64_t seed,
                             double *vectors, cg_error *error)
{
    const size_t order = (size_t)map.order;
    const a_int basis_size = (a_int)cg_smaller(map.order, 2 * (int64_t)count + 14);
    lanczos l = {map.order, count, basis_size, basis_size * (basis_size + 8),
                 .tolerance = tolerance};
    bool ok = CG_NEW(l.residual, order, error) && CG_NEW(l.basis, order * basis_size, error) &&
              CG_NEW(l.vectors, 3 * order, error) && CG_NEW(l.work, l.work_length, error) &&
              CG_NEW(l.selected, basis_size, error) && CG_NEW(l.values, basis_size, error);
    /* ARPACK's own start would depend on the calls before this one. */
    for (size_t k = 0; ok && k < order; k++)
        l.residual[k] = cg_philox(seed, CG_RANDOM_POSITION, (int32_t)k, 0).word[0] * 0x1p-31 - 1;
    ok = ok && iterate(&l, map, error) && extract(&l, vectors, error);
    free(l.residual);
    free(l.basis);
    free(l.vectors);
    free(l.work);
    free(l.selected);
    free(l.values);
    return ok;
}

bool cg_all_eigenvectors(cg_operator map, double *vectors, cg_error *error)
{
    const a_int order = map.order, work_length = 66 * order;
    double *values = NULL, *work = NULL;
    a_int info = 0;
    bool ok = CG_NEW(values, order, error) && CG_NEW(work, work_length, error);
    for (a_int k = 0; ok && k < order; k++) {
        values[k] = 1;
        ok = map.apply(map.context, values, vectors + (size_t)k * order, error);
        values[k] = 0;
    }
    if (ok)
        dsyev_("V", "L", &order, vectors, &order, values, work, &work_length, &info, 1, 1);
    free(values);
    free(work);
    return ok && (info == 0 || cg_fail(error, "LAPACK failed with the status %d", (int)info));
}
