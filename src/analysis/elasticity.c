/* Moduli, modes and the density of states, from one frame of each file. */
#include "elasticity.h"

#include <inttypes.h>
#include <stdlib.h>

#include "cellgpu/integers.h"
#include "cellgpu/response.h"

/* A frame with a verdict beyond `worst` is left out. Its rows are made all the same, to be empty.
 */
typedef bool (*response_sampler)(cg_measurement *m, cg_response *response, bool is_used,
                                 cg_error *error);

static bool measure(cg_measurement *m, cg_verdict worst, response_sampler sample, cg_error *error)
{
    cg_response response = {0};
    bool ok = cg_response_read(&response, &m->recording, m->last, error);
    if (ok) {
        ok = cg_response_judge(&response, error);
        const bool is_used = response.verdict <= worst;
        if (ok && response.verdict != CG_RIGID)
            cg_note(m->notes, "%s%.400s: frame %" PRId64 " %s",
                    is_used ? "warning: " : "leaving out ", m->recording.path, m->last,
                    response.reason);
        ok = (ok && sample(m, &response, is_used, error)) || cg_blame(error, m->recording.path);
    }
    cg_response_destroy(&response);
    return ok;
}

static bool add_row(const cg_measurement *m, double x, bool is_used,
                    const double values[CG_MOST_VALUES], cg_error *error)
{
    return is_used ? cg_pool_add(m->pool, x, cg_block_of(m, 0, 1), values, error)
                   : cg_pool_row_at(m->pool, x, error) != NULL;
}

static bool sample_moduli(cg_measurement *m, cg_response *response, bool is_used, cg_error *error)
{
    cg_moduli moduli = {0};
    return (!is_used || cg_find_moduli(response, &moduli, error)) &&
           add_row(m, 0, is_used,
                   (double[CG_MOST_VALUES]){moduli.shear, moduli.affine_shear, moduli.bulk}, error);
}

bool cg_measure_moduli(cg_measurement *measurement, cg_error *error)
{
    return measure(measurement, CG_RIGID, sample_moduli, error);
}

static bool sample_modes(cg_measurement *m, cg_response *response, bool is_used, cg_error *error)
{
    enum { USUAL_COUNT = 10 };
    if (m->options->count == 0)
        m->options->count = cg_smaller(USUAL_COUNT, cg_hessian_order(&response->hessian));
    cg_modes modes = {0};
    bool ok = !is_used || cg_find_modes(response, m->options->count, &modes, error);
    for (int32_t mode = 0; ok && mode < m->options->count; mode++) {
        const double values[CG_MOST_VALUES] = {is_used ? modes.eigenvalue[mode] : 0,
                                               is_used ? cg_participation(&modes, mode) : 0};
        ok = add_row(m, mode, is_used, values, error);
    }
    cg_modes_destroy(&modes);
    return ok;
}

bool cg_measure_modes(cg_measurement *measurement, cg_error *error)
{
    return measure(measurement, CG_SADDLE, sample_modes, error);
}

/* The margin leaves room for the modes of other files. */
static bool choose_highest_frequency(const cg_measurement *m, const cg_response *response,
                                     cg_error *error)
{
    double eigenvalue;
    if (m->options->max != 0)
        return true;
    if (!cg_find_highest_eigenvalue(response, &eigenvalue, error))
        return false;
    m->options->max = 1.2 * sqrt(eigenvalue);
    return true;
}

static bool sample_density(cg_measurement *m, cg_response *response, bool is_used, cg_error *error)
{
    if (!is_used)
        return true;
    const int32_t bins = (int32_t)m->options->bins;
    const int32_t modes = cg_hessian_order(&response->hessian) - response->translations;
    double *limits = NULL;
    int32_t *below = NULL;
    bool ok = choose_highest_frequency(m, response, error) && CG_NEW(limits, bins, error) &&
              CG_NEW(below, bins, error);
    const double width = m->options->max / bins;
    for (int32_t bin = 0; ok && bin < bins; bin++)
        limits[bin] = pow((bin + 1) * width, 2);
    ok = ok && cg_count_modes(response, limits, bins, below, error);
    for (int32_t bin = 0; ok && bin < bins; bin++) {
        const int32_t inside = below[bin] - (bin ? below[bin - 1] : response->translations);
        const double values[CG_MOST_VALUES] = {inside / (modes * width)};
        ok = add_row(m, (bin + 0.5) * width, true, values, error);
    }
    free(limits);
    free(below);
    return ok;
}

bool cg_measure_density_of_states(cg_measurement *measurement, cg_error *error)
{
    return measure(measurement, CG_FLOPPY, sample_density, error);
}
