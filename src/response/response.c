/* From a saved frame to its Hessian. */
#include "cellgpu/engine.h"
#include "hessian.h"
#include "solvers/solvers.h"

static bool check_types(const cg_response *response, const cg_recording *recording, cg_error *error)
{
    const cg_tissue *tissue = &response->snapshot.tissue;
    if (!response->conditions.line_tension && !response->conditions.pinned_types)
        return true;
    if (!cg_recording_has(recording, "/particles/cells/species"))
        return cg_reject(error,
                         "its tensions and pins need the field species, which was switched off");
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++)
        if (tissue->species[cell] < 0 || tissue->species[cell] >= recording->config.type_count)
            return cg_reject(error, "row %d has a type that its config lacks", cell);
    return true;
}

static bool check_features(cg_features features, cg_error *error)
{
    if (features & (CG_RIM | CG_OPEN))
        return cg_reject(error, "linear response needs a confluent tissue in a periodic box, and "
                                "this one has free edges");
    return !(features & CG_WALLS) ||
           cg_reject(error, "linear response knows only the energy of the cells, and this tissue "
                            "has walls");
}

/* A force that does not come from cg_cell_terms() or cg_side_terms() is missing from the Hessian.
 */
static bool check_forces(const cg_response *response, const cg_xy *of_the_run, cg_error *error)
{
    const cg_hessian *hessian = &response->hessian;
    const cg_tissue *tissue = &response->snapshot.tissue;
    const double rounding = 1e-9 * response->stiffness * cg_tissue_spacing(tissue);
    for (int32_t point = 0; point < cg_tissue_points(tissue); point++) {
        const cg_xy force = cg_entry_of(hessian, hessian->force, point);
        const cg_xy missing = cg_xy_sub(of_the_run[point], force);
        if (hessian->row_of[point] >= 0 &&
            hypot(missing.x, missing.y) > rounding + 1e-6 * hypot(force.x, force.y))
            return cg_reject(error,
                             "linear response knows only the energy of areas, perimeters and line "
                             "tensions, and point %d feels a further force of %.2g",
                             point, hypot(missing.x, missing.y));
    }
    return true;
}

static bool differentiate(cg_response *response, cg_error *error)
{
    cg_tissue *tissue = &response->snapshot.tissue;
    if (!cg_hessian_create(&response->hessian, tissue, &response->conditions, error))
        return false;
    response->translations = response->hessian.rows == cg_tissue_points(tissue) ? 2 : 0;
    response->stiffness = cg_hessian_mean_diagonal(&response->hessian);
    return isnormal(response->stiffness) ||
           cg_reject(error, "its energy has no second derivatives, or they are all 0");
}

/* The engine applies any ramps to the tissue's parameters, and gives the run's own forces. */
static bool differentiate_beside_engine(cg_response *response, cg_error *error)
{
    cg_conditions conditions = response->conditions;
    conditions.kind = CG_ACTIVE;
    conditions.population.check_every = conditions.sample_every = 0;
    conditions.observes_force = true;
    const cg_hardware hardware = {.device = {CG_DEVICE_CPU}, .threads = 1};
    cg_engine *engine =
        cg_engine_create(&response->snapshot.tissue, &conditions, &hardware, NULL, error);
    const bool ok = engine && check_features(cg_engine_features(engine), error) &&
                    cg_engine_observe(engine, error) && differentiate(response, error) &&
                    check_forces(response, cg_engine_observation(engine)->force, error);
    cg_engine_destroy(engine);
    return ok;
}

bool cg_response_read(cg_response *response, const cg_recording *recording, int64_t frame,
                      cg_error *error)
{
    const cg_config *stage = &cg_recording_stage(recording, frame)->values;
    response->conditions = stage->conditions;
    if (!cg_recording_read(recording, frame, CG_WITH_MESH, &response->snapshot, error))
        return false;
    for (int which = 0; which < CG_PARAMETER_COUNT; which++)
        response->snapshot.tissue.parameter[which].uniform = stage->parameter[which];
    return (check_features(response->snapshot.tissue.features, error) &&
            check_types(response, recording, error) &&
            differentiate_beside_engine(response, error)) ||
           cg_blame(error, recording->path);
}

void cg_response_destroy(cg_response *response)
{
    cg_factor_destroy(response->factor);
    cg_hessian_destroy(&response->relaxed);
    cg_hessian_destroy(&response->hessian);
    cg_snapshot_destroy(&response->snapshot);
    *response = (cg_response){0};
}
