#include <stdlib.h>

#include "cellgpu/cut_out.h"
#include "cellgpu/memory.h"
#include "cellgpu/polygons.h"
#include "cellgpu/sort.h"
#include "kernels/mesh/outside.h"

/* `place` has each element's new index, or -1, and keeps their order. */
static void close_up(cg_tissue *tissue, cg_home kind, const int32_t *place, int32_t count)
{
    for (const cg_array *array = cg_arrays; array < cg_arrays + CG_ARRAY_COUNT; array++) {
        char *entries = cg_tissue_array(tissue, array);
        if (!entries || cg_lives_on(array->home, CG_AVM, CG_ON_CELLS) != (kind == CG_ON_CELLS))
            continue;
        const bool by_corner = array->home == CG_ON_CORNERS || array->home == CG_ON_JUNCTIONS;
        const size_t size = array->size * (by_corner ? 3 : 1);
        for (int32_t old = 0; old < count; old++)
            if (place[old] >= 0)
                memmove(entries + place[old] * size, entries + old * size, size);
    }
}

static void cut_out(cg_tissue *tissue, const bool *is_gone, int32_t *cell_place,
                    int32_t *vertex_place)
{
    cg_mesh *mesh = &tissue->mesh;
    int32_t cells = 0, vertices = 0, freed = -1;
    for (int32_t cell = 0; cell < mesh->cells; cell++) {
        cell_place[cell] = is_gone[cell] ? -1 : cells++;
        int32_t corner = mesh->first_corner[cell];
        while (is_gone[cell] &&
               (corner = cg_vacate_corner(mesh, corner, &freed)) != mesh->first_corner[cell])
            continue;
    }
    for (int32_t vertex = 0; vertex < cg_vertex_count(mesh); vertex++)
        vertex_place[vertex] = cg_is_free(mesh, vertex) ? -1 : vertices++;
    close_up(tissue, CG_ON_CELLS, cell_place, mesh->cells);
    close_up(tissue, CG_ON_VERTICES, vertex_place, cg_vertex_count(mesh));
    mesh->cells = cells;
    mesh->extra_vertices = vertices - 2 * cells;
    cg_renumber_corners(vertex_place, mesh->first_corner, cells);
    cg_renumber_corners(vertex_place, mesh->opposite, 3 * vertices);
    for (int32_t corner = 0; corner < 3 * vertices; corner++) {
        if (mesh->corner_cell[corner] == CG_NO_CELL)
            mesh->corner_image[corner] = 0;
        else
            mesh->corner_cell[corner] = cell_place[mesh->corner_cell[corner]];
    }
}

bool cg_cut_out_cells(cg_tissue *tissue, const bool *is_gone, cg_error *error)
{
    int32_t *cell_place = NULL, *vertex_place = NULL;
    const bool ok = CG_NEW(cell_place, tissue->mesh.cells, error) &&
                    CG_NEW(vertex_place, cg_vertex_count(&tissue->mesh), error);
    if (ok)
        cut_out(tissue, is_gone, cell_place, vertex_place);
    free(cell_place);
    free(vertex_place);
    return ok;
}

bool cg_give_rim(cg_tissue *tissue, cg_error *error)
{
    if (!cg_tissue_add(tissue, CG_RIM, error))
        return false;
    tissue->area = cg_area_of_polygons(tissue);
    return true;
}

bool cg_renumber_vertices(cg_tissue *tissue, cg_error *error)
{
    const int32_t count = cg_vertex_count(&tissue->mesh);
    int32_t *order = cg_order_by_id(tissue->vertex_id, count, error);
    for (int32_t rank = 0; order && rank < count; rank++)
        tissue->vertex_id[order[rank]] = rank;
    free(order);
    return order != NULL;
}
