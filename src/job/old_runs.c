#include "cellgpu/old_runs.h"

#include <stdlib.h>

#include "cellgpu/compare.h"
#include "cellgpu/files.h"
#include "cellgpu/h5.h"
#include "cellgpu/recording.h"
#include "cellgpu/text.h"

static size_t count_unchanged_stages(const cg_config *config)
{
    cg_recording recording;
    cg_error ignored;
    const bool continues =
        cg_recording_open(&recording, config->setting[CG_KEY_FILE].text, &ignored) &&
        cg_config_continues_at(config, &recording.config, 0, &ignored);
    const size_t count = continues ? recording.config.stage_count : 0;
    cg_recording_close(&recording);
    return count;
}

bool cg_config_complete_to_resume(cg_config *config, cg_error *error)
{
    return cg_config_complete_but_ramp_ends(config, error) &&
           (cg_check_ramp_ends(config, 0, error) ||
            cg_check_ramp_ends(config, count_unchanged_stages(config), error));
}

typedef struct {
    const cg_config *config;
    bool has_own_values; /* some parameter differs between cells */
} old_run;

static bool changes_inertial_dt(const old_run *run, const cg_stage *stage)
{
    const cg_conditions *d = &stage->values.conditions;
    (void)run;
    return cg_is(d, CG_INERTIAL) && !d->starts_from_rest && d->dt != d->dt_before;
}

static bool swells(const old_run *run, const cg_stage *stage)
{
    const bool keeps_density = stage->values.conditions.population.keep_density;
    (void)run;
    return stage->swelling != 1 || (keeps_density && stage->ramp[CG_KEY_A0]);
}

static bool stops_a_type(const old_run *run, const cg_stage *stage)
{
    for (const cg_cell_type *type = run->config->types;
         type < run->config->types + run->config->type_count; type++)
        for (cg_key_id key = CG_KEY_DIVISION_RATE; key <= CG_KEY_DIVISION_SIZE; key++)
            if (type->setting[key] && !cg_type_overrules(type, stage, key))
                return true;
    return false;
}

static bool has_pins(const old_run *run, const cg_stage *stage)
{
    (void)stage;
    return run->config->pinned_types != 0;
}

static bool removes_beside_pins(const old_run *run, const cg_stage *stage)
{
    const cg_population_rules *rules = &stage->values.conditions.population;
    bool removes = rules->t2_area > 0;
    for (int type = 0; type < run->config->type_count; type++)
        removes |= rules->of_type[type].death_rate > 0;
    return removes && run->config->model == CG_AVM && has_pins(run, stage);
}

static bool starts_from_trajectory(const old_run *run, const cg_stage *stage)
{
    return stage == run->config->stages && run->config->init == CG_INIT_FILE &&
           cg_has_suffix(run->config->setting[CG_KEY_INIT].text, ".h5");
}

static bool inherits_types(const old_run *run, const cg_stage *stage)
{
    return starts_from_trajectory(run, stage) && run->config->type_count > 1;
}

static bool inherits_values(const old_run *run, const cg_stage *stage)
{
    return starts_from_trajectory(run, stage) && run->has_own_values;
}

static bool inherits_velocities(const old_run *run, const cg_stage *stage)
{
    return starts_from_trajectory(run, stage) && cg_is(&stage->values.conditions, CG_INERTIAL);
}

/* docs/running.md lists these too. */
static const struct {
    const char *release; /* that had the fault */
    bool (*bears_on)(const old_run *run, const cg_stage *stage);
    const char *fault;
} corrections[] = {
    {"0.1.0", changes_inertial_dt, "the energy jumped where dt changes between inertial stages"},
    {"0.1.0", swells, "keep_density ignored an a0 that a ramp or a stage changes"},
    {"0.1.0", stops_a_type, "a stage's 0 in [population] did not stop a type's own rate"},
    {"0.1.0", removes_beside_pins, "AVM cells beside pinned ones could not die"},
    {"0.1.0", has_pins, "/observables/msd included pinned cells, and removed a drift"},
    {"0.1.0", inherits_types, "the types of an init trajectory matched by number, not by name"},
    {"0.1.0", inherits_values, "the values of an init trajectory's cells overruled the config's"},
    {"0.1.0", inherits_velocities, "the velocities of an init trajectory were dropped"},
};

static bool has_own_values(cg_h5 *h5)
{
    bool has = false;
    for (int which = 0; which < CG_PARAMETER_COUNT; which++)
        has |= cg_h5_exists(h5, cg_path_with("/parameters/cells/", cg_parameter_names[which]).text);
    return has;
}

void cg_warn_of_old_run(const char *path, const cg_config *earlier, cg_notes notes)
{
    cg_error error;
    if (!cg_check_ramp_ends(earlier, 0, &error))
        cg_note(notes, "warning: %.400s goes on with a ramp that a new run would refuse: %.500s",
                path, error.message);
    cg_h5 h5 = cg_h5_open(path, false, &error);
    const old_run run = {earlier, has_own_values(&h5)};
    char *release = cg_h5_get_text(&h5, "/parameters", "program_version");
    cg_h5_close(&h5);
    for (size_t k = 0; release && k < CG_COUNT(corrections); k++) {
        bool bears = false;
        for (size_t i = 0; i < earlier->stage_count; i++)
            bears |= corrections[k].bears_on(&run, &earlier->stages[i]);
        if (bears && strcmp(release, corrections[k].release) == 0)
            cg_note(notes,
                    "warning: %.400s was begun by release %s, in which %s. That is corrected, so "
                    "the resumed run may equal neither release's; for a sound one, start afresh.",
                    path, release, corrections[k].fault);
    }
    free(release);
}
