#include "cellgpu/cell_fields.h"

#include <stdlib.h>

#include "cellgpu/polygons.h"
#include "cellgpu/text.h"
#include "tracks.h"

const cg_cell_field_info cg_cell_field_table[CG_CELL_FIELD_COUNT] = {
    [CG_CELL_TYPE] = {"type", "type"},
    [CG_CELL_NEIGHBOURS] = {"neighbours", "neighbours"},
    [CG_CELL_AREA] = {"area", "area"},
    [CG_CELL_PERIMETER] = {"perimeter", "perimeter"},
    [CG_CELL_SHAPE] = {"shape_index", "shape index"},
    [CG_CELL_DISPLACEMENT] = {"displacement", "displacement since the first frame"},
    [CG_CELL_ENERGY] = {"energy", "energy"},
    [CG_CELL_STRESS] = {"stress", "mean normal stress"},
    [CG_CELL_SHEAR_STRESS] = {"shear_stress", "shear stress"},
};

enum { MECHANICAL = 1U << CG_CELL_ENERGY | 1U << CG_CELL_STRESS | 1U << CG_CELL_SHEAR_STRESS };

bool cg_find_cell_field(const char *name, cg_cell_field *field, cg_error *error)
{
    name = cg_is_word(name, "shape") ? "shape_index" : cg_is_word(name, "species") ? "type" : name;
    for (*field = 0; *field < CG_CELL_FIELD_COUNT; ++*field)
        if (cg_is_word(name, cg_cell_field_table[*field].name))
            return true;
    cg_error_set(error, CG_BAD_INPUT, "unknown field \"%.60s\"", name);
    for (int k = 0; k < CG_CELL_FIELD_COUNT; k++)
        cg_error_append(error, "%s%s", k ? ", " : "; the fields are ", cg_cell_field_table[k].name);
    return false;
}

unsigned cg_possible_cell_fields(const cg_recording *recording)
{
    unsigned fields = (1U << CG_CELL_FIELD_COUNT) - 1;
    if (!cg_recording_has(recording, "/particles/cells/image"))
        fields &= ~(1U << CG_CELL_DISPLACEMENT);
    if (!cg_recording_has(recording, "/particles/cells/species"))
        fields &= ~(1U << CG_CELL_TYPE | (recording->config.line_tension ? MECHANICAL : 0));
    return fields;
}

const char *cg_type_name(const cg_recording *recording, int32_t species)
{
    char *const *names = recording->type_names.items;
    const bool is_listed = species >= 0 && (size_t)species < recording->type_names.count;
    return is_listed && *names[species] ? names[species] : NULL;
}

static void store(const cg_scene *scene, cg_cell_field field, int32_t cell, double value)
{
    if (scene->value[field])
        scene->value[field][cell] = value;
}

static void find_geometry(const cg_scene *scene)
{
    const cg_tissue *tissue = &scene->snapshot.tissue;
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++) {
        const cg_polygon polygon = cg_polygon_of(tissue, cell);
        const double perimeter = cg_perimeter_of(tissue, cell);
        store(scene, CG_CELL_TYPE, cell, tissue->species[cell]);
        store(scene, CG_CELL_NEIGHBOURS, cell, polygon.sides);
        store(scene, CG_CELL_AREA, cell, polygon.area);
        store(scene, CG_CELL_PERIMETER, cell, perimeter);
        store(scene, CG_CELL_SHAPE, cell, perimeter / sqrt(fabs(polygon.area)));
    }
}

static bool find_displacements(const cg_scene *scene, const cg_recording *recording, int64_t frame,
                               cg_error *error)
{
    cg_tracks tracks;
    cg_xy *moved = NULL;
    const cg_places *first =
        cg_tracks_open(&tracks, recording, error) ? cg_tracks_at(&tracks, 0, 0, error) : NULL;
    const cg_places *now = first ? cg_tracks_at(&tracks, frame, 1, error) : NULL;
    const bool ok = now && CG_NEW(moved, first->cells, error) &&
                    cg_find_displacements(&tracks, first, now, moved, error);
    for (int32_t cell = 0; ok && cell < now->cells; cell++)
        store(scene, CG_CELL_DISPLACEMENT, cell, NAN);
    for (int32_t cell = 0; ok && cell < first->cells; cell++) {
        const int32_t row = cg_snapshot_find(&scene->snapshot, first->id[cell]);
        if (row >= 0)
            store(scene, CG_CELL_DISPLACEMENT, row, hypot(moved[cell].x, moved[cell].y));
    }
    cg_tracks_close(&tracks);
    free(moved);
    return ok;
}

/* By the kernels themselves, so these fields need not have been saved. */
static bool find_mechanics(cg_scene *scene, const cg_recording *recording, int64_t frame,
                           cg_error *error)
{
    cg_tissue *tissue = &scene->snapshot.tissue;
    const cg_config *stage = &cg_recording_stage(recording, frame)->values;
    cg_conditions conditions = stage->conditions;
    conditions.kind = CG_ACTIVE;
    conditions.population.check_every = conditions.pinned_types = 0;
    conditions.observes_stress = true;
    conditions.sample_every = 0;
    for (int which = 0; which < CG_PARAMETER_COUNT; which++)
        tissue->parameter[which].uniform = stage->parameter[which];
    for (int32_t cell = 0; conditions.line_tension && cell < tissue->mesh.cells; cell++)
        if (tissue->species[cell] < 0 || tissue->species[cell] >= recording->config.type_count)
            return cg_reject(error, "%s: row %d has a type that its config lacks", recording->path,
                             cell);

    const cg_hardware hardware = {.device = {CG_DEVICE_CPU}, .threads = 1};
    cg_engine *engine = cg_engine_create(tissue, &conditions, &hardware, NULL, error);
    const bool ok = engine && cg_engine_observe(engine, error);
    for (int32_t cell = 0; ok && cell < tissue->mesh.cells; cell++) {
        const cg_observation *observed = cg_engine_observation(engine);
        store(scene, CG_CELL_ENERGY, cell, observed->energy[cell]);
        store(scene, CG_CELL_STRESS, cell,
              (observed->stress[cell].xx + observed->stress[cell].yy) / 2);
        store(scene, CG_CELL_SHEAR_STRESS, cell, observed->stress[cell].xy);
    }
    cg_engine_destroy(engine);
    return ok;
}

bool cg_scene_read(cg_scene *scene, const cg_recording *recording, int64_t frame, unsigned fields,
                   cg_error *error)
{
    cg_scene_destroy(scene);
    if (fields & ~cg_possible_cell_fields(recording) & ~(1U << CG_CELL_DISPLACEMENT))
        return cg_reject(error, "%s: this needs the field species, which was switched off",
                         recording->path);
    if (!cg_recording_read(recording, frame, CG_WITH_MESH, &scene->snapshot, error))
        return false;
    scene->time = recording->time[frame];
    for (int field = 0; field < CG_CELL_FIELD_COUNT; field++)
        if (fields >> field & 1 &&
            !CG_NEW(scene->value[field], scene->snapshot.tissue.mesh.cells, error))
            return false;
    find_geometry(scene);
    return (!scene->value[CG_CELL_DISPLACEMENT] ||
            find_displacements(scene, recording, frame, error)) &&
           (!(fields & MECHANICAL) || find_mechanics(scene, recording, frame, error));
}

void cg_scene_destroy(cg_scene *scene)
{
    cg_snapshot_destroy(&scene->snapshot);
    for (int field = 0; field < CG_CELL_FIELD_COUNT; field++)
        free(scene->value[field]);
    *scene = (cg_scene){0};
}
