#include "cellgpu/mesh.h"

#include <stdlib.h>

#include "cellgpu/memory.h"

/* Whether two corners face one edge from its two sides. */
static bool face_each_other(const cg_mesh *mesh, int32_t near, int32_t far)
{
    return mesh->corner_cell[cg_next(near)] == mesh->corner_cell[cg_previous(far)] &&
           mesh->corner_cell[cg_previous(near)] == mesh->corner_cell[cg_next(far)] &&
           (cg_image_between(mesh, cg_next(near), cg_previous(near)) ==
                cg_image_between(mesh, cg_previous(far), cg_next(far)) ||
            mesh->corner_cell[cg_next(near)] == CG_NO_CELL ||
            mesh->corner_cell[cg_previous(near)] == CG_NO_CELL);
}

static bool not_a_torus(const cg_mesh *mesh, int32_t edge, cg_error *error)
{
    return cg_fail(error, "the side between cells %d and %d does not have exactly two ends",
                   cg_id_of(mesh, mesh->corner_cell[cg_next(edge)]),
                   cg_id_of(mesh, mesh->corner_cell[cg_previous(edge)]));
}

/* A corner, and the cell that follows its own round the triangle. */
typedef struct {
    int32_t corner, ahead;
} spoke;

/* Pairs the edges that meet at one cell. The order of its spokes cannot be guessed, so they are
 * searched without a branch. Images matter only where two lead to the same cell. */
static void link_round_cell(cg_mesh *mesh, const spoke *spokes, int32_t count)
{
    for (int32_t k = 0; k < count; k++) {
        const int32_t edge = cg_next(spokes[k].corner);
        const int32_t behind = mesh->corner_cell[cg_previous(spokes[k].corner)];
        int32_t matches = 0, match = 0;
        for (int32_t other = 0; other < count; other++) {
            matches += spokes[other].ahead == behind;
            match = spokes[other].ahead == behind ? other : match;
        }
        while (matches > 1 && match >= 0 &&
               !face_each_other(mesh, edge, cg_previous(spokes[match].corner)))
            match--;
        mesh->opposite[edge] = matches > 0 && match >= 0 ? cg_previous(spokes[match].corner) : -1;
    }
}

bool cg_mesh_link(cg_mesh *mesh, cg_error *error)
{
    const int32_t cells = mesh->cells, corners = 6 * cells;
    int32_t *start = NULL; /* of each cell's spokes */
    spoke *spokes = NULL;
    if (!CG_NEW(start, cells + 1, error) || !CG_NEW(spokes, corners, error)) {
        free(start);
        return false;
    }
    for (int32_t corner = 0; corner < corners; corner++)
        start[mesh->corner_cell[corner]]++;
    for (int32_t cell = 0; cell < cells; cell++)
        start[cell + 1] += start[cell];
    for (int32_t corner = corners - 1; corner >= 0; corner--)
        spokes[--start[mesh->corner_cell[corner]]] =
            (spoke){corner, mesh->corner_cell[cg_next(corner)]};

#pragma omp parallel for if (corners > 100000)
    for (int32_t cell = 0; cell < cells; cell++) {
        const int32_t count = start[cell + 1] - start[cell];
        mesh->first_corner[cell] = count > 0 ? spokes[start[cell + 1] - 1].corner : -1;
        link_round_cell(mesh, spokes + start[cell], count);
    }
    free(start);
    free(spokes);
    return cg_mesh_validate(mesh, error);
}

static bool validate(const cg_mesh *mesh, int32_t lowest_cell, cg_error *error)
{
    const int32_t corners = cg_corner_count(mesh), *owner = mesh->corner_cell;
    int64_t in_rings = 0;
    for (int32_t corner = 0; corner < corners; corner++) {
        if (owner[corner] < lowest_cell || owner[corner] >= mesh->cells)
            return cg_fail(error, "a vertex belongs to a cell that does not exist");
        in_rings += owner[corner] == CG_NO_CELL;
    }
    const bool has_rim = in_rings > 0;
    for (int32_t edge = 0; edge < corners; edge++) {
        const int32_t far = mesh->opposite[edge];
        const bool is_bend =
            has_rim && owner[cg_next(edge)] == CG_NO_CELL && owner[cg_previous(edge)] == CG_NO_CELL;
        if (is_bend && owner[edge] == CG_NO_CELL)
            return cg_fail(error, "a vertex belongs to no cell");
        if (far < 0 || far >= corners || (far == edge) != is_bend || mesh->opposite[far] != edge ||
            (edge < far && !face_each_other(mesh, edge, far)))
            return not_a_torus(mesh, edge, error);
    }

    for (int32_t cell = 0; cell < mesh->cells; cell++) {
        const int32_t first = mesh->first_corner[cell];
        if (first < 0 || first >= corners || mesh->corner_cell[first] != cell)
            return cg_fail(error, "cell %d has no vertices", mesh->cell_id[cell]);
        int32_t sides = 1;
        for (int32_t corner = cg_swing(mesh, first); corner != first; sides++)
            corner = cg_swing(mesh, corner);
        if (sides < 3)
            return cg_fail(error, "cell %d has only %d sides", mesh->cell_id[cell], sides);
        in_rings += sides;
    }
    return in_rings == corners || cg_fail(error, "the vertices of a cell form more than one ring");
}

bool cg_mesh_validate(const cg_mesh *mesh, cg_error *error)
{
    return validate(mesh, 0, error);
}

bool cg_mesh_validate_with_rim(const cg_mesh *mesh, cg_error *error)
{
    return validate(mesh, CG_NO_CELL, error);
}

bool cg_mesh_has_edge(const cg_mesh *mesh, int32_t cell, int32_t other, cg_image image)
{
    const int32_t first = mesh->first_corner[cell];
    int32_t corner = first;
    do {
        if (mesh->corner_cell[cg_next(corner)] == other &&
            cg_image_between(mesh, corner, cg_next(corner)) == image)
            return true;
        corner = cg_swing(mesh, corner);
    } while (corner != first);
    return false;
}
