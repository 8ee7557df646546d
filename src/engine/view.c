/* Lays a tissue out in a back end's memory. */
#include <assert.h>
#include <stdlib.h>

#include "cellgpu/memory.h"
#include "state.h"

/* After a failure the remaining requests do nothing, so only the last needs checking. */
typedef struct {
    cg_engine *engine;
    cg_error *error;
    bool ok;
    cg_traffic cell_data;
} builder;

static void *allocate(builder *b, size_t bytes)
{
    cg_backend *backend = b->engine->backend;
    if (!backend || !b->ok)
        return NULL;
    void *memory = backend->allocate(backend, bytes, b->error);
    b->ok = memory != NULL;
    return memory;
}

static void *working(builder *b, size_t count, size_t size)
{
    b->engine->bytes.working += count * size;
    return allocate(b, count * size);
}

static void *mirror(builder *b, void *host, size_t count, size_t size, cg_traffic kind)
{
    cg_engine *engine = b->engine;
    engine->bytes.mirrored += count * size;
    const bool shared = engine->backend && engine->backend->shares_host_memory;
    void *device = shared ? host : allocate(b, count * size);
    assert(engine->mirror_count < CG_MOST_MIRRORS);
    engine->mirrors[engine->mirror_count++] = (cg_mirror){host, device, count * size, kind};
    return device;
}

static void *on_host(builder *b, size_t count, size_t size)
{
    if (!b->engine->backend || !b->ok)
        return NULL;
    void *host = cg_allocate(count, size, b->error);
    b->ok = host != NULL;
    return host;
}

static cg_rows rows(builder *b, size_t count, size_t slots)
{
    cg_rows result = {.stride = (int64_t)count};
    result.header = working(b, count, sizeof(int32_t));
    result.index = working(b, slots * count, sizeof(int32_t));
    result.image = working(b, slots * count, sizeof(cg_image));
    return result;
}

static void mirror_tissue(builder *b, size_t cells, size_t points)
{
    const cg_tissue *tissue = b->engine->tissue;
    const cg_mesh *host = &tissue->mesh;
    cg_view *view = &b->engine->view;
    cg_mesh *mesh = &view->mesh;
    mesh->cells = host->cells;
    mesh->cell_id = mirror(b, host->cell_id, cells, sizeof(int32_t), b->cell_data);
    mesh->first_corner = mirror(b, host->first_corner, cells, sizeof(int32_t), CG_TOPOLOGY);
    mesh->corner_cell = mirror(b, host->corner_cell, 6 * cells, sizeof(int32_t), CG_TOPOLOGY);
    mesh->corner_image = mirror(b, host->corner_image, 6 * cells, sizeof(cg_image), CG_TOPOLOGY);
    mesh->opposite = mirror(b, host->opposite, 6 * cells, sizeof(int32_t), CG_TOPOLOGY);
    view->position = mirror(b, tissue->position, points, sizeof(cg_xy), CG_POSITIONS);
    view->director = mirror(b, tissue->director, cells, sizeof(double), CG_CELL_STATE);
    for (int which = 0; which < CG_PARAMETER_COUNT; which++) {
        const cg_cell_values *values = &tissue->parameter[which];
        if (values->per_cell)
            view->parameter[which].per_cell =
                mirror(b, values->per_cell, cells, sizeof(double), b->cell_data);
    }
}

/* Masked lanes read point 0 and discard it (rows.h), perhaps while a T1 moves it. */
static void allow_masked_reads(const cg_view *view, size_t point_bytes)
{
#ifdef CG_FIND_RACES
    void AnnotateBenignRaceSized(const char *, int, const void *, size_t, const char *);
    for (int k = 0; k < 2 && view->point[k]; k++)
        AnnotateBenignRaceSized(__FILE__, __LINE__, view->point[k], point_bytes, "masked lanes");
#else
    (void)view, (void)point_bytes;
#endif
}

static void add_working_arrays(builder *b, size_t cells, size_t points)
{
    cg_view *view = &b->engine->view;
    const bool is_avm = b->engine->tissue->model == CG_AVM;
    const bool single = b->engine->hardware.precision == CG_SINGLE_PRECISION;
    const size_t real = single ? sizeof(float) : sizeof(double);

    /* A vertex moves while its neighbours still read it, so AVM needs two sets of points. */
    view->point[0] = single ? working(b, points + 1, 2 * real) : view->position;
    view->point[1] = is_avm ? working(b, points + 1, 2 * real) : view->point[0];
    view->record = working(b, cells, 4 * real);
    view->turn_noise = working(b, 4 * cells, sizeof(float));
    view->ring = rows(b, cells, CG_RING_SLOTS);
    if (!is_avm && b->engine->backend && b->engine->backend->stores_wedges)
        view->wedges = working(b, cells * CG_STORED_WEDGES * CG_WEDGE_REALS, real);
    if (is_avm) {
        allow_masked_reads(view, 2 * real);
        view->links = rows(b, points, 3);
        view->flipped_at = working(b, 6 * cells, sizeof(uint32_t));
    }
    view->progress = working(b, 1, sizeof(cg_progress));
    view->suspects = working(b, cells, sizeof(int32_t));

    view->proposals = working(b, cells, sizeof(cg_proposal));
    view->claim = working(b, cells, sizeof(uint32_t));
    view->changed_at = working(b, cells, sizeof(uint32_t));
}

static void add_findings(builder *b, size_t cells, size_t points)
{
    cg_view *view = &b->engine->view;
    cg_survey *survey = &b->engine->survey;
    survey->area = on_host(b, cells, sizeof(double));
    view->area = mirror(b, survey->area, cells, sizeof(double), CG_FINDINGS);
    survey->perimeter = on_host(b, cells, sizeof(double));
    view->perimeter = mirror(b, survey->perimeter, cells, sizeof(double), CG_FINDINGS);
    survey->energy = on_host(b, cells, sizeof(double));
    view->energy = mirror(b, survey->energy, cells, sizeof(double), CG_FINDINGS);
    survey->has_inertia = cg_has_inertia(b->engine->dynamics.kind);
    survey->pinned_types = b->engine->dynamics.pinned_types;
    if (b->engine->dynamics.survey_stress) {
        survey->stress = on_host(b, cells, sizeof(cg_stress));
        survey->load = on_host(b, cells, sizeof(cg_xy));
        view->load = mirror(b, survey->load, cells, sizeof(cg_xy), CG_FINDINGS);
    }
    if (b->engine->dynamics.survey_force) {
        survey->force = on_host(b, points, sizeof(cg_xy));
        view->force = mirror(b, survey->force, points, sizeof(cg_xy), CG_FINDINGS);
    }
    if (b->engine->dynamics.survey_velocity) {
        survey->velocity = on_host(b, points, sizeof(cg_xy));
        view->velocity = mirror(b, survey->velocity, points, sizeof(cg_xy), CG_FINDINGS);
    }
}

static void add_general_arrays(builder *b, size_t cells, size_t points)
{
    cg_engine *engine = b->engine;
    const cg_tissue *tissue = engine->tissue;
    const cg_dynamics *d = &engine->dynamics;
    cg_view *view = &engine->view;
    const bool steered = d->kind == CG_NVT || d->kind == CG_FIRE;
    const bool aligns = d->kind == CG_ACTIVE && (cg_is_used(d, &d->self_alignment) ||
                                                 cg_is_used(d, &d->neighbour_alignment));
    view->point_id = view->mesh.cell_id;
    if (steered && tissue->parent) {
        engine->point_rank = on_host(b, points, sizeof(int32_t));
        view->point_id = mirror(b, engine->point_rank, points, sizeof(int32_t), CG_CELL_DATA);
    } else if ((d->kind != CG_ACTIVE || engine->has_events) && tissue->model == CG_AVM) {
        view->point_id = mirror(b, tissue->vertex_id, points, sizeof(int32_t), b->cell_data);
    }
    if (d->line_tension || d->pinned_types || engine->has_events)
        view->species = mirror(b, tissue->species, cells, sizeof(int32_t), b->cell_data);
    if (d->line_tension)
        view->line_tension =
            mirror(b, (void *)d->line_tension, (size_t)CG_MOST_TYPES * CG_MOST_TYPES,
                   sizeof(double), CG_CELL_DATA);
    if (cg_has_inertia(d->kind) || d->kind == CG_FIRE)
        view->momentum = mirror(b, tissue->momentum, points, sizeof(cg_xy), CG_CELL_STATE);
    if (steered) {
        view->terms = working(b, points, sizeof(cg_sums));
        view->partial_sums = working(b, CG_PARTIAL_SUMS, sizeof(cg_sums));
    }
    if (aligns) {
        view->heading = working(b, cells, sizeof(cg_xy));
        view->last_stride = working(b, points, sizeof(cg_xy));
    }

    engine->deforms = cg_deforms(d) || cg_engine_swelling_after(engine, d->first_step) != 1 ||
                      cg_engine_swelling_after(engine, d->last_step - 1) != 1;
    engine->stagewise =
        steered || aligns || engine->deforms || engine->has_events || d->ramp_count > 0;
    view->general =
        d->kind != CG_ACTIVE || d->line_tension || d->pinned_types || aligns || engine->deforms;
}

static void add_population_arrays(builder *b, size_t cells)
{
    cg_tissue *tissue = b->engine->tissue;
    cg_view *view = &b->engine->view;
    view->population = mirror(b, &tissue->population, 1, sizeof(cg_population), CG_POPULATION);
    view->fates = mirror(b, b->engine->fates, CG_MOST_TYPES, sizeof(cg_fate), CG_CELL_DATA);
    view->events = working(b, cells, sizeof(cg_event));
    view->parent = mirror(b, tissue->parent, cells, sizeof(int32_t), CG_CELL_STATE);
    view->cell_wraps = mirror(b, tissue->cell_wraps, cells, sizeof(cg_wraps), CG_CELL_STATE);
    if (tissue->model == CG_AVM)
        view->vertex_wraps =
            mirror(b, tissue->vertex_wraps, 2 * cells, sizeof(cg_wraps), CG_CELL_STATE);
}

/* Without pins, the total momentum is not free. */
static double count_freedoms(const cg_tissue *tissue, uint32_t pinned_types)
{
    int32_t pinned = 0;
    for (int32_t point = 0; pinned_types && point < cg_tissue_points(tissue); point++)
        pinned +=
            cg_point_is_pinned(&tissue->mesh, tissue->model, tissue->species, pinned_types, point);
    return 2 * fmax(1, cg_tissue_points(tissue) - (pinned ? pinned : 1));
}

static void set_constants(cg_view *view, const cg_tissue *tissue, const cg_dynamics *dynamics)
{
    view->seed = dynamics->seed;
    view->dynamics = dynamics->kind;
    view->dt = dynamics->dt;
    view->root_2dt = sqrt(2 * dynamics->dt);
    view->t1_length = dynamics->t1_length;
    view->repair = dynamics->repair;
    view->t2_area = dynamics->population.t2_area;
    view->swelling = 1;
    view->pinned_types = dynamics->pinned_types;
    view->freedoms = count_freedoms(tissue, dynamics->pinned_types);
    view->first_step = dynamics->first_step;
    view->dt_before = dynamics->dt_before;
    view->point_unit = ldexp(1, ilogb(tissue->first_spacing) - 22);
    view->points_per_length = 1 / view->point_unit;
}

bool cg_engine_build_view(cg_engine *engine, cg_error *error)
{
    const size_t cells = (size_t)engine->tissue->capacity;
    const size_t points = engine->tissue->model == CG_SPV ? cells : 2 * cells;
    builder b = {engine, error, true, engine->has_events ? CG_CELL_STATE : CG_CELL_DATA};

    mirror_tissue(&b, cells, points);
    add_working_arrays(&b, cells, points);
    add_general_arrays(&b, cells, points);
    if (engine->has_events)
        add_population_arrays(&b, cells);
    add_findings(&b, cells, points);
    if (engine->backend) {
        set_constants(&engine->view, engine->tissue, &engine->dynamics);
        cg_engine_set_step(engine, engine->tissue->step, engine->tissue->box);
    }
    return b.ok;
}

void cg_engine_free_view(cg_engine *engine)
{
    if (engine->backend)
        engine->backend->close(engine->backend);
    free(engine->point_rank);
    free(engine->survey.area);
    free(engine->survey.perimeter);
    free(engine->survey.energy);
    free(engine->survey.force);
    free(engine->survey.velocity);
    free(engine->survey.load);
    free(engine->survey.stress);
    engine->backend = NULL;
    engine->point_rank = NULL;
    engine->survey = (cg_survey){0};
    engine->view = (cg_view){0};
    engine->mirror_count = 0;
}

cg_engine_bytes cg_engine_size(cg_tissue *tissue, const cg_dynamics *dynamics,
                               cg_precision precision)
{
    cg_engine engine = {.tissue = tissue,
                        .dynamics = *dynamics,
                        .hardware.precision = precision,
                        .has_events = cg_population_changes(&dynamics->population)};
    cg_engine_build_view(&engine, NULL);
    return engine.bytes;
}
