#include "cellgpu/cell_fields.h"

#include <stdlib.h>

#include "cellgpu/contour.h"
#include "cellgpu/ellipse.h"
#include "cellgpu/text.h"
#include "exchanges.h"
#include "scene.h"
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
    [CG_CELL_STRESS_XX] = {"stress_xx", "normal stress along x"},
    [CG_CELL_STRESS_YY] = {"stress_yy", "normal stress along y"},
    [CG_CELL_ASPECT_RATIO] = {"aspect_ratio", "aspect ratio"},
    [CG_CELL_ORIENTATION] = {"orientation", "angle of the long axis", M_PI / 2},
    [CG_CELL_NEMATIC_ORDER] = {"nematic_order", "alignment with the mean long axis", 1},
    [CG_CELL_POLAR_ORDER] = {"polar_order", "alignment with the mean director", 1},
    [CG_CELL_SPEED] = {"speed", "speed"},
    [CG_CELL_VELOCITY_ORDER] = {"velocity_order", "alignment with the mean heading", 1},
    [CG_CELL_EXCHANGES] = {"exchanges", "new neighbours"},
};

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

const char *cg_cell_field_needs(const cg_recording *recording, cg_cell_field field)
{
    const bool is_of_motion = field == CG_CELL_SPEED || field == CG_CELL_VELOCITY_ORDER;
    const bool is_derived = is_of_motion && !cg_recording_has_velocities(recording);
    if (field == CG_CELL_DISPLACEMENT && !cg_recording_has(recording, "/particles/cells/image"))
        return "the field image, which was switched off";
    if ((is_derived || field == CG_CELL_POLAR_ORDER) &&
        !cg_recording_has(recording, "/particles/cells/director"))
        return is_derived ? "a run with output.fields = velocity"
                          : "a run with output.fields = director";
    const bool has_forces = is_derived || CG_MECHANICAL_FIELDS >> field & 1;
    const bool needs_types =
        field == CG_CELL_TYPE || (has_forces && recording->config.line_tension) ||
        ((is_of_motion || field == CG_CELL_POLAR_ORDER) && recording->config.pinned_types);
    return needs_types && !cg_recording_has(recording, "/particles/cells/species")
               ? "the field species, which was switched off"
               : NULL;
}

unsigned cg_possible_cell_fields(const cg_recording *recording)
{
    unsigned fields = 0;
    for (int field = 0; field < CG_CELL_FIELD_COUNT; field++)
        fields |= (unsigned)!cg_cell_field_needs(recording, field) << field;
    return fields;
}

static void find_geometry(const cg_scene *scene)
{
    const cg_tissue *tissue = &scene->snapshot.tissue;
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++) {
        const cg_cell_measures found = cg_measure_cell(tissue, cell);
        cg_scene_store(scene, CG_CELL_TYPE, cell, tissue->species[cell]);
        cg_scene_store(scene, CG_CELL_NEIGHBOURS, cell, found.neighbours);
        cg_scene_store(scene, CG_CELL_AREA, cell, found.area);
        cg_scene_store(scene, CG_CELL_PERIMETER, cell, found.perimeter);
        cg_scene_store(scene, CG_CELL_SHAPE, cell, found.shape_index);
    }
    for (int32_t cell = 0; scene->value[CG_CELL_ASPECT_RATIO] && cell < tissue->mesh.cells;
         cell++) {
        const cg_ellipse ellipse = cg_ellipse_of(tissue, cell);
        cg_scene_store(scene, CG_CELL_ASPECT_RATIO, cell, ellipse.aspect_ratio);
        cg_scene_store(scene, CG_CELL_ORIENTATION, cell, ellipse.orientation);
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
        cg_scene_store(scene, CG_CELL_DISPLACEMENT, cell, NAN);
    for (int32_t cell = 0; ok && cell < first->cells; cell++) {
        const int32_t row = cg_snapshot_find(&scene->snapshot, first->id[cell]);
        if (row >= 0)
            cg_scene_store(scene, CG_CELL_DISPLACEMENT, row, hypot(moved[cell].x, moved[cell].y));
    }
    cg_tracks_close(&tracks);
    free(moved);
    return ok;
}

static bool find_exchanges(cg_scene *scene, const cg_recording *recording, cg_scene_request request,
                           cg_error *error)
{
    const cg_mesh *mesh = &scene->snapshot.tissue.mesh;
    cg_snapshot earlier = {0};
    uint8_t *history =
        cg_recording_read(recording, request.earlier_frame, CG_WITH_MESH, &earlier, error)
            ? cg_compare_sides(recording, request.frame, &earlier, &scene->snapshot, error)
            : NULL;
    const bool ok = history && CG_NEW(scene->is_new_side, cg_corner_count(mesh), error);
    for (int32_t corner = 0; ok && corner < cg_corner_count(mesh); corner++)
        scene->is_new_side[corner] = history[corner] == CG_NEW_SIDE;
    for (int32_t cell = 0; ok && cell < mesh->cells; cell++) {
        const cg_side_counts sides = cg_count_sides(mesh, history, cell);
        cg_scene_store(scene, CG_CELL_EXCHANGES, cell,
                       sides.compared || !sides.all ? (double)sides.gained : NAN);
    }
    scene->earlier_time = recording->time[request.earlier_frame];
    cg_snapshot_destroy(&earlier);
    free(history);
    return ok;
}

/* And those that they are worked out from. */
static unsigned with_sources(unsigned fields)
{
    fields |= fields & CG_CELL_BIT(NEMATIC_ORDER) ? CG_CELL_BIT(ORIENTATION) : 0;
    fields |= fields & CG_CELL_BIT(ORIENTATION) ? CG_CELL_BIT(ASPECT_RATIO) : 0;
    return fields | (fields & CG_CELL_BIT(VELOCITY_ORDER) ? CG_CELL_BIT(SPEED) : 0);
}

static bool make_room(cg_scene *scene, unsigned fields, cg_error *error)
{
    const int32_t cells = scene->snapshot.tissue.mesh.cells;
    for (int field = 0; field < CG_CELL_FIELD_COUNT; field++)
        if (fields >> field & 1 && !CG_NEW(scene->value[field], cells, error))
            return false;
    return !scene->value[CG_CELL_SPEED] || CG_NEW(scene->velocity, cells, error);
}

static void clear_other_types(const cg_scene *scene, int32_t type)
{
    const cg_tissue *tissue = &scene->snapshot.tissue;
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++)
        if (!cg_is_of_type(tissue->species[cell], type))
            for (int field = 0; field < CG_CELL_FIELD_COUNT; field++)
                cg_scene_store(scene, field, cell, NAN);
}

bool cg_scene_fill(cg_scene *scene, const cg_recording *recording, cg_scene_request request,
                   cg_error *error)
{
    cg_scene_destroy(scene);
    for (int field = 0; field < CG_CELL_FIELD_COUNT; field++)
        if (request.fields >> field & 1 && cg_cell_field_needs(recording, field))
            return cg_reject(error, "%s: this needs %s", recording->path,
                             cg_cell_field_needs(recording, field));
    if (!cg_recording_read(recording, request.frame, CG_WITH_MESH, &scene->snapshot, error) ||
        !make_room(scene, with_sources(request.fields), error))
        return false;
    scene->time = recording->time[request.frame];
    find_geometry(scene);
    if ((scene->value[CG_CELL_DISPLACEMENT] &&
         !find_displacements(scene, recording, request.frame, error)) ||
        (scene->value[CG_CELL_EXCHANGES] && !find_exchanges(scene, recording, request, error)) ||
        !cg_find_mechanics(scene, recording, request, error))
        return false;
    cg_find_order(scene, recording, request);
    clear_other_types(scene, request.type);
    return true;
}

void cg_scene_destroy(cg_scene *scene)
{
    cg_snapshot_destroy(&scene->snapshot);
    for (int field = 0; field < CG_CELL_FIELD_COUNT; field++)
        free(scene->value[field]);
    free(scene->velocity);
    free(scene->is_new_side);
    *scene = (cg_scene){0};
}
