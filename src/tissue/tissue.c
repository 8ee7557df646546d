#include "cellgpu/tissue.h"

#include <inttypes.h>
#include <stdlib.h>

#include "cellgpu/memory.h"

const char *const cg_parameter_names[CG_PARAMETER_COUNT] = {"a0", "p0", "ka", "kp", "v0", "dr"};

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

typedef struct {
    void *address; /* of the pointer */
    size_t bytes_per_cell;
    bool is_optional;
} array;

enum { ARRAYS = 13 + CG_PARAMETER_COUNT };

static void list_arrays(cg_tissue *tissue, array list[ARRAYS])
{
    cg_mesh *mesh = &tissue->mesh;
    const size_t vertices = tissue->model == CG_AVM ? 2 : 0, points = vertices ? vertices : 1;
    const array fixed[ARRAYS - CG_PARAMETER_COUNT] = {
        {&mesh->cell_id, sizeof(int32_t)},
        {&mesh->first_corner, sizeof(int32_t)},
        {&mesh->corner_cell, 6 * sizeof(int32_t)},
        {&mesh->corner_image, 6 * sizeof(cg_image)},
        {&mesh->opposite, 6 * sizeof(int32_t)},
        {&tissue->position, points * sizeof(cg_xy)},
        {&tissue->cell_wraps, sizeof(cg_wraps)},
        {&tissue->director, sizeof(double)},
        {&tissue->species, sizeof(int32_t)},
        {&tissue->vertex_wraps, vertices * sizeof(cg_wraps)},
        {&tissue->vertex_id, vertices * sizeof(int32_t)},
        {&tissue->momentum, points * sizeof(cg_xy), true},
        {&tissue->parent, sizeof(int32_t), true},
    };
    memcpy(list, fixed, sizeof fixed);
    for (int which = 0; which < CG_PARAMETER_COUNT; which++)
        list[CG_COUNT(fixed) + which] =
            (array){&tissue->parameter[which].per_cell, sizeof(double), true};
}

bool cg_tissue_reserve(cg_tissue *tissue, int32_t cells, cg_error *error)
{
    /* An odd number of cache lines, so that the slots of a row do not share a cache set. */
    const int32_t capacity = ((cells / CG_PADDING + 1) | 1) * CG_PADDING;
    array list[ARRAYS];
    list_arrays(tissue, list);
    for (const array *a = list; a < list + ARRAYS; a++) {
        void **pointer = a->address;
        if (!*pointer && a->is_optional)
            continue;
        void *larger = cg_allocate(capacity * a->bytes_per_cell, 1, error);
        if (!larger)
            return false;
        if (*pointer)
            memcpy(larger, *pointer, tissue->mesh.cells * a->bytes_per_cell);
        free(*pointer);
        *pointer = larger;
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
    for (int32_t vertex = 0; model == CG_AVM && vertex < 2 * cells; vertex++)
        tissue->vertex_id[vertex] = vertex;
    return true;
}

void cg_tissue_destroy(cg_tissue *tissue)
{
    array list[ARRAYS];
    list_arrays(tissue, list);
    for (const array *a = list; a < list + ARRAYS; a++)
        free(*(void **)a->address);
    *tissue = (cg_tissue){0};
}

double cg_tissue_bytes(cg_tissue *tissue)
{
    array list[ARRAYS];
    list_arrays(tissue, list);
    double bytes = 0;
    for (const array *a = list; a < list + ARRAYS; a++)
        bytes += *(void **)a->address ? (double)(tissue->capacity * a->bytes_per_cell) : 0;
    return bytes;
}

bool cg_tissue_vary(cg_tissue *tissue, cg_parameter which, cg_error *error)
{
    cg_cell_values *values = &tissue->parameter[which];
    if (values->per_cell)
        return true;
    if (!CG_NEW(values->per_cell, tissue->capacity, error))
        return false;
    for (int32_t cell = 0; cell < tissue->capacity; cell++)
        values->per_cell[cell] = values->uniform;
    return true;
}

bool cg_tissue_add_momenta(cg_tissue *tissue, cg_error *error)
{
    return tissue->momentum ||
           CG_NEW(tissue->momentum, (tissue->model == CG_SPV ? 1 : 2) * tissue->capacity, error);
}

bool cg_tissue_add_lineage(cg_tissue *tissue, cg_error *error)
{
    const int64_t cells = tissue->mesh.cells;
    if (tissue->parent)
        return true;
    if (!CG_NEW(tissue->parent, tissue->capacity, error))
        return false;
    for (int32_t cell = 0; cell < cells; cell++)
        tissue->parent[cell] = CG_NO_CELL;
    tissue->population =
        (cg_population){.cells = cells, .next_cell_id = cells, .next_vertex_id = 2 * cells};
    return true;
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
