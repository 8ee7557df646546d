#include "cellgpu/tissue.h"

#include <inttypes.h>
#include <stdlib.h>

#include "cellgpu/memory.h"
#include "cellgpu/mesh.h"

bool cg_check_cell_count(cg_model model, bool has_rim, int64_t cells, cg_error *error)
{
    const int fewest = has_rim ? 1 : model == CG_SPV ? CG_FEWEST_SPV_CELLS : CG_FEWEST_AVM_CELLS;
    if (cells < fewest)
        return cg_reject(error, "%" PRId64 " cells are too few; the minimum for %s is %d", cells,
                         model == CG_SPV ? "SPV" : "AVM", fewest);
    if (cells > CG_MOST_CELLS)
        return cg_reject(error, "%" PRId64 " cells are too many; the maximum is %d", cells,
                         CG_MOST_CELLS);
    return true;
}

static void replace(cg_tissue *tissue, const cg_array *array, void *entries)
{
    free(cg_tissue_array(tissue, array));
    *(void **)((char *)tissue + array->in_tissue) = entries;
}

/* With room for `capacity` cells. Pages of zeros cost nothing until they are touched. */
static char *make_default(const cg_tissue *tissue, const cg_array *array, int32_t capacity,
                          cg_error *error)
{
    static const cg_xy zeros;
    const size_t count = cg_home_size(array->home, tissue->model, capacity);
    const void *entry =
        array->fallback ? array->fallback
                        : &tissue->parameter[array - cg_arrays - CG_FIRST_PARAMETER_ARRAY].uniform;
    assert(array->size <= sizeof zeros);
    char *entries = cg_allocate(count, array->size, error);
    for (size_t i = 0; entries && i < count && memcmp(entry, &zeros, array->size) != 0; i++)
        memcpy(entries + i * array->size, entry, array->size);
    return entries;
}

bool cg_tissue_reserve(cg_tissue *tissue, int32_t cells, cg_error *error)
{
    /* An odd number of cache lines, so that the slots of a row do not share a cache set. */
    const int32_t capacity = ((cells / CG_PADDING + 1) | 1) * CG_PADDING;
    for (const cg_array *array = cg_arrays; array < cg_arrays + CG_ARRAY_COUNT; array++) {
        if (!cg_array_is_present(array, tissue->model, tissue->features))
            continue;
        char *larger = make_default(tissue, array, capacity, error);
        if (!larger)
            return false;
        if (cg_tissue_array(tissue, array))
            memcpy(larger, cg_tissue_array(tissue, array),
                   cg_tissue_entries(tissue, array) * array->size);
        replace(tissue, array, larger);
    }
    tissue->capacity = capacity;
    return true;
}

bool cg_tissue_create(cg_tissue *tissue, cg_model model, int64_t cells, cg_error *error)
{
    *tissue = (cg_tissue){.model = model};
    if (!cg_check_cell_count(model, true, cells, error) ||
        !cg_tissue_reserve(tissue, (int32_t)cells, error)) {
        cg_tissue_destroy(tissue);
        return false;
    }
    tissue->mesh.cells = (int32_t)cells;
    for (int32_t cell = 0; cell < cells; cell++)
        tissue->mesh.cell_id[cell] = cell;
    for (int32_t vertex = 0; model == CG_AVM && vertex < cg_vertex_count(&tissue->mesh); vertex++)
        tissue->vertex_id[vertex] = vertex;
    return true;
}

bool cg_tissue_set_vertex_count(cg_tissue *tissue, int32_t vertices, cg_error *error)
{
    if (vertices < 3 || vertices / 2 > CG_MOST_CELLS)
        return cg_reject(error, "a tissue cannot have %d vertices", vertices);
    const int32_t room = vertices / 2 + CG_PADDING / 2;
    if (room >= tissue->capacity && vertices != cg_vertex_count(&tissue->mesh) &&
        !cg_tissue_reserve(tissue, room, error))
        return false;
    tissue->mesh.extra_vertices = vertices - 2 * tissue->mesh.cells;
    for (int32_t vertex = 0; vertex < vertices; vertex++)
        tissue->vertex_id[vertex] = vertex;
    return true;
}

int32_t cg_room_to_step(const cg_tissue *tissue)
{
    const cg_mesh *mesh = &tissue->mesh;
    return cg_has_free_edges(tissue) ? (cg_vertex_count(mesh) + cg_vertex_reserve(mesh)) / 2
                                     : mesh->cells;
}

bool cg_tissue_validate(const cg_tissue *tissue, cg_error *error)
{
    return cg_has_free_edges(tissue) ? cg_mesh_validate_with_rim(&tissue->mesh, error)
                                     : cg_mesh_validate(&tissue->mesh, error);
}

void cg_tissue_destroy(cg_tissue *tissue)
{
    for (const cg_array *array = cg_arrays; array < cg_arrays + CG_ARRAY_COUNT; array++)
        replace(tissue, array, NULL);
    *tissue = (cg_tissue){0};
}

double cg_tissue_bytes(const cg_tissue *tissue)
{
    return (double)cg_arrays_bytes(tissue->model, tissue->features, tissue->capacity);
}

bool cg_tissue_add(cg_tissue *tissue, cg_features features, cg_error *error)
{
    for (const cg_array *array = cg_arrays; array < cg_arrays + CG_ARRAY_COUNT; array++) {
        if (cg_tissue_array(tissue, array) ||
            !cg_array_is_present(array, tissue->model, tissue->features | features))
            continue;
        replace(tissue, array, make_default(tissue, array, tissue->capacity, error));
        if (!cg_tissue_array(tissue, array))
            return false;
    }
    if (features & ~tissue->features & CG_LINEAGE)
        tissue->population = (cg_population){.next_cell_id = tissue->mesh.cells,
                                             .next_vertex_id = cg_vertex_count(&tissue->mesh)};
    tissue->features |= features;
    return true;
}

bool cg_tissue_add_vertices(cg_tissue *tissue, cg_error *error)
{
    for (const cg_array *array = cg_arrays; array < cg_arrays + CG_ARRAY_COUNT; array++)
        if (array->home == CG_ON_POINTS)
            replace(tissue, array, NULL);
    tissue->model = CG_AVM;
    return cg_tissue_add(tissue, CG_ALWAYS, error);
}

bool cg_tissue_vary(cg_tissue *tissue, cg_parameter which, cg_error *error)
{
    return cg_tissue_add(tissue, CG_OWN_VALUES << which, error);
}

void cg_tissue_copy_cell(cg_tissue *tissue, int32_t to, int32_t from, bool at_birth)
{
    for (const cg_array *array = cg_arrays + CG_ARRAY_position; array < cg_arrays + CG_ARRAY_COUNT;
         array++) {
        char *entries = cg_tissue_array(tissue, array);
        if (entries && cg_lives_on(array->home, tissue->model, CG_ON_CELLS))
            memmove(entries + to * array->size,
                    at_birth && array->birth == CG_DEFAULTED ? array->fallback
                                                             : entries + from * array->size,
                    array->size);
    }
}

double cg_tissue_spacing(const cg_tissue *tissue)
{
    return sqrt(cg_tissue_area(tissue) / tissue->mesh.cells);
}

double cg_spacing_in_box(const cg_tissue *tissue)
{
    return sqrt(cg_box_area(tissue->box) / tissue->mesh.cells);
}

static cg_wrapping wrapping_of(cg_tissue *tissue)
{
    return (cg_wrapping){tissue->model,
                         tissue->box,
                         &tissue->mesh,
                         tissue->position,
                         tissue->cell_wraps,
                         tissue->vertex_wraps,
                         cg_tissue_has(tissue, CG_OPEN)};
}

void cg_tissue_wrap(cg_tissue *tissue)
{
    const cg_wrapping wrapping = wrapping_of(tissue);
    const cg_mesh *mesh = &tissue->mesh;
    const bool is_avm = tissue->model == CG_AVM;
    for (int32_t vertex = 0; is_avm && vertex < cg_vertex_count(mesh); vertex++)
        cg_wrap_triangle(&wrapping, vertex);
    for (int32_t cell = 0; cell < mesh->cells; cell++)
        cg_wrap_cell(&wrapping, cell,
                     is_avm ? cg_tissue_ring_start(tissue, cell) : mesh->first_corner[cell]);
    for (int32_t triangle = 0; !is_avm && triangle < cg_vertex_count(mesh); triangle++)
        cg_wrap_triangle(&wrapping, triangle);
}

void cg_tissue_reduce_tilt(cg_tissue *tissue)
{
    const int32_t laps = cg_box_untilt(&tissue->box);
    const cg_wrapping wrapping = wrapping_of(tissue);
    for (int32_t cell = 0; laps != 0 && cell < tissue->mesh.cells; cell++)
        cg_relabel_cell(&wrapping, cell, laps);
    for (int32_t triangle = 0; laps != 0 && triangle < cg_vertex_count(&tissue->mesh); triangle++)
        cg_relabel_triangle(&wrapping, triangle, laps);
}

void cg_tissue_scale(cg_tissue *tissue, double factor)
{
    const cg_box box = tissue->box;
    tissue->box = (cg_box){factor * box.lx, factor * box.ly, factor * box.xy};
    for (int32_t point = 0; point < cg_tissue_points(tissue); point++)
        tissue->position[point] = cg_xy_scale(factor, tissue->position[point]);
}
