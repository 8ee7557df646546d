#include "exchanges.h"

#include <stdlib.h>

#include "cellgpu/contour.h"
#include "cellgpu/saved_fields.h"

/* A division or a death makes new sides on the cells that take part, and between those around it.
 */
typedef enum { UNDISTURBED, BESIDE_EVENT, IN_EVENT } disturbance;

typedef struct {
    const cg_snapshot *earlier, *later;
    int32_t *earlier_row; /* for each later cell, or -1 if it is newborn */
    uint8_t *disturbed;   /* the disturbance of each earlier cell */
} comparison;

static void mark_beside(const comparison *c, int32_t earlier_row)
{
    if (earlier_row >= 0 && c->disturbed[earlier_row] == UNDISTURBED)
        c->disturbed[earlier_row] = BESIDE_EVENT;
}

static bool took_part(const comparison *c, int32_t later_row)
{
    return c->earlier_row[later_row] < 0 || c->disturbed[c->earlier_row[later_row]] == IN_EVENT;
}

/* A mother keeps her id, so only her daughter tells that she has divided. */
static void mark_events(const comparison *c, const double *parent)
{
    const cg_mesh *earlier = &c->earlier->tissue.mesh, *later = &c->later->tissue.mesh;
    for (int32_t cell = 0; cell < earlier->cells; cell++)
        if (cg_snapshot_find(c->later, c->earlier->id[cell]) < 0)
            c->disturbed[cell] = IN_EVENT;
    for (int32_t cell = 0; cell < later->cells; cell++) {
        const bool has_mother = c->earlier_row[cell] < 0 && fabs(parent[cell]) <= INT32_MAX;
        const int32_t mother =
            has_mother ? cg_snapshot_find(c->earlier, (int32_t)parent[cell]) : -1;
        if (mother >= 0)
            c->disturbed[mother] = IN_EVENT;
    }
    for (int32_t corner = 0; corner < cg_corner_count(earlier); corner++)
        if (cg_has_neighbour_at(&c->earlier->tissue, corner) &&
            c->disturbed[earlier->corner_cell[corner]] == IN_EVENT)
            mark_beside(c, earlier->corner_cell[cg_next(corner)]);
    for (int32_t corner = 0; corner < cg_corner_count(later); corner++)
        if (cg_has_neighbour_at(&c->later->tissue, corner) &&
            took_part(c, later->corner_cell[corner]))
            mark_beside(c, c->earlier_row[later->corner_cell[cg_next(corner)]]);
}

static cg_side_history history_of(const comparison *c, int32_t cell, int32_t neighbour)
{
    if (took_part(c, cell) || took_part(c, neighbour))
        return CG_SIDE_LEFT_OUT;
    const int32_t a = c->earlier_row[cell], b = c->earlier_row[neighbour];
    if (c->disturbed[a] == BESIDE_EVENT && c->disturbed[b] == BESIDE_EVENT)
        return CG_SIDE_LEFT_OUT;
    return cg_are_neighbours(&c->earlier->tissue, a, b) ? CG_OLD_SIDE : CG_NEW_SIDE;
}

static bool find_events(const comparison *c, const cg_recording *recording, int64_t later_frame,
                        cg_error *error)
{
    if (!cg_recording_has(recording, "/particles/cells/id"))
        return true;
    double *parent = cg_read_element(recording, later_frame, "/particles/cells/parent",
                                     c->later->tissue.mesh.cells, 1, error);
    if (!parent)
        return false;
    mark_events(c, parent);
    free(parent);
    return true;
}

uint8_t *cg_compare_sides(const cg_recording *recording, int64_t later_frame,
                          const cg_snapshot *earlier, const cg_snapshot *later, cg_error *error)
{
    const cg_mesh *mesh = &later->tissue.mesh;
    comparison c = {earlier, later};
    uint8_t *history = NULL;
    bool ok = CG_NEW(c.earlier_row, mesh->cells, error) &&
              CG_NEW(c.disturbed, earlier->tissue.mesh.cells, error);
    for (int32_t cell = 0; ok && cell < mesh->cells; cell++)
        c.earlier_row[cell] = cg_snapshot_find(earlier, later->id[cell]);
    ok = ok && find_events(&c, recording, later_frame, error) &&
         CG_NEW(history, cg_corner_count(mesh), error);
    for (int32_t corner = 0; ok && corner < cg_corner_count(mesh); corner++)
        history[corner] =
            cg_has_neighbour_at(&later->tissue, corner)
                ? history_of(&c, mesh->corner_cell[corner], mesh->corner_cell[cg_next(corner)])
                : CG_NO_SHARED_SIDE;
    free(c.earlier_row);
    free(c.disturbed);
    return history;
}

cg_side_counts cg_count_sides(const cg_mesh *mesh, const uint8_t *history, int32_t cell)
{
    cg_side_counts counts = {0};
    int32_t corner = mesh->first_corner[cell];
    do {
        counts.all += history[corner] != CG_NO_SHARED_SIDE;
        counts.compared += history[corner] == CG_OLD_SIDE || history[corner] == CG_NEW_SIDE;
        counts.gained += history[corner] == CG_NEW_SIDE;
        corner = cg_swing(mesh, corner);
    } while (corner != mesh->first_corner[cell]);
    return counts;
}
