#include "import_trajectory.h"

#include "cellgpu/recording.h"
#include "match_types.h"

static bool adopt(cg_import *import, cg_snapshot *snapshot, cg_error *error)
{
    const int32_t cells = snapshot->tissue.mesh.cells;
    if (snapshot->id[cells - 1] != cells - 1)
        cg_note(import->notes,
                "the file's ids have gaps, so its cells are numbered afresh, in the same order");
    *import->tissue = snapshot->tissue;
    snapshot->tissue = (cg_tissue){0};
    import->tissue->step = 0;
    if (cg_has_free_edges(import->tissue))
        import->boundary =
            cg_tissue_has(import->tissue, CG_OPEN) ? CG_OPEN_PLANE : CG_BOX_WITH_HOLES;
    import->tissue->features &= ~(cg_features)(CG_RIM | CG_OPEN);
    import->tissue->cell_radius = 0;
    import->tissue->middle = cg_xy_of(0, 0);
    import->has_box = true;
    import->has_directors = snapshot->has_directors;
    for (int which = 0; which < CG_PARAMETER_COUNT; which++)
        import->tissue->parameter[which].uniform = import->config->parameter[which];
    return cg_check_cell_count(import->config->model,
                               import->boundary != CG_PERIODIC_BOX ||
                                   cg_config_has_rim(import->config),
                               cells, error) ||
           cg_blame(error, import->path);
}

static bool types_are_lost(const cg_recording *recording)
{
    return recording->type_names.count > 1 &&
           !cg_recording_has(recording, "/particles/cells/species");
}

static void adopt_type_names(cg_import *import, cg_recording *recording)
{
    if (types_are_lost(recording)) {
        cg_note(
            import->notes,
            "warning: %.400s was saved without the field species, so its cells' types are lost%s",
            import->path, import->config->type_count ? ", and are drawn again" : "");
        return;
    }
    import->type_names = recording->type_names;
    import->has_type_numbers = true;
    recording->type_names = (cg_list){0};
}

/* Of a value that all the cells of one species share. */
static cg_value_origin origin_of(const cg_config *earlier, int32_t species, cg_parameter which,
                                 double value)
{
    const cg_cell_type *type = species < earlier->type_count ? &earlier->types[species] : NULL;
    if (type && type->sets[which])
        return value == type->parameter[which] ? CG_TYPE_VALUE : CG_OWN_VALUE;
    const bool continues_a_run = cg_has_suffix(earlier->setting[CG_KEY_INIT].text, ".h5");
    const bool cells_applied =
        cg_config_varies(earlier, which) ||
        (continues_a_run && cg_config_is_given(earlier, CG_KEY_FIRST_PARAMETER + which));
    if (cells_applied && value == earlier->parameter[which])
        return CG_USUAL_VALUE;
    if (which == CG_A0 && ((type ? type->a0_spread : earlier->a0_spread) > 0 ||
                           cg_has_field(earlier->fields, CG_FIELD_FIRST_PARAMETER + CG_A0)))
        return CG_OWN_VALUE;
    /* That run took it from its own start: from a table, or from a type of a run before it. */
    return continues_a_run ? CG_TYPE_VALUE : CG_OWN_VALUE;
}

static void find_origins(const cg_config *earlier, const cg_tissue *tissue, cg_parameter which,
                         uint8_t *origin)
{
    const double *value = tissue->parameter[which].per_cell;
    for (int32_t species = 0; species < CG_MOST_TYPES; species++) {
        double lowest = INFINITY, highest = -INFINITY;
        for (int32_t cell = 0; cell < tissue->mesh.cells; cell++) {
            if (tissue->species[cell] == species) {
                lowest = fmin(lowest, value[cell]);
                highest = fmax(highest, value[cell]);
            }
        }
        if (lowest != highest)
            continue;
        const cg_value_origin shared = origin_of(earlier, species, which, lowest);
        for (int32_t cell = 0; cell < tissue->mesh.cells; cell++)
            if (tissue->species[cell] == species)
                origin[cell] = shared;
    }
}

static bool trace_values(const cg_recording *recording, const cg_tissue *tissue,
                         cg_inheritance *inheritance, cg_error *error)
{
    for (int which = 0; !types_are_lost(recording) && which < CG_PARAMETER_COUNT; which++) {
        if (!tissue->parameter[which].per_cell)
            continue;
        if (!CG_NEW(inheritance->origin[which], tissue->mesh.cells, error))
            return false;
        find_origins(&recording->config, tissue, which, inheritance->origin[which]);
    }
    return true;
}

/* Why the velocities of an inertial stage cannot go on in the first stage, or NULL. */
static const char *why_velocities_stop(const cg_import *import, const cg_recording *recording,
                                       const cg_conditions *before)
{
    const cg_conditions *next = &import->config->stages[0].values.conditions;
    if (!cg_is(next, CG_INERTIAL))
        return "the first stage has no inertia";
    if (recording->model != import->config->model)
        return "they belong to the other model";
    if (!cg_recording_has_velocities(recording))
        return "they were not saved (see output.fields)";
    /* In nve, a temperature can only be a request for new velocities. */
    if (!cg_is(next, CG_THERMOSTAT) && next->temperature > 0 &&
        next->temperature != before->temperature)
        return "run.temperature asks for others";
    return NULL;
}

static bool adopt_velocities(const cg_import *import, const cg_recording *recording, int64_t frame,
                             cg_error *error)
{
    const cg_conditions *before = &cg_recording_stage(recording, frame)->values.conditions;
    const cg_conditions *next = &import->config->stages[0].values.conditions;
    if (!cg_is(before, CG_INERTIAL)) {
        if (cg_is(next, CG_INERTIAL))
            cg_note(import->notes,
                    "the file's frame has no inertia, so velocities are drawn at temperature %g",
                    next->temperature);
        return true;
    }
    const char *why = why_velocities_stop(import, recording, before);
    if (!why) {
        cg_note(import->notes, "the file's velocities carry over%s",
                !cg_is(next, CG_THERMOSTAT) ? ", so run.temperature draws none" : "");
        return cg_recording_read_momenta(recording, frame, import->tissue, error);
    }
    if (cg_is(next, CG_INERTIAL))
        cg_note(import->notes,
                "warning: the file's velocities are dropped, since %s; new ones are drawn at "
                "temperature %g",
                why, next->temperature);
    else
        cg_note(import->notes, "the file's velocities are dropped, since %s", why);
    return true;
}

static double uniform_value_at(const cg_config *stage, cg_parameter which, int64_t step)
{
    const cg_conditions *d = &stage->conditions;
    const double share = (double)(step - d->first_step) / fmax(1, (double)stage->steps);
    for (const cg_ramp *ramp = d->ramps; ramp < d->ramps + d->ramp_count; ramp++)
        if (ramp->parameter == (int)which)
            return (1 - share) * ramp->from + share * ramp->to;
    return stage->parameter[which];
}

/* Values that all the cells share are the config's, and so fall back to their defaults. */
static void note_defaults(const cg_import *import, const cg_recording *recording, int64_t frame)
{
    const cg_config *before = &cg_recording_stage(recording, frame)->values;
    const cg_config *next = &import->config->stages[0].values;
    for (int which = 0; which < CG_PARAMETER_COUNT; which++) {
        const double was = uniform_value_at(before, which, recording->step[frame]);
        if (!import->tissue->parameter[which].per_cell && was != next->parameter[which] &&
            !cg_config_is_given(next, CG_KEY_FIRST_PARAMETER + which))
            cg_note(import->notes,
                    "warning: cells.%s was %g in the file, and is now the default, %g",
                    cg_parameter_names[which], was, next->parameter[which]);
    }
}

static void note_losses(const cg_import *import, const cg_recording *recording, int64_t frame)
{
    const cg_config *earlier = &recording->config, *config = import->config;
    const bool keeps_types = cg_keeps_types(import);
    for (int32_t species = 0; species < earlier->type_count; species++) {
        const char *name = earlier->types[species].name;
        const int section = keeps_types ? cg_section_for_species(import, species)
                                        : cg_config_find_type(config, name);
        if (earlier->types[species].pinned && (section < 0 || !config->types[section].pinned))
            cg_note(import->notes,
                    "warning: type %s was pinned in the file, and is now free; to keep it pinned, "
                    "set pinned = yes in its section",
                    name);
    }
    if (earlier->cell_radius > 0 && !cg_config_is_given(config, CG_KEY_CELL_RADIUS))
        cg_note(import->notes,
                "warning: the file's run had cell_radius = %g, and this one has none, so its cells "
                "fill the box",
                earlier->cell_radius);
    if (earlier->wall_count > 0 && config->wall_count == 0)
        cg_note(import->notes, "warning: the file's run had walls, and this one has none");
    if (earlier->boundary == CG_OPEN_PLANE && import->boundary != CG_OPEN_PLANE &&
        !cg_config_is_given(config, CG_KEY_BOUNDARY))
        cg_note(import->notes, "warning: the file's tissue was open, and is now in a periodic box; "
                               "to keep it open, set system.boundary = open");
    if (earlier->boundary != CG_OPEN_PLANE && import->tissue->model == CG_SPV &&
        config->boundary == CG_OPEN_PLANE)
        cg_note(import->notes, "the file's periodic tissue is cut open along the sides of its box");
    if (earlier->line_tension && !config->line_tension)
        cg_note(import->notes, "warning: the file's run had a [tension], and this one has none");
    if (!import->has_directors && cg_is(&config->stages[0].values.conditions, CG_PROPELLED) &&
        cg_is(&cg_recording_stage(recording, frame)->values.conditions, CG_PROPELLED))
        cg_note(import->notes, "the file's directors were not saved, so new ones are drawn");
}

static uint64_t find_settled_walls(const cg_config *config, const cg_config *earlier)
{
    uint64_t settled = 0;
    for (int wall = 0; wall < config->wall_count; wall++)
        settled |= (uint64_t)cg_config_has_wall(earlier, &config->walls[wall]) << wall;
    const bool is_same_tissue = config->model == earlier->model && !config->rescale &&
                                config->cell_radius == earlier->cell_radius;
    return is_same_tissue ? settled : 0;
}

bool cg_import_frame(cg_import *import, cg_inheritance *inheritance, cg_error *error)
{
    cg_recording recording;
    cg_snapshot snapshot = {0};
    int64_t frame;
    bool ok = cg_recording_open(&recording, import->path, error) &&
              (cg_import_pick_frame(import, recording.frames, &frame, error) ||
               cg_blame(error, import->path));
    /* Between the two models, only the centres carry over. */
    const bool keeps_polygons = import->config->model == CG_AVM && recording.model == CG_AVM;
    ok = ok &&
         cg_recording_read(&recording, frame, keeps_polygons ? CG_WITH_MESH : CG_CENTRES_ONLY,
                           &snapshot, error) &&
         adopt(import, &snapshot, error) &&
         trace_values(&recording, import->tissue, inheritance, error) &&
         adopt_velocities(import, &recording, frame, error);
    if (ok) {
        adopt_type_names(import, &recording);
        note_defaults(import, &recording, frame);
        note_losses(import, &recording, frame);
        inheritance->settled_walls = find_settled_walls(import->config, &recording.config);
    }
    cg_snapshot_destroy(&snapshot);
    cg_recording_close(&recording);
    return ok;
}
