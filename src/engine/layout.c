/* Lays a tissue out in a back end's memory: the arrays of its state, and those to work in. */
#include <stdlib.h>

#include "cellgpu/walls.h"
#include "choose.h"
#include "insides.h"

typedef struct {
    size_t in_view;
    cg_home home;
    size_t bytes, reals; /* of an entry; a real is as wide as the precision */
    cg_features needs;
    size_t on_host; /* 1 more than the offset of its copy on the host, if it has one */
    size_t more;    /* bytes after the last entry */
} work_array;

#define AT(member) offsetof(cg_view, member)
#define OBSERVED(member, home, type, needs)                                                        \
    {                                                                                              \
        AT(observed.member), home, sizeof(type), 0, needs, 1 + offsetof(cg_observation, member)    \
    }

/* clang-format off */
static const work_array work_arrays[] = {
    {AT(geometry.ring.header),  CG_ON_CELLS,    sizeof(int32_t)},
    {AT(geometry.ring.index),   CG_ON_CELLS,    CG_RING_SLOTS * sizeof(int32_t)},
    {AT(geometry.ring.image),   CG_ON_CELLS,    CG_RING_SLOTS * sizeof(cg_image)},
    {AT(geometry.links.header), CG_ON_VERTICES, sizeof(int32_t)},
    {AT(geometry.links.index),  CG_ON_VERTICES, 3 * sizeof(int32_t)},
    {AT(geometry.links.image),  CG_ON_VERTICES, 3 * sizeof(cg_image)},
    {AT(geometry.point[0]),     CG_ON_POINTS,   .reals = 2, CG_FIXED_POINT},
    /* A vertex moves while its neighbours still read it, so AVM needs two sets of points. */
    {AT(geometry.point[1]),     CG_ON_VERTICES, .reals = 2},
    {AT(geometry.record),       CG_ON_CELLS,    .reals = 4},
    {AT(geometry.wedges),       CG_ON_CELLS,    .reals = CG_STORED_WEDGES * CG_WEDGE_REALS, CG_STORES_WEDGES},
    {AT(motion.turn_noise),     CG_ON_CELLS,    4 * sizeof(float)},
    {AT(motion.heading),        CG_ON_CELLS,    sizeof(cg_xy), 0, CG_ALIGNMENT},
    {AT(motion.displacement),   CG_ON_POINTS,   sizeof(cg_xy), 0, CG_ALIGNMENT},
    {AT(motion.terms),          CG_ON_POINTS,   sizeof(cg_sums), 0, CG_CONTROL,
        .more = CG_PARTIAL_SUMS * sizeof(cg_sums)}, /* they fill whole rows */
    {AT(repair.suspects),       CG_ON_CELLS,    sizeof(int32_t)},
    {AT(repair.proposals),      CG_ON_CELLS,    sizeof(cg_proposal)},
    {AT(repair.claim),          CG_ON_CELLS,    sizeof(uint32_t)},
    {AT(repair.changed_at),     CG_ON_CELLS,    sizeof(uint32_t)},
    {AT(collisions.mark),       CG_ON_VERTICES, sizeof(uint32_t), 0, CG_COLLISIONS},
    {AT(collisions.marked),     CG_ON_VERTICES, sizeof(int32_t), 0, CG_COLLISIONS},
    {AT(collisions.shift),      CG_ON_VERTICES, sizeof(cg_xy), 0, CG_COLLISIONS},
    {AT(collisions.rim),        CG_ON_VERTICES, sizeof(cg_rim_entry), 0, CG_RIM,
        .more = sizeof(cg_rim_entry) * CG_ENTRIES_PER_CHANGE * CG_MOST_RIM_CHANGES},
    {AT(collisions.buckets),    CG_ON_VERTICES, sizeof(uint32_t), 0, CG_RIM},
    {AT(collisions.candidates), CG_ON_VERTICES, sizeof(cg_event), 0, CG_RIM},
    {AT(census.events),         CG_ON_CELLS,    sizeof(cg_event), 0, CG_EVENTS},
    OBSERVED(area,      CG_ON_CELLS,  double,    CG_ALWAYS),
    OBSERVED(perimeter, CG_ON_CELLS,  double,    CG_ALWAYS),
    OBSERVED(rim_length, CG_ON_CELLS, double,    CG_RIM),
    OBSERVED(energy,    CG_ON_CELLS,  double,    CG_ALWAYS),
    OBSERVED(centroid,  CG_ON_CELLS,  cg_xy,     CG_POLYGONS),
    OBSERVED(may_cross, CG_ON_CELLS,  uint8_t,   CG_POLYGONS),
    OBSERVED(stress,    CG_ON_CELLS,  cg_stress, CG_OBSERVES_STRESS),
    OBSERVED(force,     CG_ON_POINTS, cg_xy,     CG_OBSERVES_FORCE),
    OBSERVED(velocity,  CG_ON_POINTS, cg_xy,     CG_OBSERVES_VELOCITY),
};
/* clang-format on */

static size_t work_bytes(const work_array *array, cg_model model, cg_features features,
                         int32_t cells)
{
    const size_t real = features & CG_FIXED_POINT ? sizeof(float) : sizeof(double);
    if ((features & array->needs) != array->needs)
        return 0;
    return (array->bytes + array->reals * real) * cg_home_size(array->home, model, cells);
}

static cg_engine_bytes count_bytes(cg_model model, cg_features features, int32_t cells)
{
    cg_engine_bytes bytes = {.mirrored = cg_arrays_bytes(model, features, cells)};
    for (const work_array *array = work_arrays; array < work_arrays + CG_COUNT(work_arrays);
         array++)
        *(array->on_host ? &bytes.mirrored : &bytes.working) +=
            work_bytes(array, model, features, cells);
    return bytes;
}

cg_engine_bytes cg_engine_size(const cg_tissue *tissue, const cg_conditions *conditions,
                               cg_precision precision)
{
    const cg_features features =
        cg_features_to_add(conditions) | cg_features_with(tissue, conditions, precision);
    return count_bytes(tissue->model, features, tissue->capacity);
}

/* After a failure the remaining requests do nothing, so only the last needs checking. */
typedef struct {
    cg_engine *engine;
    cg_error *error;
    bool ok;
} builder;

static void *allocate(builder *b, size_t bytes)
{
    cg_backend *backend = b->engine->backend;
    void *memory = b->ok ? backend->allocate(backend, bytes, b->error) : NULL;
    b->ok = memory != NULL;
    return memory;
}

static void *mirror(builder *b, void *host, size_t bytes, unsigned kind)
{
    const bool has_spare = b->engine->has_spare && !(kind & (CG_CONSTANTS | CG_COUNTERS));
    char *device = b->engine->backend->is_gpu ? allocate(b, has_spare ? 2 * bytes : bytes) : host;
    const cg_mirror both = {host, device, bytes, kind, has_spare && device ? device + bytes : NULL};
    b->ok = b->ok && cg_list_append(&b->engine->mirrors, &both, sizeof both, b->error);
    return both.device;
}

static void **member_at(void *whole, size_t offset)
{
    return (void **)((char *)whole + offset);
}

static void mirror_state(builder *b)
{
    const cg_tissue *tissue = b->engine->tissue;
    for (int id = 0; id < CG_ARRAY_COUNT; id++) {
        const cg_array *array = &cg_arrays[id];
        const bool is_geometry =
            array->home == CG_ON_CORNERS || id == CG_ARRAY_first_corner || id == CG_ARRAY_position;
        if (cg_array_is_present(array, tissue->model, tissue->features))
            *member_at(&b->engine->view, array->in_view) =
                mirror(b, cg_tissue_array(tissue, array),
                       array->size * cg_home_size(array->home, tissue->model, tissue->capacity),
                       is_geometry ? CG_MESH_AND_POINTS : CG_OTHER_STATE);
    }
}

static void add_work_arrays(builder *b)
{
    cg_engine *engine = b->engine;
    cg_view *view = &engine->view;
    for (const work_array *array = work_arrays; array < work_arrays + CG_COUNT(work_arrays);
         array++) {
        const size_t bytes =
            work_bytes(array, engine->tissue->model, view->features, view->capacity);
        if (bytes > 0 && array->on_host && b->ok) {
            void *host = *member_at(&engine->observed, array->on_host - 1) =
                cg_allocate(bytes, 1, b->error);
            b->ok = host != NULL;
            *member_at(view, array->in_view) = mirror(b, host, bytes, CG_OBSERVATION);
        } else if (bytes > 0) {
            /* A vector loads a whole chunk for one point. */
            *member_at(view, array->in_view) = allocate(b, bytes + array->more + sizeof(cg_xy));
        }
    }
    cg_geometry_arrays *geometry = &view->geometry;
    geometry->ring.pitch = view->capacity;
    geometry->links.pitch = (int64_t)cg_home_size(CG_ON_VERTICES, CG_AVM, view->capacity);
    if (!cg_has(view, CG_FIXED_POINT))
        geometry->point[0] = view->position;
    if (!cg_has(view, CG_POLYGONS))
        geometry->point[1] = geometry->point[0];
}

static void add_walls(builder *b)
{
    cg_engine *engine = b->engine;
    const int count = engine->conditions.wall_count;
    for (int wall = 0; wall < count; wall++)
        engine->walls[wall] = cg_line_of_wall(&engine->conditions.walls[wall], engine->tissue);
    if (count > 0)
        engine->conditions.wall_lines =
            mirror(b, engine->walls, count * sizeof(cg_wall_line), CG_CONSTANTS);
}

static void add_small_things(builder *b)
{
    cg_engine *engine = b->engine;
    cg_view *view = &engine->view;
    view->conditions = mirror(b, &engine->conditions, sizeof engine->conditions, CG_CONSTANTS);
    view->resident =
        mirror(b, view, sizeof *view, cg_has(view, CG_VARIES) ? CG_COUNTERS : CG_CONSTANTS);
    view->progress = mirror(b, &engine->progress, sizeof engine->progress, CG_COUNTERS);
    view->sampling.totals = allocate(b, sizeof(cg_sample_totals));
    view->sampling.rows = engine->conditions.sample_every > 0 ? CG_SAMPLES_KEPT : 1;
    view->sampling.samples =
        mirror(b, &engine->ring,
               offsetof(cg_samples, row) + view->sampling.rows * sizeof(cg_sample), CG_SAMPLES);
    engine->ring.count = engine->collected = 0;
    if (cg_has(view, CG_CONTROL))
        view->motion.partial_sums = allocate(b, CG_PARTIAL_SUMS * sizeof(cg_sums));
    if (engine->conditions.line_tension)
        view->motion.line_tension =
            mirror(b, (void *)engine->conditions.line_tension,
                   sizeof(double[CG_MOST_TYPES][CG_MOST_TYPES]), CG_CONSTANTS);
    if (cg_has(view, CG_COLLISIONS))
        view->collisions.state = allocate(b, sizeof(cg_collision_state));
    if (cg_has(view, CG_EVENTS) || cg_has_free_edges(engine->tissue))
        view->census.population =
            mirror(b, &engine->tissue->population, sizeof(cg_population), CG_COUNTERS);
    if (cg_has(view, CG_EVENTS))
        view->census.fates = mirror(b, engine->fates, sizeof engine->fates, CG_CONSTANTS);
}

/* Their lack is only slower, so they must leave as much again for others. */
static bool has_room_for_spares(const cg_engine *engine)
{
    const cg_engine_bytes bytes =
        count_bytes(engine->tissue->model, engine->view.features, engine->view.capacity);
    const int gpu = engine->hardware.device.index == CG_AUTO ? 0 : engine->hardware.device.index;
    return engine->backend->is_gpu && engine->view.capacity < CG_MOST_CELLS / 2 &&
           2 * (double)(bytes.working + 2 * bytes.mirrored) < cg_gpu_free_bytes(gpu);
}

bool cg_engine_lay_out(cg_engine *engine, cg_error *error)
{
    const cg_tissue *tissue = engine->tissue;
    engine->backend =
        cg_backend_open(&engine->hardware, tissue->model, tissue->mesh.cells, engine->notes, error);
    if (!engine->backend)
        return false;
    engine->hardware.device.kind = engine->backend->is_gpu ? CG_DEVICE_CUDA : CG_DEVICE_CPU;
    const bool stores_wedges =
        tissue->model == CG_SPV && !cg_has_discs(tissue) && engine->backend->stores_wedges;
    engine->view =
        (cg_view){.features = engine->plan.features | (stores_wedges ? CG_STORES_WEDGES : 0),
                  .capacity = tissue->capacity,
                  .cell_radius = tissue->cell_radius,
                  .first_spacing = tissue->first_spacing};
    engine->has_spare = has_room_for_spares(engine);
    engine->sorting = CG_SORTED;
    builder b = {engine, error, true};
    if (engine->has_spare) {
        engine->view.tidy.order = allocate(&b, 3 * (size_t)tissue->capacity * sizeof(int32_t));
        engine->view.tidy.rank = allocate(&b, 3 * (size_t)tissue->capacity * sizeof(int32_t));
    }
    mirror_state(&b);
    add_work_arrays(&b);
    add_small_things(&b);
    add_walls(&b);
    return b.ok;
}

void cg_engine_clear_layout(cg_engine *engine)
{
    if (engine->backend) {
        engine->counts.busy_seconds += engine->backend->busy_seconds;
        engine->backend->close(engine->backend);
    }
    for (const work_array *array = work_arrays; array < work_arrays + CG_COUNT(work_arrays);
         array++)
        if (array->on_host)
            free(*member_at(&engine->observed, array->on_host - 1));
    free(engine->mirrors.items);
    engine->backend = NULL;
    engine->observed = (cg_observation){0};
    engine->mirrors = (cg_list){0};
}
