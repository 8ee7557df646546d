/* Sparse factors of the Hessian, by CHOLMOD. */
#include <cholmod.h>
#include <stdlib.h>

#include "cellgpu/tasks.h"
#include "solvers.h"

struct cg_factor {
    cholmod_common common;
    cholmod_sparse *matrix;
    cholmod_factor *factor;
};

bool cg_require_solvers(cg_error *error)
{
    (void)error;
    return true;
}

/* A status above 0 is a mere warning. */
static bool check(const cg_factor *f, cg_error *error)
{
    const int status = f->common.status;
    if (status == CHOLMOD_OUT_OF_MEMORY || status == CHOLMOD_TOO_LARGE)
        return cg_fail(error, "out of memory for the factor of the Hessian");
    return status >= CHOLMOD_OK || cg_fail(error, "CHOLMOD failed with the status %d", status);
}

/* The rows of the lower triangle are the columns of the upper. */
static cholmod_sparse *upper_triangle(const cg_hessian *hessian, cholmod_common *common)
{
    const size_t order = (size_t)cg_hessian_order(hessian);
    size_t room = 0;
    for (int32_t row = 0; row < hessian->rows; row++)
        room += 4 * (size_t)hessian->length[row];
    cholmod_sparse *matrix =
        cholmod_l_allocate_sparse(order, order, room, false, true, 1, CHOLMOD_REAL, common);
    if (!matrix)
        return NULL;
    int64_t *first = matrix->p, *index = matrix->i, count = 0;
    double *value = matrix->x;
    for (size_t i = 0; i < order; i++) {
        const cg_hessian_block *block = hessian->blocks + hessian->first[i / 2];
        for (int32_t k = 0; k < hessian->length[i / 2]; k++, block++)
            for (size_t b = 0, j = 2 * (size_t)block->column; b < 2 && j <= i; b++, j++) {
                index[count] = (int64_t)j;
                value[count++] = block->value[i % 2][b];
            }
        first[i + 1] = count;
    }
    return matrix;
}

/* `method` is supernodal for L L', or simplicial for L D L', which allows negative pivots. */
static void start(cg_factor *f, int method)
{
    cholmod_l_start(&f->common);
    f->common.print = 0;
    f->common.supernodal = method;
    f->common.quick_return_if_not_posdef = true;
}

static cg_factor *analyse(const cg_hessian *hessian, int method, cg_error *error)
{
    cg_factor *f;
    if (!CG_NEW(f, 1, error))
        return NULL;
    start(f, method);
    f->matrix = upper_triangle(hessian, &f->common);
    if (f->matrix)
        f->factor = cholmod_l_analyze(f->matrix, &f->common);
    if (check(f, error))
        return f;
    cg_factor_destroy(f);
    return NULL;
}

cg_factor *cg_factor_create(const cg_hessian *hessian, cg_error *error)
{
    return analyse(hessian, CHOLMOD_SUPERNODAL, error);
}

void cg_factor_destroy(cg_factor *factor)
{
    if (!factor)
        return;
    cholmod_l_free_factor(&factor->factor, &factor->common);
    cholmod_l_free_sparse(&factor->matrix, &factor->common);
    cholmod_l_finish(&factor->common);
    free(factor);
}

/* Leaves `is_whole` false if it meets a pivot that the method does not allow. */
static bool try_shift(cg_factor *f, double shift, bool *is_whole, cg_error *error)
{
    double real_and_imaginary[2] = {shift, 0};
    cholmod_l_factorize_p(f->matrix, real_and_imaginary, NULL, 0, f->factor, &f->common);
    *is_whole = f->common.status != CHOLMOD_NOT_POSDEF;
    return check(f, error);
}

bool cg_factorise(cg_factor *factor, double least_shift, cg_error *error)
{
    enum { MOST_TRIES = 30 };
    bool is_positive = false;
    for (int k = 0; k < MOST_TRIES && !is_positive; k++)
        if (!try_shift(factor, least_shift * pow(10, k), &is_positive, error))
            return false;
    return is_positive || cg_fail(error, "no shift makes the Hessian positive");
}

bool cg_factor_solve(cg_factor *factor, double *vector, cg_error *error)
{
    const size_t order = factor->matrix->nrow;
    cholmod_dense given = {.nrow = order,
                           .ncol = 1,
                           .nzmax = order,
                           .d = order,
                           .x = vector,
                           .xtype = CHOLMOD_REAL,
                           .dtype = CHOLMOD_DOUBLE};
    cholmod_dense *solution = cholmod_l_solve(CHOLMOD_A, factor->factor, &given, &factor->common);
    if (!solution)
        return check(factor, error) && cg_fail(error, "CHOLMOD gave no solution");
    memcpy(vector, solution->x, order * sizeof *vector);
    cholmod_l_free_dense(&solution, &factor->common);
    return true;
}

typedef struct {
    const cg_factor *analysed;
    const double *limits;
    int32_t *below;
} census;

/* One thread's own factor. It borrows the matrix. */
typedef struct {
    cg_factor f;
    int32_t below;
} counter;

/* By Sylvester's law of inertia, H - limit has as many negative eigenvalues as D has. */
static bool count_below(const void *context, int64_t task, void *result, cg_error *error)
{
    const census *c = context;
    counter *own = result;
    cg_factor *f = &own->f;
    if (!f->matrix) {
        start(f, CHOLMOD_SIMPLICIAL);
        f->matrix = c->analysed->matrix;
        f->factor = cholmod_l_copy_factor(c->analysed->factor, &f->common);
    }
    bool is_whole;
    if (!check(f, error) || !try_shift(f, -c->limits[task], &is_whole, error))
        return false;
    if (!is_whole)
        return cg_fail(error, "the edge of a bin lies on an eigenvalue; change --max");
    const int64_t *diagonal = f->factor->p;
    const double *value = f->factor->x;
    own->below = 0;
    for (size_t column = 0; column < f->factor->n; column++)
        own->below += value[diagonal[column]] < 0;
    return true;
}

static bool keep_count(void *context, int64_t task, void *result, cg_error *error)
{
    (void)error;
    ((census *)context)->below[task] = ((counter *)result)->below;
    return true;
}

static void release_counter(void *result)
{
    cg_factor *f = &((counter *)result)->f;
    if (f->matrix) {
        cholmod_l_free_factor(&f->factor, &f->common);
        cholmod_l_finish(&f->common);
    }
}

bool cg_count_eigenvalues(const cg_hessian *hessian, const double *limits, int32_t count,
                          int32_t *below, cg_error *error)
{
    cg_factor *analysed = analyse(hessian, CHOLMOD_SIMPLICIAL, error);
    if (!analysed)
        return false;
    census c = {analysed, limits, below};
    const double bytes = analysed->common.lnz * (sizeof(double) + sizeof(int64_t));
    const cg_tasks tasks = {count,           &c,          count_below, keep_count, release_counter,
                            sizeof(counter), 1.5 * bytes, .share = 1};
    const bool ok = cg_tasks_run(&tasks, error);
    cg_factor_destroy(analysed);
    return ok;
}
