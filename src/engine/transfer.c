/* Keeps the host's tissue and the back end's in step. */
#include "cellgpu/walls.h"
#include "insides.h"
#include "kernels/physics/protocol.h"

/* The total momentum is not free in a direction in which no pin or wall can change it. */
static double count_freedoms(const cg_tissue *tissue, const cg_conditions *conditions)
{
    const uint32_t pinned_types = conditions->pinned_types;
    int32_t pinned = 0;
    for (int32_t point = 0; pinned_types && point < cg_tissue_points(tissue); point++)
        pinned +=
            cg_point_is_pinned(&tissue->mesh, tissue->model, tissue->species, pinned_types, point);
    const int held =
        pinned ? 2 * pinned : cg_free_directions(conditions->walls, conditions->wall_count);
    return fmax(2, 2.0 * cg_tissue_points(tissue) - held);
}

/* In single precision a separation may be 2^31 of these. Spokes across a gap can span the box. */
static double point_unit_of(const cg_tissue *tissue)
{
    const double finest = ldexp(1, ilogb(tissue->first_spacing) - 22);
    return cg_has_discs(tissue) ? fmax(finest, ldexp(1, ilogb(tissue->first_side) - 28)) : finest;
}

/* Gives the view the numbers of the tissue's present step. */
static void set_instant(cg_engine *engine)
{
    const cg_tissue *tissue = engine->tissue;
    cg_conditions *conditions = &engine->conditions;
    cg_view *view = &engine->view;
    view->mesh.cells = tissue->mesh.cells;
    view->mesh.extra_vertices = tissue->mesh.extra_vertices;
    view->middle = tissue->middle;
    view->now = (cg_instant){.strain = tissue->strain,
                             .root_2dt = sqrt(2 * conditions->dt),
                             .kind = conditions->kind,
                             .traits = cg_traits_of(conditions->kind),
                             .pinned_types = conditions->pinned_types,
                             .seed = conditions->seed,
                             .dt = conditions->dt,
                             .t1_length = conditions->t1_length};
    for (int which = 0; which < CG_PARAMETER_COUNT; which++) {
        view->parameter[which].uniform = tissue->parameter[which].uniform;
        view->now.root[which] = sqrt(tissue->parameter[which].uniform);
    }
    cg_set_box(view, tissue->model, tissue->box, (cg_deformation){1, 1, 0});
    cg_set_conditions(view, conditions, tissue->step);
    view->geometry.point_unit = point_unit_of(tissue);
    view->geometry.points_per_length = 1 / view->geometry.point_unit;
}

bool cg_engine_send(cg_engine *engine, unsigned kinds, cg_error *error)
{
    cg_backend *backend = engine->backend;
    const cg_mirror *mirrors = engine->mirrors.items;
    engine->progress.step = engine->tissue->step;
    engine->progress.last_step = INT64_MAX;
    engine->progress.control = engine->tissue->control;
    engine->progress.rearrangements = engine->tissue->rearrangements;
    for (const cg_mirror *m = mirrors; m < mirrors + engine->mirrors.count; m++)
        if (m->kind & (kinds | CG_COUNTERS) &&
            !backend->upload(backend, m->device, m->host, m->bytes, error))
            return false;
    return backend->wait(backend, error);
}

static bool collect_samples(cg_engine *engine, cg_error *error)
{
    const uint32_t rows = engine->view.sampling.rows;
    assert(engine->ring.count - engine->collected <= rows);
    for (; engine->collected != engine->ring.count; engine->collected++)
        if (engine->conditions.sample_every > 0 &&
            !cg_list_append(&engine->samples, &engine->ring.row[engine->collected % rows],
                            sizeof(cg_sample), error))
            return false;
    return true;
}

/* AVM positions in double precision alternate between two arrays. */
static const void *present_copy(const cg_engine *engine, const cg_mirror *m)
{
    const bool alternates =
        m->host == engine->tissue->position && !cg_has(&engine->view, CG_FIXED_POINT);
    return alternates ? engine->view.geometry.point[engine->tissue->step & 1] : m->device;
}

bool cg_engine_copy_to_spare(cg_engine *engine, unsigned kinds, cg_error *error)
{
    cg_backend *backend = engine->backend;
    const cg_mirror *mirrors = engine->mirrors.items;
    for (const cg_mirror *m = mirrors; m < mirrors + engine->mirrors.count; m++)
        if (m->kind & kinds &&
            !backend->copy(backend, m->spare, present_copy(engine, m), m->bytes, error))
            return false;
    return true;
}

bool cg_engine_fetch_spare(cg_engine *engine, unsigned kinds, cg_error *error)
{
    cg_backend *beside = engine->backend->beside;
    const cg_mirror *mirrors = engine->mirrors.items;
    for (const cg_mirror *m = mirrors; m < mirrors + engine->mirrors.count; m++)
        if (m->kind & kinds && !beside->download(beside, m->host, m->spare, m->bytes, error))
            return false;
    return beside->wait(beside, error) && collect_samples(engine, error);
}

bool cg_engine_fetch(cg_engine *engine, unsigned kinds, cg_error *error)
{
    cg_backend *backend = engine->backend;
    cg_tissue *tissue = engine->tissue;
    const cg_view *view = &engine->view;
    const cg_mirror *mirrors = engine->mirrors.items;
    for (const cg_mirror *m = mirrors; m < mirrors + engine->mirrors.count; m++) {
        if (m->kind & (kinds | CG_COUNTERS) &&
            !backend->download(backend, m->host, present_copy(engine, m), m->bytes, error))
            return false;
    }
    if (!backend->wait(backend, error))
        return false;
    tissue->step = engine->progress.step;
    tissue->control = engine->progress.control;
    tissue->rearrangements = engine->progress.rearrangements;
    tissue->mesh.cells = view->mesh.cells;
    tissue->mesh.extra_vertices = view->mesh.extra_vertices;
    tissue->box = view->now.box;
    tissue->strain = view->now.strain;
    for (int which = 0; which < CG_PARAMETER_COUNT; which++)
        tissue->parameter[which].uniform = view->parameter[which].uniform;
    return collect_samples(engine, error);
}

bool cg_engine_request(cg_engine *engine, cg_pass_set passes, cg_error *error)
{
    const cg_company alone = {&engine->view, cg_engine_most_cells(engine), 1};
    cg_sequence sequence = {0};
    cg_add_passes(&sequence, passes);
    return engine->backend->run(engine->backend, &alone, &sequence, error);
}

bool cg_engine_index(cg_engine *engine, cg_error *error)
{
    return cg_engine_request(engine, 1U << CG_PASS_INDEX, error) &&
           cg_engine_request(engine, 1U << CG_PASS_OBSERVE_CELLS, error);
}

bool cg_engine_send_instant(cg_engine *engine, cg_error *error)
{
    set_instant(engine);
    return cg_engine_send(engine, CG_CONSTANTS, error);
}

bool cg_engine_skip_to(cg_engine *engine, int64_t step, cg_error *error)
{
    cg_backend *backend = engine->backend;
    const cg_mirror *mirrors = engine->mirrors.items;
    for (const cg_mirror *m = mirrors; m < mirrors + engine->mirrors.count; m++)
        if (present_copy(engine, m) != m->device &&
            !backend->copy(backend, m->device, present_copy(engine, m), m->bytes, error))
            return false;
    engine->tissue->step = step;
    memset(engine->progress.tally, 0, sizeof engine->progress.tally);
    return cg_engine_send_instant(engine, error) && cg_engine_index(engine, error);
}

bool cg_engine_upload(cg_engine *engine, cg_error *error)
{
    set_instant(engine);
    if (cg_has(&engine->view, CG_CONTROL))
        engine->view.motion.freedoms = count_freedoms(engine->tissue, &engine->conditions);
    return cg_engine_send(engine, CG_WHOLE_TISSUE | CG_CONSTANTS, error) &&
           cg_engine_index(engine, error);
}
