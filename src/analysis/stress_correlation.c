/* The autocorrelation of the shear stress, from /scalars. */
#include <stdlib.h>

#include "cellgpu/integers.h"
#include "cellgpu/schedule.h"
#include "cellgpu/tasks.h"
#include "measurement.h"

static const char step_path[] = "/scalars/step", stress_path[] = "/scalars/stress_xy";

/* The series may exceed memory, so its time origins are taken in pieces. */
enum { LONGEST_PIECE = 1 << 18 };

typedef struct {
    int64_t start, length;
    int block;
} piece;

typedef struct {
    cg_measurement *m;
    int64_t first, end; /* rows */
    double interval, to_modulus;
    cg_list lags, pieces; /* int64_t, in rows, and piece */
} correlation;

typedef struct {
    double *origins, *later; /* the stress of a piece, and of twice as many rows at some lag */
    double *sum;             /* of the products, for each lag */
} workspace;

static bool has_modulus(const cg_conditions *d)
{
    const bool has_thermostat = cg_is(d, CG_THERMOSTAT);
    const bool swells = d->population.keep_density && cg_population_changes(&d->population);
    return has_thermostat && d->temperature > 0 && d->ramp_count == 0 && !cg_deforms(d) && !swells;
}

static bool is_before_start(const cg_measurement *m, int64_t step)
{
    return step < m->stage->conditions.first_step || cg_is_before_swelling(m, step) ||
           cg_time_at(&m->recording.config, step) < m->options->from * (1 - 1e-12);
}

/* The next stage's first row lies at this one's last step, but need not keep to its interval. */
static bool is_before_end(const cg_measurement *m, int64_t step)
{
    return step <= m->stage->conditions.last_step - m->stage->steps % m->stage->scalars_every;
}

/* Lowers `*count` to the number of leading rows whose step passes. */
static bool count_rows(const cg_measurement *m, bool (*passes)(const cg_measurement *, int64_t),
                       int64_t *count, cg_error *error)
{
    for (int64_t low = 0; low < *count;) {
        const int64_t middle = low + (*count - low) / 2;
        double step;
        if (!cg_recording_rows(&m->recording, step_path, middle, 1, &step, error))
            return false;
        if (passes(m, (int64_t)fmax(-1, fmin(step, 1e18))))
            low = middle + 1;
        else
            *count = middle;
    }
    return true;
}

static bool choose_rows(correlation *c, cg_error *error)
{
    const cg_recording *recording = &c->m->recording;
    c->end = INT64_MAX;
    if (!cg_recording_count_rows(recording, step_path, &c->end, error) ||
        !cg_recording_count_rows(recording, stress_path, &c->end, error) ||
        !count_rows(c->m, is_before_end, &c->end, error))
        return false;
    c->first = c->end;
    return count_rows(c->m, is_before_start, &c->first, error) &&
           (c->end - c->first >= 2 ||
            cg_reject(error, "%s: /scalars has fewer than two rows in this stage",
                      recording->path));
}

static bool plan(correlation *c, cg_error *error)
{
    const int64_t count = c->end - c->first;
    const double longest = c->m->options->max > 0 ? 1.000001 * c->m->options->max : INFINITY;
    bool ok = true;
    for (int64_t lag = 0; ok && lag < count && (double)lag * c->interval <= longest;
         lag = cg_next_even_lag(lag, 1))
        ok = cg_list_append(&c->lags, &lag, sizeof lag, error);
    for (int64_t row = 0; ok && row < count;) {
        piece p = {c->first + row, 0, cg_block_of(c->m, (size_t)row, (size_t)count)};
        for (; row < count && p.length < LONGEST_PIECE &&
               cg_block_of(c->m, (size_t)row, (size_t)count) == p.block;
             row++)
            p.length++;
        ok = cg_list_append(&c->pieces, &p, sizeof p, error);
    }
    return ok;
}

static bool check_spacing(const correlation *c, piece p, double *step, cg_error *error)
{
    const cg_measurement *m = c->m;
    const int64_t count = cg_smaller(p.length + 1, c->end - p.start);
    if (!cg_recording_rows(&m->recording, step_path, p.start, count, step, error))
        return false;
    for (int64_t row = 1; row < count; row++)
        if (step[row] - step[row - 1] != (double)m->stage->scalars_every)
            return cg_reject(error,
                             "%s: the rows of /scalars are not evenly spaced after step %.0f, as "
                             "when a minimiser skips steps",
                             m->recording.path, step[row - 1]);
    return true;
}

static int64_t count_products(const correlation *c, piece p, int64_t lag)
{
    return cg_clamp(c->end - p.start - lag, 0, p.length);
}

static bool correlate_piece(const void *context, int64_t task, void *result, cg_error *error)
{
    const correlation *c = context;
    const cg_recording *recording = &c->m->recording;
    const piece p = ((const piece *)c->pieces.items)[task];
    const int64_t *lags = c->lags.items,
                  room = cg_smaller(2 * (int64_t)LONGEST_PIECE, c->end - c->first);
    workspace *w = result;
    bool ok = (w->sum || (CG_NEW(w->origins, cg_smaller(LONGEST_PIECE, room), error) &&
                          CG_NEW(w->later, room, error) && CG_NEW(w->sum, c->lags.count, error))) &&
              check_spacing(c, p, w->later, error) &&
              cg_recording_rows(recording, stress_path, p.start, p.length, w->origins, error);
    int64_t held_from = 0, held = 0;
    for (size_t k = 0; ok && k < c->lags.count; k++) {
        const int64_t from = p.start + lags[k], count = count_products(c, p, lags[k]);
        if (count > 0 && from + count > held_from + held) {
            held_from = from;
            held = cg_smaller(room, c->end - from);
            ok = cg_recording_rows(recording, stress_path, from, held, w->later, error);
        }
        double sum = 0;
        for (int64_t row = 0; row < count; row++)
            sum += w->origins[row] * w->later[from - held_from + row];
        w->sum[k] = sum;
    }
    return ok;
}

static bool add_piece(void *context, int64_t task, void *result, cg_error *error)
{
    const correlation *c = context;
    const piece p = ((const piece *)c->pieces.items)[task];
    const int64_t *lags = c->lags.items;
    const double *sum = ((const workspace *)result)->sum;
    for (size_t k = 0; k < c->lags.count && count_products(c, p, lags[k]) > 0; k++) {
        cg_pool_row *row = cg_pool_row_at(c->m->pool, (double)lags[k] * c->interval, error);
        if (!row)
            return false;
        cg_sample_sums *sums = &row->block[p.block];
        sums->count += (double)count_products(c, p, lags[k]);
        sums->sum[0] += sum[k];
        sums->sum[1] += sum[k] * c->to_modulus;
    }
    return true;
}

static void release_workspace(void *result)
{
    const workspace *w = result;
    free(w->origins);
    free(w->later);
    free(w->sum);
}

static bool correlate(cg_measurement *m, double area, cg_error *error)
{
    const cg_conditions *conditions = &m->stage->conditions;
    correlation c = {m, .interval = (double)m->stage->scalars_every * conditions->dt,
                     .to_modulus = has_modulus(conditions) ? area / conditions->temperature : NAN};
    bool ok = choose_rows(&c, error) && plan(&c, error);
    const cg_tasks tasks = {(int64_t)c.pieces.count,
                            &c,
                            correlate_piece,
                            add_piece,
                            release_workspace,
                            sizeof(workspace),
                            6.0 * LONGEST_PIECE * sizeof(double),
                            .share = 1};
    ok = ok && cg_tasks_run(&tasks, error);
    if (ok && !has_modulus(conditions))
        cg_note(m->notes, "modulus is left empty, since it needs a thermostat at one temperature "
                          "and a fixed box");
    cg_mark_long_lags(m, (double)(c.end - c.first - 1) * c.interval);
    free(c.lags.items);
    free(c.pieces.items);
    return ok;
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
    cg_snapshot snapshot = {0};
    const bool ok = cg_recording_read(recording, measurement->first_in_box, CG_CENTRES_ONLY,
                                      &snapshot, error) &&
                    correlate(measurement, cg_box_area(snapshot.tissue.box), error);
    cg_snapshot_destroy(&snapshot);
    return ok;
}
