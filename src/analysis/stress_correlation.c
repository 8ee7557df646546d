/* The autocorrelation of the shear stress, from /scalars. */
#include <stdlib.h>

#include "cellgpu/integers.h"
#include "cellgpu/schedule.h"
#include "measurement.h"

static bool has_modulus(const cg_conditions *d)
{
    const bool has_thermostat = cg_is(d, CG_THERMOSTAT);
    const bool swells = d->population.keep_density && cg_population_changes(&d->population);
    return has_thermostat && d->temperature > 0 && d->ramp_count == 0 && !cg_deforms(d) && !swells;
}

static bool check_rows(const cg_measurement *m, const double *step, int64_t count, cg_error *error)
{
    if (count < 2)
        return cg_reject(error, "%s: /scalars has fewer than two rows in this stage",
                         m->recording.path);
    for (int64_t row = 1; row < count; row++)
        if (step[row] - step[row - 1] != (double)m->stage->scalars_every)
            return cg_reject(error,
                             "%s: the rows of /scalars are not evenly spaced after step %.0f, as "
                             "when a minimiser skips steps",
                             m->recording.path, step[row - 1]);
    return true;
}

static bool correlate(cg_measurement *m, const double *stress, int64_t count, double area,
                      cg_error *error)
{
    const cg_conditions *conditions = &m->stage->conditions;
    const double interval = (double)m->stage->scalars_every * conditions->dt;
    const bool is_thermal = has_modulus(conditions);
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
            sums->sum[1] += is_thermal ? product * area / conditions->temperature : NAN;
        }
    }
    cg_mark_long_lags(m, (double)(count - 1) * interval);
    return true;
}

bool cg_measure_stress(cg_measurement *measurement, cg_error *error)
{
    const cg_recording *recording = &measurement->recording;
    const cg_config *stage = measurement->stage;
    if (!stage->save)
        return cg_reject(error, "%s: this stage has save = no, so it has no /scalars",
                         recording->path);
    if (stage->scalars_every == 0)
        return cg_reject(error,
                         "%s: the stress autocorrelation needs a run with output.scalars_every",
                         recording->path);
    int64_t end = INT64_MAX, first = 0;
    double *step = cg_recording_series(recording, "/scalars/step", &end, error);
    double *stress =
        step ? cg_recording_series(recording, "/scalars/stress_xy", &end, error) : NULL;
    cg_snapshot snapshot = {0};
    bool ok = stress && cg_recording_read(recording, measurement->first_in_box, CG_CENTRES_ONLY,
                                          &snapshot, error);
    /* The next stage's first row lies at this one's last step, but need not keep to its interval.
     */
    const int64_t last_row = stage->conditions.last_step - stage->steps % stage->scalars_every;
    while (ok && end > 0 && step[end - 1] > (double)last_row)
        end--;
    while (ok && first < end &&
           (step[first] < (double)stage->conditions.first_step ||
            cg_is_before_swelling(measurement, (int64_t)fmin(step[first], 1e18)) ||
            cg_time_at(&recording->config, (int64_t)fmin(step[first], 1e18)) <
                measurement->options->from * (1 - 1e-12)))
        first++;
    ok = ok && check_rows(measurement, step + first, end - first, error) &&
         correlate(measurement, stress + first, end - first, cg_tissue_area(&snapshot.tissue),
                   error);
    cg_snapshot_destroy(&snapshot);
    free(step);
    free(stress);
    return ok;
}
