/* Ids are scattered through memory, so the mesh is read in memory order, which is several times as
 * fast, and only the finished rows are gathered. */
#include "triangles.h"

#include <string.h>

/* No processor can guess how many triangles a cell leads, so this many are always copied. */
enum { COPIED_AT_ONCE = 8 };

size_t cg_triangle_list_bytes(int32_t cells)
{
    return 2 * (2 * (size_t)cells + COPIED_AT_ONCE) * sizeof(cg_triple) +
           ((size_t)cells + 1) * sizeof(int32_t);
}

/* Only a tiny box needs it. */
CG_KERNEL_COLD int32_t leading_corner(const cg_mesh *mesh, int32_t triangle)
{
    return cg_leading_corner(mesh, triangle);
}

void cg_list_triangles(const cg_mesh *mesh, const int32_t *vertex_order, cg_triple *rows)
{
    const int32_t count = cg_vertex_count(mesh), *cell = mesh->corner_cell;
    static const uint8_t place[3][3] = {{0, 1, 2}, {2, 0, 1}, {1, 2, 0}}; /* by lead and corner */
    cg_triple *by_index = rows + count;
    for (int32_t triangle = 0; triangle < count; triangle++, cell += 3) {
        /* Unsigned, so that the outside never leads. */
        const uint32_t a = (uint32_t)cg_id_of(mesh, cell[0]), b = (uint32_t)cg_id_of(mesh, cell[1]),
                       c = (uint32_t)cg_id_of(mesh, cell[2]);
        int32_t lead = ((b < a) & (b < c)) + 2 * ((c < a) & (c < b));
        if (a == b || b == c || c == a)
            lead = leading_corner(mesh, triangle) % 3;
        by_index[triangle][place[lead][0]] = (int32_t)a;
        by_index[triangle][place[lead][1]] = (int32_t)b;
        by_index[triangle][place[lead][2]] = (int32_t)c;
    }
    for (int32_t row = 0; row < count; row++)
        memcpy(rows[row], by_index[vertex_order[row]], sizeof *rows);
}

/* Lists the triangles in which a cell leads, and returns how many. It may spoil one row more. */
static int32_t list_led_by(const cg_mesh *mesh, int32_t cell, cg_triple *rows)
{
    const int32_t own = mesh->cell_id[cell], first = cg_next(mesh->first_corner[cell]);
    int32_t count = 0, corner = first, neighbour = mesh->cell_id[mesh->corner_cell[first]];
    do {
        const int32_t next_corner = cg_previous(mesh->opposite[corner]);
        const int32_t next = mesh->cell_id[mesh->corner_cell[next_corner]];
        const int32_t lower = neighbour < next ? neighbour : next;
        rows[count][0] = own;
        rows[count][1] = neighbour;
        rows[count][2] = next;
        count += own < lower;
        if (own == lower)
            count += leading_corner(mesh, cg_triangle_of(corner)) == cg_previous(corner);
        corner = next_corner;
        neighbour = next;
    } while (corner != first);
    return count;
}

void cg_list_triangles_by_cell(const cg_mesh *mesh, const int32_t *cell_order, cg_triple *rows)
{
    const int32_t cells = mesh->cells, room = cg_vertex_count(mesh) + COPIED_AT_ONCE;
    cg_triple *by_index = rows + room;
    int32_t *start = (int32_t *)(by_index + room);
    start[0] = 0;
    for (int32_t cell = 0; cell < cells; cell++)
        start[cell + 1] = start[cell] + list_led_by(mesh, cell, by_index + start[cell]);
    for (int32_t k = 0; k < cells; k++) {
        const int32_t first = start[cell_order[k]], count = start[cell_order[k] + 1] - first;
        memcpy(rows, by_index + first, COPIED_AT_ONCE * sizeof *rows);
        if (count > COPIED_AT_ONCE)
            memcpy(rows, by_index + first, (size_t)count * sizeof *rows);
        rows += count;
    }
}

void cg_list_finite_vertices(const cg_mesh *mesh, const cg_contacts *contacts,
                             const int32_t *cell_order, cg_triple *rows)
{
    for (int32_t k = 0; k < mesh->cells; k++) {
        const int32_t first = mesh->first_corner[cell_order[k]];
        int32_t corner = first;
        do {
            const int32_t triangle = cg_triangle_of(corner);
            const bool is_gap = contacts->is_gap[triangle];
            if (is_gap ? contacts->touches[corner] : cg_leading_corner(mesh, triangle) == corner) {
                const cg_triple row = {
                    mesh->cell_id[cell_order[k]], mesh->cell_id[mesh->corner_cell[cg_next(corner)]],
                    is_gap ? CG_NO_CELL : mesh->cell_id[mesh->corner_cell[cg_previous(corner)]]};
                memcpy(rows++, row, sizeof row);
            }
            corner = cg_swing(mesh, corner);
        } while (corner != first);
    }
}
