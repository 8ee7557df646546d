/* The energies, stresses and velocities of a saved frame. The kernels work them out afresh, so they
 * need not have been saved. */
#include "scene.h"
#include "tracks.h"

static bool is_pinned(const cg_scene *scene, const cg_recording *recording, int32_t cell)
{
    return cell != CG_NO_CELL &&
           cg_type_is_pinned(&recording->config, scene->snapshot.tissue.species[cell]);
}

/* From those of the points. In AVM, a vertex of a pinned cell is at rest. */
static void store_velocities(const cg_scene *scene, const cg_recording *recording,
                             const cg_xy *of_point)
{
    const cg_mesh *mesh = &scene->snapshot.tissue.mesh;
    for (int32_t cell = 0; recording->model == CG_SPV && cell < mesh->cells; cell++)
        scene->velocity[cell] = is_pinned(scene, recording, cell) ? cg_xy_of(0, 0) : of_point[cell];
    for (int32_t cell = 0; recording->model == CG_AVM && cell < mesh->cells; cell++) {
        cg_xy sum = {0, 0};
        int32_t corner = mesh->first_corner[cell], sides = 0;
        do {
            if (!is_pinned(scene, recording, cell) &&
                !is_pinned(scene, recording, mesh->corner_cell[cg_next(corner)]) &&
                !is_pinned(scene, recording, mesh->corner_cell[cg_previous(corner)]))
                sum = cg_xy_add(sum, of_point[cg_triangle_of(corner)]);
            sides++;
            corner = cg_swing(mesh, corner);
        } while (corner != mesh->first_corner[cell]);
        scene->velocity[cell] = cg_xy_scale(1.0 / sides, sum);
    }
}

static void store_observation(const cg_scene *scene, const cg_observation *observed)
{
    for (int32_t cell = 0; cell < scene->snapshot.tissue.mesh.cells; cell++) {
        const cg_stress stress = observed->stress[cell];
        cg_scene_store(scene, CG_CELL_ENERGY, cell, observed->energy[cell]);
        cg_scene_store(scene, CG_CELL_STRESS, cell, (stress.xx + stress.yy) / 2);
        cg_scene_store(scene, CG_CELL_SHEAR_STRESS, cell, stress.xy);
        cg_scene_store(scene, CG_CELL_STRESS_XX, cell, stress.xx);
        cg_scene_store(scene, CG_CELL_STRESS_YY, cell, stress.yy);
    }
}

static bool observe(cg_scene *scene, const cg_recording *recording, int64_t frame,
                    bool with_velocities, cg_error *error)
{
    cg_tissue *tissue = &scene->snapshot.tissue;
    const cg_config *stage = &cg_recording_stage(recording, frame)->values;
    cg_conditions conditions = stage->conditions;
    conditions.kind = CG_ACTIVE;
    conditions.population.check_every = conditions.pinned_types = 0;
    conditions.observes_stress = true;
    conditions.observes_velocity = with_velocities;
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
    if (ok)
        store_observation(scene, cg_engine_observation(engine));
    if (ok && with_velocities)
        store_velocities(scene, recording, cg_engine_observation(engine)->velocity);
    cg_engine_destroy(engine);
    return ok;
}

bool cg_find_mechanics(cg_scene *scene, const cg_recording *recording, cg_scene_request request,
                       cg_error *error)
{
    cg_tissue *tissue = &scene->snapshot.tissue;
    const bool reads = scene->velocity && cg_recording_has_velocities(recording);
    /* With no saved velocities, only those of active cells follow from their directors. */
    const bool derives =
        scene->velocity && !reads &&
        cg_is(&cg_recording_stage(recording, request.frame)->values.conditions, CG_PROPELLED);
    for (int32_t cell = 0; scene->velocity && cell < tissue->mesh.cells; cell++)
        scene->velocity[cell] = cg_xy_of(NAN, NAN);
    if ((derives || request.fields & CG_MECHANICAL_FIELDS) &&
        !observe(scene, recording, request.frame, derives, error))
        return false;
    if (reads && !cg_recording_read_momenta(recording, request.frame, tissue, error))
        return false;
    if (reads)
        store_velocities(scene, recording, tissue->momentum);
    for (int32_t cell = 0; scene->velocity && cell < tissue->mesh.cells; cell++)
        cg_scene_store(scene, CG_CELL_SPEED, cell,
                       hypot(scene->velocity[cell].x, scene->velocity[cell].y));
    return true;
}
