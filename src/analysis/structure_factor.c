/* S(k), over the wave vectors that fit the box. */
#include <stdlib.h>

#include "measurement.h"
#include "waves.h"

/* A shell of a large box holds far more than an average needs. */
enum { MOST_WAVES_PER_BIN = 256, HIGHEST_ORDER = 20000 };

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
    cg_list waves; /* cg_wave */
} spectrum;

/* NULL beyond the last. */
static shell *shell_of(const spectrum *s, cg_wave wave)
{
    const cg_xy k = {wave.h / s->box.lx, (wave.l - wave.h * s->box.xy / s->box.lx) / s->box.ly};
    const double bin = 2 * M_PI * sqrt(cg_xy_dot(k, k)) / s->width;
    return bin < (double)s->bins ? &s->shells[(int64_t)bin] : NULL;
}

/* Over half the plane, since k and -k are alike. The first pass counts and the second chooses. */
static bool visit_waves(spectrum *s, bool choose, cg_error *error)
{
    for (int32_t h = 0; h <= s->most_h; h++) {
        for (int32_t l = h == 0 ? 1 : -s->most_l; l <= s->most_l; l++) {
            const cg_wave wave = {h, l};
            shell *own = shell_of(s, wave);
            if (!own)
                continue;
            own->total += !choose;
            if (!choose || own->seen++ * MOST_WAVES_PER_BIN < own->taken * own->total)
                continue;
            own->taken++;
            if (!cg_list_append(&s->waves, &wave, sizeof wave, error))
                return false;
        }
    }
    return true;
}

static bool add_densities(spectrum *s, const cg_snapshot *snapshot, cg_error *error)
{
    const cg_wave *waves = s->waves.items;
    const int32_t cells = snapshot->tissue.mesh.cells;
    cg_xy *points = NULL;
    double *power = NULL;
    bool ok = CG_NEW(points, cells, error) && CG_NEW(power, s->waves.count, error);
    for (int32_t cell = 0; ok && cell < cells; cell++)
        points[cell] = cg_box_fraction(s->box, snapshot->centre[cell]);
    ok = ok && cg_find_wave_powers(points, cells, waves, s->waves.count, power, error);
    for (size_t k = 0; ok && k < s->waves.count; k++)
        shell_of(s, waves[k])->sum += power[k] / cells;
    free(points);
    free(power);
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
