/* The stress of a tissue under steady or oscillatory simple shear. */
#include <stdlib.h>

#include "cellgpu/files.h"
#include "cellgpu/history.h"
#include "cellgpu/integers.h"
#include "cellgpu/schedule.h"
#include "drives.h"
#include "measurement.h"

enum { XY, XX, YY, COMPONENTS };
enum { PARTS = 8, FEWEST_IN_PERIOD = 8 };

/* The rows of a stage that follow its start-up. */
typedef struct {
    cg_history stress[COMPONENTS];
    int64_t first, end;
    double start; /* the step before which they are left out */
} steady_rows;

static bool only_shears(const cg_conditions *c)
{
    return !cg_is(c, CG_MINIMISES) && !cg_is_used(c, &c->deform.pure_shear_rate) &&
           !cg_is_used(c, &c->deform.dilation_rate) && !cg_is_ramped(c, &c->deform.shear_rate);
}

static bool flows(const cg_conditions *c, double settings[2])
{
    settings[0] = c->deform.shear_rate;
    return only_shears(c) && c->deform.shear_rate != 0 && c->deform.shear_amplitude == 0;
}

static bool oscillates(const cg_conditions *c, double settings[2])
{
    settings[0] = 2 * M_PI / c->deform.shear_period;
    settings[1] = c->deform.shear_amplitude;
    return only_shears(c) && c->deform.shear_rate == 0 && c->deform.shear_amplitude != 0;
}

const cg_drive cg_steady_shear = {
    "a constant shear_rate and no other deformation", flows, {".shear_rate"}, "shear rate"};
const cg_drive cg_oscillatory_shear = {"a shear_amplitude and no other deformation",
                                       oscillates,
                                       {".shear_period", ".shear_amplitude"},
                                       "angular frequency ω",
                                       "modulus"};

static void destroy_rows(steady_rows *rows)
{
    for (int k = 0; k < COMPONENTS; k++)
        cg_history_destroy(&rows->stress[k]);
}

static bool read_source(const cg_measurement *m, cg_history_source source, steady_rows *rows,
                        cg_error *error)
{
    static const char *const names[COMPONENTS] = {"stress_xy", "stress_xx", "stress_yy"};
    const cg_conditions *c = &m->stage->conditions;
    const double last = (double)m->recording.step[m->last];
    const double wanted = (m->options->from - m->plan->start_time) / c->dt;
    rows->start =
        (double)c->first_step + (wanted > 0 ? wanted : (last - (double)c->first_step) / 4);
    rows->end = INT64_MAX;
    for (int k = 0; k < COMPONENTS; k++) {
        if (!cg_history_read(&m->recording, source, names[k], &rows->stress[k], error))
            return false;
        rows->end = cg_smaller(rows->end, rows->stress[k].count);
    }
    const double *step = rows->stress[XY].step;
    while (rows->end > 0 && step[rows->end - 1] > last)
        rows->end--;
    while (rows->first < rows->end && step[rows->first] < rows->start * (1 - 1e-12))
        rows->first++;
    return true;
}

/* From the scalars or the frames, whichever are more. */
static bool read_rows(const cg_measurement *m, steady_rows *rows, cg_error *error)
{
    steady_rows frames = {0};
    const bool ok =
        read_source(m, CG_OF_SCALARS, rows, error) && read_source(m, CG_OF_FRAMES, &frames, error);
    if (ok && frames.end - frames.first > rows->end - rows->first) {
        const steady_rows scalars = *rows;
        *rows = frames;
        frames = scalars;
    }
    destroy_rows(&frames);
    return ok && (rows->end > rows->first ||
                  cg_reject(error,
                            "%s: it saved no stress under this shear; that needs "
                            "output.scalars_every, or the field total_stress",
                            m->recording.path));
}

static cg_path place_of(const cg_measurement *m)
{
    cg_path place;
    snprintf(place.text, sizeof place.text, m->plan->name ? "%.400s, [stage %.60s]" : "%.400s",
             m->recording.path, m->plan->name);
    return place;
}

static double mean_of(const double *values, int64_t count)
{
    double sum = 0;
    for (int64_t k = 0; k < count; k++)
        sum += values[k];
    return sum / (double)count;
}

/* Whether the two halves differ by over 5% of `size`, and by more than the scatter of their parts
 * explains. Values that only rise in a straight line differ by 4.4 standard errors. */
static bool drifts(const double *values, int64_t count, double size)
{
    const int64_t parts = cg_smaller(PARTS, count / 2 * 2), half = parts / 2;
    double part[PARTS] = {0}, squares = 0;
    for (int64_t k = 0; k < parts; k++) {
        const int64_t first = k * count / parts;
        part[k] = mean_of(values + first, (k + 1) * count / parts - first);
    }
    const double means[2] = {mean_of(part, half), mean_of(part + half, half)};
    for (int64_t k = 0; k < parts; k++)
        squares += pow(part[k] - means[k >= half], 2);
    const double standard_error = parts < PARTS ? 0 : sqrt(squares / (double)(half * (half - 1)));
    return fabs(means[1] - means[0]) > fmax(0.05 * size, 3.5 * standard_error);
}

static void warn_of_drift(const cg_measurement *m)
{
    cg_note(m->notes,
            "warning: %s: the stress is not steady; look at it with \"analyze series\", and shear "
            "for longer",
            place_of(m).text);
}

static void check_flow(const cg_measurement *m, const double *stress, int64_t count)
{
    const cg_conditions *c = &m->stage->conditions;
    const double strain =
        fabs(c->deform.shear_rate) * c->dt * (double)(m->recording.step[m->last] - c->first_step);
    if (count < PARTS)
        cg_note(m->notes,
                "warning: %s: too few samples to tell whether the stress is steady; set "
                "output.scalars_every",
                place_of(m).text);
    else if (drifts(stress, count, fabs(mean_of(stress, count))))
        warn_of_drift(m);
    else if (strain < 0.999)
        cg_note(m->notes,
                "warning: %s: the strain is only %.2g, and a solid needs about 1 to flow steadily",
                place_of(m).text, strain);
}

bool cg_measure_flow(cg_measurement *measurement, cg_error *error)
{
    const double rate = measurement->stage->conditions.deform.shear_rate;
    steady_rows rows = {0};
    bool ok = read_rows(measurement, &rows, error);
    const int64_t count = rows.end - rows.first;
    for (int64_t row = rows.first; ok && row < rows.end; row++) {
        const double stress = rows.stress[XY].value[row];
        const double values[CG_MOST_VALUES] = {
            stress, stress / rate, rows.stress[XX].value[row] - rows.stress[YY].value[row]};
        const int block = cg_block_of(measurement, (size_t)(row - rows.first), (size_t)count);
        ok = cg_pool_add(measurement->pool, 0, block, values, error);
    }
    if (ok)
        check_flow(measurement, rows.stress[XY].value + rows.first, count);
    destroy_rows(&rows);
    return ok;
}

/* The least squares of a + b sin + c cos over the rows of one period, which for even samples is the
 * Fourier coefficient. Otherwise that would take up some of the tissue's residual stress, a. */
static void fit_harmonic(const cg_conditions *c, const double *step, const double *stress,
                         int64_t count, double *storage, double *loss)
{
    const double n = (double)count, mean = mean_of(stress, count);
    double s = 0, k = 0, ss = 0, kk = 0, sk = 0, ys = 0, yk = 0;
    for (int64_t i = 0; i < count; i++) {
        const double time = (step[i] - (double)c->first_step) * c->dt;
        const double phase = 2 * M_PI * time / c->deform.shear_period;
        const double sine = sin(phase), cosine = cos(phase);
        s += sine;
        k += cosine;
        ss += sine * sine;
        kk += cosine * cosine;
        sk += sine * cosine;
        ys += (stress[i] - mean) * sine;
        yk += (stress[i] - mean) * cosine;
    }
    ss -= s * s / n;
    kk -= k * k / n;
    sk -= s * k / n;
    const double scale = (ss * kk - sk * sk) * c->deform.shear_amplitude;
    *storage = (ys * kk - yk * sk) / scale;
    *loss = (yk * ss - ys * sk) / scale;
}

static double widest_gap(const double *step, int64_t first, int64_t end, double from, double to)
{
    double gap = 0;
    for (int64_t row = first; row <= end; row++)
        gap = fmax(gap, (row < end ? step[row] : to) - (row > first ? step[row - 1] : from));
    return gap;
}

/* The periods are counted back from the last row. Returns false if one has too few rows. */
static bool fit_periods(const cg_conditions *c, const steady_rows *rows, int64_t periods,
                        double *storage, double *loss)
{
    const double *step = rows->stress[XY].step, period = c->deform.shear_period / c->dt;
    const double rounding = 1e-9 * period + 1e-14 * step[rows->end - 1];
    for (int64_t k = periods, end = rows->end; k-- > 0;) {
        const double to = step[rows->end - 1] - (double)(periods - 1 - k) * period;
        int64_t first = end;
        while (first > rows->first && step[first - 1] > to - period + rounding)
            first--;
        if (widest_gap(step, first, end, to - period, to) > period / FEWEST_IN_PERIOD + rounding)
            return false;
        fit_harmonic(c, step + first, rows->stress[XY].value + first, end - first, &storage[k],
                     &loss[k]);
        end = first;
    }
    return true;
}

static void check_periods(const cg_measurement *m, const double *storage, const double *loss,
                          int64_t periods)
{
    const double size = hypot(mean_of(storage, periods), mean_of(loss, periods));
    if (periods < 2)
        cg_note(m->notes, "warning: %s: one period is too few to tell whether the stress is steady",
                place_of(m).text);
    else if (drifts(storage, periods, size) || drifts(loss, periods, size))
        warn_of_drift(m);
}

static bool add_periods(cg_measurement *m, const steady_rows *rows, cg_error *error)
{
    const cg_conditions *c = &m->stage->conditions;
    const double span = (rows->stress[XY].step[rows->end - 1] - rows->start) * c->dt;
    const double whole = floor(span / c->deform.shear_period + 1e-9);
    if (whole < 1) {
        cg_note(m->notes, "warning: %s is left out: no whole period follows its start-up",
                place_of(m).text);
        return true;
    }
    const int64_t periods = (int64_t)fmin(whole, (double)rows->end);
    double *storage;
    if (!CG_NEW(storage, 2 * periods, error))
        return false;
    double *loss = storage + periods;
    const bool is_resolved = fit_periods(c, rows, periods, storage, loss);
    bool ok = true;
    for (int64_t k = 0; ok && is_resolved && k < periods; k++) {
        const double values[CG_MOST_VALUES] = {0, storage[k], loss[k]};
        ok = cg_pool_add(m->pool, 0, cg_block_of(m, (size_t)k, (size_t)periods), values, error);
    }
    if (is_resolved)
        check_periods(m, storage, loss, periods);
    else
        cg_note(m->notes,
                "warning: %s is left out: a period needs %d evenly spread samples, so set "
                "output.scalars_every to at most %.0f",
                place_of(m).text, FEWEST_IN_PERIOD,
                fmax(1, floor(c->deform.shear_period / c->dt / FEWEST_IN_PERIOD + 1e-9)));
    free(storage);
    return ok;
}

bool cg_measure_oscillation(cg_measurement *measurement, cg_error *error)
{
    steady_rows rows = {0};
    const bool ok = read_rows(measurement, &rows, error) && add_periods(measurement, &rows, error);
    destroy_rows(&rows);
    return ok;
}
