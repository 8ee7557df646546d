#include "cellgpu/tissue.h"

#include <inttypes.h>
#include <stdlib.h>

#include "cellgpu/memory.h"

bool cg_check_cell_count(cg_model model, int64_t cells, cg_error *error)
{
    const int fewest = model == CG_SPV ? CG_FEWEST_SPV_CELLS : CG_FEWEST_AVM_CELLS;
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
    if (!cg_check_cell_count(model, cells, error) ||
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

double cg_tissue_spacing(const cg_tissue *tissue)
{
    return sqrt(cg_box_area(tissue->box) / tissue->mesh.cells);
}

static void add_wraps(cg_wraps *total, cg_image image)
{
    total->i += cg_image_i(image);
    total->j += cg_image_j(image);
}

static cg_image wrap_point(cg_box box, cg_xy *position, cg_wraps *total)
{
    const cg_wraps taken = cg_box_wrap(box, position);
    const cg_image image = cg_image_pack(taken.i, taken.j);
    add_wraps(total, image);
    return image;
}

static void shift_cell_frame(cg_mesh *mesh, int32_t cell, cg_image shift)
{
    const int32_t first = mesh->first_corner[cell];
    int32_t corner = first;
    do {
        mesh->corner_image[corner] += shift;
        corner = cg_swing(mesh, corner);
    } while (corner != first);
}

static void shift_triangle_frame(cg_mesh *mesh, int32_t triangle, cg_image shift)
{
    for (int32_t corner = 3 * triangle; corner < 3 * triangle + 3; corner++)
        mesh->corner_image[corner] -= shift;
}

/* Whichever of cells and triangles has no position follows the other, to keep images small. */
void cg_tissue_wrap(cg_tissue *tissue)
{
    cg_mesh *mesh = &tissue->mesh;
    if (tissue->model == CG_AVM)
        for (int32_t vertex = 0; vertex < 2 * mesh->cells; vertex++)
            shift_triangle_frame(
                mesh, vertex,
                wrap_point(tissue->box, &tissue->position[vertex], &tissue->vertex_wraps[vertex]));

    for (int32_t cell = 0; cell < mesh->cells; cell++) {
        cg_image shift;
        if (tissue->model == CG_SPV) {
            shift = wrap_point(tissue->box, &tissue->position[cell], &tissue->cell_wraps[cell]);
        } else {
            shift = -mesh->corner_image[cg_ring_start(mesh, cell)];
            add_wraps(&tissue->cell_wraps[cell], shift);
        }
        if (shift != 0)
            shift_cell_frame(mesh, cell, shift);
    }

    if (tissue->model == CG_SPV)
        for (int32_t triangle = 0; triangle < 2 * mesh->cells; triangle++)
            shift_triangle_frame(mesh, triangle, mesh->corner_image[(size_t)3 * triangle]);
}

void cg_tissue_reduce_tilt(cg_tissue *tissue)
{
    const int32_t laps = (int32_t)rint(tissue->box.xy / tissue->box.lx), cells = tissue->mesh.cells;
    if (laps == 0)
        return;
    tissue->box.xy -= laps * tissue->box.lx;
    for (int32_t corner = 0; corner < 6 * cells; corner++)
        tissue->mesh.corner_image[corner] += laps * cg_image_j(tissue->mesh.corner_image[corner]);
    for (int32_t cell = 0; cell < cells; cell++)
        tissue->cell_wraps[cell].i += laps * tissue->cell_wraps[cell].j;
    for (int32_t vertex = 0; tissue->model == CG_AVM && vertex < 2 * cells; vertex++)
        tissue->vertex_wraps[vertex].i += laps * tissue->vertex_wraps[vertex].j;
}
