/* The autocorrelation of the shear stress, from /scalars. */
#include <stdlib.h>

#include "cellgpu/integers.h"
#include "cellgpu/schedule.h"
#include "measurement.h"

static bool correlate(cg_measurement *m, const double *stress, int64_t count, double area,
                      cg_error *error)
{
    const cg_dynamics *dynamics = &m->stage->dynamics;
    const double interval = (double)m->stage->scalars_every * dynamics->dt;
    const bool is_thermal = dynamics->temperature > 0 && dynamics->ramp_count == 0 &&
                            !cg_deforms(dynamics) && dynamics->kind != CG_ACTIVE &&
                            dynamics->kind != CG_FIRE && dynamics->kind != CG_NVE;
    if (!is_thermal)
        cg_note(m->notes, "modulus is left empty, since it needs a thermostat at one temperature "
                          "and a fixed box");
    const double longest = m->options->max > 0 ? 1.000001 * m->options->max : INFINITY;
    for (int64_t lag = 0; lag < count && (double)lag * interval <= longest;
         lag = cg_next_even_lag(lag, 1)) {
        cg_pool_row *row = cg_pool_row_at(m->pool, (double)lag * interval, error);
        if (!row)
            return false;
        for (int64_t origin = 0; origin + lag < count; origin++) {
            cg_sample_sums *sums = &row->block[cg_block_of(m, (size_t)origin, (size_t)count)];
            const double product = stress[origin] * stress[origin + lag];
            sums->count++;
            sums->sum[0] += product;
            sums->sum[1] += is_thermal ? product * area / dynamics->temperature : NAN;
        }
    }
    cg_mark_long_lags(m, (double)(count - 1) * interval);
    return true;
}

bool cg_measure_stress(cg_measurement *measurement, cg_error *error)
{
    const cg_recording *recording = &measurement->recording;
    const cg_config *stage = measurement->stage;
    if (stage->scalars_every == 0 || !stage->save)
        return cg_reject(error,
                         "%s: the stress autocorrelation needs a run with output.scalars_every",
                         recording->path);
    int64_t end = INT64_MAX, first = 0;
    double *step = cg_recording_series(recording, "/scalars/step", &end, error);
    double *stress =
        step ? cg_recording_series(recording, "/scalars/stress_xy", &end, error) : NULL;
    cg_snapshot snapshot = {0};
    bool ok = stress &&
              cg_recording_load(recording, measurement->first, CG_CENTRES_ONLY, &snapshot, error);
    while (ok && end > 0 && step[end - 1] > (double)stage->dynamics.last_step)
        end--;
    while (ok && first < end &&
           (step[first] < (double)stage->dynamics.first_step ||
            cg_time_at(&recording->config, (int64_t)fmin(step[first], 1e18)) <
                measurement->options->from * (1 - 1e-12)))
        first++;
    if (ok && end - first < 2)
        ok =
            cg_reject(error, "%s: /scalars has fewer than two rows in this stage", recording->path);
    ok = ok && correlate(measurement, stress + first, end - first, cg_box_area(snapshot.tissue.box),
                         error);
    cg_snapshot_destroy(&snapshot);
    free(step);
    free(stress);
    return ok;
}
