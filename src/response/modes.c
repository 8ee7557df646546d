/* The lowest eigenvalues of H are the highest of (H + shift)^-1, which Lanczos finds quickly. */
#include "modes.h"

#include <stdlib.h>

#include "cellgpu/integers.h"
#include "hessian.h"
#include "solvers/solvers.h"

/* The inverse, within what is orthogonal to the translations and to some known modes. */
typedef struct {
    const cg_response *response;
    const double *known;
    int32_t known_count;
} inverse;

static void project(const inverse *map, double *vector)
{
    const cg_hessian *hessian = &map->response->hessian;
    const int32_t order = cg_hessian_order(hessian);
    for (int32_t axis = 0; axis < map->response->translations; axis++) {
        double sum = 0;
        for (int32_t k = axis; k < order; k += 2)
            sum += vector[k];
        for (int32_t k = axis; k < order; k += 2)
            vector[k] -= sum / hessian->rows;
    }
    for (int32_t mode = 0; mode < map->known_count; mode++) {
        const double *known = map->known + (size_t)mode * order;
        const double overlap = cg_inner_product(known, vector, order);
        for (int32_t k = 0; k < order; k++)
            vector[k] -= overlap * known[k];
    }
}

static bool apply_inverse(const void *context, const double *vector, double *image, cg_error *error)
{
    const inverse *map = context;
    memcpy(image, vector, (size_t)cg_hessian_order(&map->response->hessian) * sizeof *image);
    project(map, image);
    if (!cg_factor_solve(map->response->factor, image, error))
        return false;
    project(map, image);
    return true;
}

static bool apply_hessian(const void *hessian, const double *vector, double *image, cg_error *error)
{
    (void)error;
    cg_hessian_multiply(hessian, vector, image);
    return true;
}

static cg_operator operator_of(const inverse *map)
{
    return (cg_operator){cg_hessian_order(&map->response->hessian), apply_inverse, map};
}

bool cg_find_displacement(const cg_response *response, const double *force, double *displacement,
                          cg_error *error)
{
    return apply_inverse(&(inverse){response}, force, displacement, error);
}

bool cg_find_soft_mode(const cg_response *response, double *vector, cg_error *error)
{
    const inverse map = {response};
    return cg_highest_eigenvectors(operator_of(&map), 1, 1e-2, 0, vector, error);
}

static double *vector_of(const cg_modes *modes, int32_t mode)
{
    return modes->vectors + (size_t)mode * modes->order;
}

/* Gives a mode its eigenvalue, and moves it down to its rank among those from `first` on. */
static void rank_mode(const cg_hessian *hessian, cg_modes *modes, int32_t first, int32_t mode)
{
    const double eigenvalue = cg_hessian_curvature(hessian, vector_of(modes, mode));
    for (; mode > first && modes->eigenvalue[mode - 1] > eigenvalue; mode--) {
        double *upper = vector_of(modes, mode), *lower = vector_of(modes, mode - 1);
        for (int32_t k = 0; k < modes->order; k++) {
            const double entry = upper[k];
            upper[k] = lower[k];
            lower[k] = entry;
        }
        modes->eigenvalue[mode] = modes->eigenvalue[mode - 1];
    }
    modes->eigenvalue[mode] = eigenvalue;
}

/* Lanczos can miss copies of a repeated eigenvalue, which a lattice has many of. So the search goes
 * on beside the modes that are known, in the spare last place, until it finds no lower one. */
static bool find_few(const cg_response *response, cg_modes *modes, cg_error *error)
{
    const double tolerance = response->verdict == CG_RIGID ? 1e-9 : 1e-6;
    const int32_t first = response->translations, spare = modes->count;
    inverse map = {response, vector_of(modes, first)};
    if (!cg_highest_eigenvectors(operator_of(&map), spare - first, tolerance, 0,
                                 vector_of(modes, first), error))
        return false;
    for (int32_t mode = first; mode < spare; mode++)
        rank_mode(&response->hessian, modes, first, mode);
    map.known_count = spare - first;
    for (uint64_t seed = 1;; seed++) {
        const double highest = modes->eigenvalue[spare - 1];
        if (!cg_highest_eigenvectors(operator_of(&map), 1, tolerance, seed, vector_of(modes, spare),
                                     error))
            return false;
        if (cg_hessian_curvature(&response->hessian, vector_of(modes, spare)) >=
            highest - 1e-8 * fabs(highest) - 1e-11 * response->stiffness)
            return true;
        rank_mode(&response->hessian, modes, first, spare);
    }
}

/* The translations are the lowest of the inverse, at 0, and the softest mode is its highest. */
static bool find_most(const cg_response *response, cg_modes *modes, cg_error *error)
{
    const size_t order = (size_t)modes->order;
    const int32_t first = response->translations;
    const inverse map = {response};
    double *all;
    const bool ok =
        CG_NEW(all, order * order, error) && cg_all_eigenvectors(operator_of(&map), all, error);
    for (int32_t mode = first; ok && mode < modes->count; mode++) {
        memcpy(vector_of(modes, mode), all + (order - 1 - (size_t)(mode - first)) * order,
               order * sizeof *all);
        rank_mode(&response->hessian, modes, first, mode);
    }
    free(all);
    return ok;
}

/* They come after any negative modes of a saddle, but before the zero modes of a floppy frame. */
static void add_translations(const cg_response *response, cg_modes *modes)
{
    for (int32_t axis = 0; axis < response->translations; axis++)
        for (int32_t k = axis; k < modes->order; k += 2)
            vector_of(modes, axis)[k] = 1 / sqrt(response->hessian.rows);
    for (int32_t mode = response->translations;
         response->verdict == CG_SADDLE && mode < modes->count; mode++)
        if (modes->eigenvalue[mode] < 0)
            rank_mode(&response->hessian, modes, 0, mode);
}

bool cg_find_modes(cg_response *response, int64_t count, cg_modes *modes, cg_error *error)
{
    const int32_t order = cg_hessian_order(&response->hessian);
    if (count > order)
        return cg_reject(error, "it has only %d modes, two for each free point", order);
    /* Negative modes take the places of the translations. */
    const int64_t sought = response->verdict == CG_SADDLE ? count + response->translations : count;
    *modes = (cg_modes){(int32_t)cg_smaller(order, cg_larger(sought, response->translations + 1)),
                        order};
    /* Beside zero modes a small shift would drown the others in rounding. */
    const bool ok =
        (response->verdict == CG_RIGID ||
         cg_factorise(response->factor, 1e-5 * response->stiffness, error)) &&
        CG_NEW(modes->eigenvalue, modes->count + 1, error) &&
        CG_NEW(modes->vectors, (size_t)(modes->count + 1) * order, error) &&
        (4 * (int64_t)modes->count + 40 < order ? find_few : find_most)(response, modes, error);
    if (ok)
        add_translations(response, modes);
    modes->count = (int32_t)count;
    return ok;
}

void cg_modes_destroy(cg_modes *modes)
{
    free(modes->eigenvalue);
    free(modes->vectors);
    *modes = (cg_modes){0};
}

double cg_participation(const cg_modes *modes, int32_t mode)
{
    const double *vector = vector_of(modes, mode);
    double fourth_powers = 0;
    for (int32_t k = 0; k < modes->order; k += 2)
        fourth_powers += pow(vector[k] * vector[k] + vector[k + 1] * vector[k + 1], 2);
    return 2 / (modes->order * fourth_powers);
}

bool cg_find_highest_eigenvalue(const cg_response *response, double *eigenvalue, cg_error *error)
{
    const cg_operator map = {cg_hessian_order(&response->hessian), apply_hessian,
                             &response->hessian};
    double *vector;
    const bool ok =
        CG_NEW(vector, map.order, error) && cg_highest_eigenvectors(map, 1, 1e-3, 0, vector, error);
    if (ok)
        *eigenvalue = cg_hessian_curvature(&response->hessian, vector);
    free(vector);
    return ok;
}

bool cg_count_modes(const cg_response *response, const double *limits, int32_t count,
                    int32_t *below, cg_error *error)
{
    return cg_count_eigenvalues(&response->hessian, limits, count, below, error);
}
