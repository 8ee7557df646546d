#include "measurement.h"

#include <stdlib.h>

#include "cellgpu/integers.h"
#include "cellgpu/likeness.h"
#include "cellgpu/schedule.h"
#include "cellgpu/tasks.h"
#include "replicas.h"
#include "tracks.h"

enum { BLOCKS_OF_ONE_FILE = 8 };

int cg_block_of(const cg_measurement *measurement, size_t sample, size_t samples)
{
    return measurement->block >= 0 ? measurement->block
                                   : (int)(BLOCKS_OF_ONE_FILE * sample / samples);
}

bool cg_is_before_swelling(const cg_measurement *measurement, int64_t step)
{
    const cg_stage *stage = measurement->plan;
    return step > 0 && step == stage->values.conditions.first_step && stage->swelling != 1 &&
           stage[-1].values.save;
}

/* The frames just after an origin of a log-spaced series would only repeat its sample. */
static bool is_origin(const cg_config *stage, int64_t step)
{
    const int64_t elapsed = step - stage->conditions.first_step;
    return stage->log_frames == 0 || (stage->every > 0 && elapsed % stage->every == 0) ||
           (elapsed % stage->origin_every == 0 && elapsed / stage->origin_every < stage->origins);
}

/* The frame that ends the stage before does not, nor does a minimiser's way down. */
static bool belongs_in_average(const cg_measurement *measurement, int64_t frame)
{
    const cg_conditions *conditions = &measurement->stage->conditions;
    if (measurement->is_over_time || frame == measurement->last)
        return true;
    if (!cg_is(conditions, CG_MINIMISES))
        return cg_is_of_this_stage(measurement, frame);
    const int64_t elapsed = measurement->recording.step[frame] - conditions->first_step;
    return conditions->deform.shear_increment != 0 && elapsed > 0 &&
           elapsed % conditions->deform.increment_every == 0;
}

bool cg_choose_frames(const cg_measurement *measurement, bool origins_only, cg_list *frames,
                      cg_error *error)
{
    const int64_t *step = measurement->recording.step;
    const int64_t gap =
        (step[measurement->last] - step[measurement->first]) / measurement->options->samples;
    int64_t due = 0;
    const int64_t first = origins_only ? measurement->first : measurement->first_in_box;
    for (int64_t frame = first; frame <= measurement->last; frame++) {
        if (step[frame] < due || !(origins_only ? is_origin(measurement->stage, step[frame])
                                                : belongs_in_average(measurement, frame)))
            continue;
        due = step[frame] + gap;
        if (!cg_list_append(frames, &frame, sizeof frame, error))
            return false;
    }
    return true;
}

int64_t cg_next_even_lag(int64_t lag, int64_t every)
{
    return every > 0 ? (lag / every + cg_larger(1, lag / every / 50)) * every : INT64_MAX;
}

void cg_mark_long_lags(const cg_measurement *measurement, double span)
{
    cg_pool_row *rows = measurement->pool->rows.items;
    for (size_t k = 0; measurement->block < 0 && k < measurement->pool->rows.count; k++)
        rows[k].is_correlated = rows[k].x > 1.000001 * span / 4;
}

static bool choose_frame(cg_measurement *m, cg_error *error)
{
    if (!cg_pick_frame(m->options->frame, m->recording.frames, &m->last, error))
        return false;
    m->first = m->first_in_box = m->last;
    m->plan = cg_recording_stage(&m->recording, m->last);
    m->stage = &m->plan->values;
    return true;
}

/* Stages differ in their physics, so an average stays within one. */
static bool choose_stage(cg_measurement *m, cg_error *error)
{
    const cg_recording *recording = &m->recording;
    const cg_config *config = &recording->config;
    const char *wanted = m->options->stage;
    const cg_stage *stage = cg_recording_stage(recording, recording->frames - 1);
    if (!wanted && !stage->values.save && recording->frames > 1)
        stage = cg_recording_stage(recording, recording->frames - 2);
    if (wanted && !(stage = cg_find_stage(config, wanted, error)))
        return false;

    m->plan = stage;
    m->stage = &stage->values;
    const cg_conditions *conditions = &m->stage->conditions;
    for (m->last = recording->frames - 1;
         m->last >= 0 && recording->step[m->last] > conditions->last_step;)
        m->last--;
    if (!wanted && recording->step[0] < conditions->first_step)
        cg_note(m->notes, "taking the frames of [stage %s]; --stage chooses another", stage->name);
    if (conditions->ramp_count > 0)
        cg_note(m->notes, "[stage %s] has a ramp, so its frames differ in their parameters",
                stage->name);
    while (m->first <= m->last && (recording->step[m->first] < conditions->first_step ||
                                   recording->time[m->first] < m->options->from * (1 - 1e-12)))
        m->first++;
    m->first_in_box =
        m->first + (m->first <= m->last && cg_is_before_swelling(m, recording->step[m->first]));
    return m->first_in_box <= m->last ||
           cg_reject(error, "no frame of this stage lies at or after time %g", m->options->from);
}

static bool find_scales(cg_measurement *m, cg_error *error)
{
    cg_snapshot snapshot = {0};
    const bool ok =
        cg_recording_read(&m->recording, m->first_in_box, CG_CENTRES_ONLY, &snapshot, error);
    const cg_tissue *tissue = &snapshot.tissue;
    const cg_cell_values v0 = {m->stage->parameter[CG_V0], tissue->parameter[CG_V0].per_cell};
    const cg_cell_values dr = {m->stage->parameter[CG_DR], tissue->parameter[CG_DR].per_cell};
    double sum = 0;
    for (int32_t cell = 0; ok && cell < tissue->mesh.cells; cell++) {
        if (!cg_is_of_type(tissue->species[cell], m->type))
            continue;
        m->cells++;
        if (cg_type_is_pinned(&m->recording.config, tissue->species[cell]))
            continue;
        const double speed = cg_cell_value(&v0, cell);
        sum += speed == 0 ? 0 : speed * speed / (2 * cg_cell_value(&dr, cell));
        m->free_cells++;
    }
    const bool is_defined = cg_is(&m->stage->conditions, CG_PROPELLED) &&
                            m->stage->conditions.ramp_count == 0 && isnormal(sum);
    m->free_diffusion = is_defined ? sum / m->free_cells : NAN;
    m->spacing = cg_tissue_spacing(tissue);
    if (ok)
        m->values = cg_find_shared_values(tissue, m->stage);
    cg_snapshot_destroy(&snapshot);
    return ok;
}

static bool open_measurement(cg_measurement *m, const char *path, cg_error *error)
{
    if (!cg_recording_open(&m->recording, path, error))
        return false;
    if (m->recording.frames == 0)
        return cg_reject(error, "%s: it has no frames yet", path);
    return ((m->options->has_frame ? choose_frame : choose_stage)(m, error) ||
            cg_blame(error, path)) &&
           cg_find_type(&m->recording, m->options->type, &m->type, error) && find_scales(m, error);
}

static bool check_scope(const cg_quantity *quantity, const cg_recording *recording, cg_error *error)
{
    const cg_features edges = cg_config_edges(&recording->config);
    const char *fault = edges & CG_OPEN                                ? "is open"
                        : recording->config.wall_count > 0             ? "has walls"
                        : edges && quantity->scope == CG_FOR_CONFLUENT ? "has a rim"
                                                                       : NULL;
    return !fault || quantity->scope == CG_FOR_ANY ||
           cg_reject(error,
                     "%s: %s is undefined for this tissue, which %s; it needs a%s tissue in a "
                     "periodic box with no walls",
                     recording->path, quantity->name, fault,
                     quantity->scope == CG_FOR_CONFLUENT ? " confluent" : "");
}

/* Cells inherit their type, so one that is gone stays gone. That is no reason to fail a sweep. */
static bool measure_file(const cg_quantity *quantity, cg_measurement *m, const char *path,
                         cg_error *error)
{
    if (!open_measurement(m, path, error) || !check_scope(quantity, &m->recording, error))
        return false;
    if (m->cells == 0)
        cg_note(m->notes,
                "warning: %.400s is left out, since it has no cell of that type from time %g on",
                path, m->recording.time[m->first_in_box]);
    return m->cells == 0 || quantity->measure(m, error);
}

static bool add_empty_row(cg_list *rows, cg_error *error)
{
    cg_result_row row = {0};
    for (int k = 0; k < CG_MOST_VALUES; k++)
        row.value[k] = row.error[k] = NAN;
    return cg_list_append(rows, &row, sizeof row, error);
}

static bool differ(const cg_measurement *a, const cg_measurement *b, cg_label *difference)
{
    const cg_config *one = &a->recording.config, *other = &b->recording.config;
    return cg_runs_differ(one, a->plan, other, b->plan, difference) ||
           cg_shared_values_differ(one, &a->values, other, &b->values, difference);
}

bool cg_analyse(const cg_quantity *quantity, cg_analysis_options options, cg_group_of_runs *group,
                cg_notes notes, cg_error *error)
{
    char *const *paths = group->paths.items;
    cg_pool pool = {0};
    cg_measurement first = {.options = &options,
                            .pool = &pool,
                            .block = group->paths.count > 1 ? 0 : -1,
                            .notes = notes};
    cg_list seen = {0};
    bool ok = measure_file(quantity, &first, paths[0], error) &&
              cg_add_replica(&first.recording, paths[0], &seen, notes, error);
    cg_work_end_part();
    for (size_t k = 1; ok && k < group->paths.count; k++) {
        cg_measurement m = {
            .options = &options, .pool = &pool, .block = (int)(k % CG_MOST_BLOCKS), .notes = notes};
        ok = measure_file(quantity, &m, paths[k], error) &&
             cg_add_replica(&m.recording, paths[k], &seen, notes, error);
        cg_label difference;
        if (ok && differ(&first, &m, &difference))
            cg_warn_of_unlike_files(notes, paths[0], paths[k], difference.text);
        cg_recording_close(&m.recording);
        cg_work_end_part();
    }
    ok = ok && cg_pool_estimate(&pool, quantity, &group->rows, error);
    if (ok && group->rows.count == 0 && !quantity->x_name)
        ok = add_empty_row(&group->rows, error);
    const char *doubt = ok && quantity->doubt ? quantity->doubt(&pool) : NULL;
    if (doubt)
        cg_note(notes, "warning: %.400s: %s", paths[0], doubt);
    if (ok)
        cg_warn_of_repeated_runs(&seen, notes);
    free(seen.items);
    cg_recording_close(&first.recording);
    cg_pool_destroy(&pool);
    return ok;
}
