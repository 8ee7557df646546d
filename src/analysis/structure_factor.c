/* S(k), over the wave vectors that fit the box. */
#include <complex.h>
#include <stdlib.h>

#include "measurement.h"

/* A shell of a large box holds far more than an average needs. */
enum { MOST_WAVES_PER_BIN = 256, HIGHEST_ORDER = 20000 };

/* exp(2 pi i (h s + l t)), where s and t are coordinates in box vectors. */
typedef struct {
    int32_t h, l, bin;
} wave;

typedef struct {
    int64_t seen, total, taken;
    double sum;
} shell;

typedef struct {
    cg_box box;
    double width;
    int64_t bins;
    int32_t most_h, most_l;
    shell *shells;
    cg_list waves;
} spectrum;

/* Over half the plane, since k and -k are alike. The first pass counts and the second chooses. */
static bool visit_waves(spectrum *s, bool choose, cg_error *error)
{
    for (int32_t h = 0; h <= s->most_h; h++) {
        for (int32_t l = h == 0 ? 1 : -s->most_l; l <= s->most_l; l++) {
            const cg_xy k = {h / s->box.lx, (l - h * s->box.xy / s->box.lx) / s->box.ly};
            const double bin = 2 * M_PI * sqrt(cg_xy_dot(k, k)) / s->width;
            if (bin >= (double)s->bins)
                continue;
            shell *own = &s->shells[(int64_t)bin];
            own->total += !choose;
            if (!choose || own->seen++ * MOST_WAVES_PER_BIN < own->taken * own->total)
                continue;
            own->taken++;
            if (!cg_list_append(&s->waves, &(wave){h, l, (int32_t)bin}, sizeof(wave), error))
                return false;
        }
    }
    return true;
}

static void fill_powers(double complex *power, int32_t highest, double turns)
{
    const double complex first = cexp(2 * M_PI * I * turns);
    power[0] = 1;
    for (int32_t n = 1; n <= highest; n++)
        power[n] = power[n - 1] * first;
}

static bool add_densities(spectrum *s, const cg_snapshot *snapshot, cg_error *error)
{
    const wave *waves = s->waves.items;
    const int32_t cells = snapshot->tissue.mesh.cells;
    double complex *along = NULL, *across = NULL, *density = NULL;
    const bool ok = CG_NEW(along, s->most_h + 1, error) &&
                    CG_NEW(across, 2 * s->most_l + 1, error) &&
                    CG_NEW(density, s->waves.count, error);
    for (int32_t cell = 0; ok && cell < cells; cell++) {
        const cg_xy at = cg_box_fraction(s->box, snapshot->centre[cell]);
        /* Entry 0 of `across` is for the lowest l, and `along` takes the phase that this leaves. */
        fill_powers(across, 2 * s->most_l, at.y);
        const double complex phase = conj(across[s->most_l]);
        fill_powers(along, s->most_h, at.x);
        for (int32_t h = 0; h <= s->most_h; h++)
            along[h] *= phase;
        for (size_t k = 0; k < s->waves.count; k++)
            density[k] += along[waves[k].h] * across[waves[k].l + s->most_l];
    }
    for (size_t k = 0; ok && k < s->waves.count; k++)
        s->shells[waves[k].bin].sum += creal(density[k] * conj(density[k])) / cells;
    free(along);
    free(across);
    free(density);
    return ok;
}

static bool sample(cg_measurement *m, const cg_snapshot *snapshot, int block, cg_error *error)
{
    const cg_box box = snapshot->tissue.box;
    cg_default_to(&m->options->max, 15 / m->spacing);
    const double per_length = m->options->max / (2 * M_PI);
    const double most_h = per_length * box.lx, most_l = per_length * hypot(box.xy, box.ly);
    if (fmax(most_h, most_l) > HIGHEST_ORDER)
        return cg_reject(error, "%s: over %d waves would fit the box; lower --max",
                         m->recording.path, HIGHEST_ORDER);

    spectrum s = {box, m->options->max / (double)m->options->bins, m->options->bins,
                  (int32_t)most_h, (int32_t)most_l};
    bool ok = CG_NEW(s.shells, s.bins, error) && visit_waves(&s, false, error) &&
              visit_waves(&s, true, error) && add_densities(&s, snapshot, error);
    for (int64_t bin = 0; ok && bin < s.bins; bin++) {
        const double mean[CG_MOST_VALUES] = {s.shells[bin].sum / (double)s.shells[bin].taken};
        ok = s.shells[bin].taken == 0 ||
             cg_pool_add(m->pool, ((double)bin + 0.5) * s.width, block, mean, error);
    }
    free(s.shells);
    free(s.waves.items);
    return ok;
}

bool cg_measure_structure_factor(cg_measurement *measurement, cg_error *error)
{
    return cg_sample_frames(measurement, CG_CENTRES_ONLY, sample, error);
}
