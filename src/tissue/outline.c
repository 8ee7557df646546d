#include "cellgpu/outline.h"

#include <stdlib.h>

#include "cellgpu/memory.h"
#include "holes.h"

static int32_t root_of(int32_t *parent, int32_t cell)
{
    while (parent[cell] != cell)
        cell = parent[cell] = parent[parent[cell]];
    return cell;
}

/* `touches` says of each corner whether its cell shares a side with the cell at the next. In AVM,
 * where any two cells at a vertex do, it is NULL. */
static bool count_pieces(const cg_mesh *mesh, const bool *touches, int64_t *pieces, cg_error *error)
{
    int32_t *parent;
    if (!CG_NEW(parent, mesh->cells, error))
        return false;
    for (int32_t cell = 0; cell < mesh->cells; cell++)
        parent[cell] = cell;
    *pieces = mesh->cells;
    for (int32_t corner = 0; corner < cg_corner_count(mesh); corner++) {
        if (touches ? !touches[corner]
                    : (mesh->corner_cell[corner] | mesh->corner_cell[cg_next(corner)]) < 0)
            continue;
        const int32_t a = root_of(parent, mesh->corner_cell[corner]);
        const int32_t b = root_of(parent, mesh->corner_cell[cg_next(corner)]);
        parent[a] = b;
        *pieces -= a != b;
    }
    free(parent);
    return true;
}

/* A search through the gaps between finite cells. */
typedef struct {
    enum { UNSEEN, HOLE, OUTSIDE } kind;
    cg_image image; /* of the triangle, as the search reached it */
} gap;

/* Gaps join where the cells between them do not touch. Those that lead to an image of their own
 * wrap round the box. */
static void flood(const cg_mesh *mesh, const cg_contacts *contacts, int32_t start, gap *gaps,
                  int32_t *queue)
{
    int32_t count = 1;
    bool wraps = false;
    queue[0] = start;
    gaps[start].kind = HOLE;
    for (int32_t k = 0; k < count; k++) {
        for (int32_t edge = 3 * queue[k]; edge < 3 * queue[k] + 3; edge++) {
            const int32_t far = cg_triangle_of(mesh->opposite[edge]);
            const cg_image image = gaps[queue[k]].image + cg_image_across(mesh, edge);
            if (contacts->touches[cg_next(edge)])
                continue;
            if (gaps[far].kind == UNSEEN) {
                gaps[far] = (gap){HOLE, image};
                queue[count++] = far;
            }
            wraps |= gaps[far].image != image;
        }
    }
    for (int32_t k = 0; wraps && k < count; k++)
        gaps[queue[k]].kind = OUTSIDE;
}

static double add_up_holes(const cg_tissue *tissue, const gap *gaps, const int32_t *cell_order)
{
    const cg_mesh *mesh = &tissue->mesh;
    double area = 0;
    for (int32_t k = 0; k < mesh->cells; k++) {
        const int32_t first = mesh->first_corner[cell_order[k]];
        int32_t corner = first;
        do {
            const int32_t triangle = cg_triangle_of(corner);
            if (gaps[triangle].kind == HOLE && cg_leading_corner(mesh, triangle) == corner)
                area += cg_uncovered_area(tissue, triangle);
            corner = cg_swing(mesh, corner);
        } while (corner != first);
    }
    return fmax(area, 0);
}

static bool measure_holes_between_discs(const cg_tissue *tissue, const cg_contacts *contacts,
                                        const int32_t *cell_order, double *area, cg_error *error)
{
    const int32_t triangles = cg_vertex_count(&tissue->mesh);
    gap *gaps = NULL;
    int32_t *queue = NULL;
    const bool ok = CG_NEW(gaps, triangles, error) && CG_NEW(queue, triangles, error);
    for (int32_t triangle = 0; ok && triangle < triangles; triangle++)
        if (contacts->is_gap[triangle] && gaps[triangle].kind == UNSEEN)
            flood(&tissue->mesh, contacts, triangle, gaps, queue);
    if (ok)
        *area = add_up_holes(tissue, gaps, cell_order);
    free(gaps);
    free(queue);
    return ok;
}

bool cg_measure_outline(const cg_tissue *tissue, const cg_observation *observed,
                        const cg_contacts *contacts, const int32_t *cell_order,
                        const int32_t *vertex_order, cg_outline *outline, cg_error *error)
{
    *outline = (cg_outline){0};
    for (int32_t k = 0; k < tissue->mesh.cells; k++) {
        outline->area += observed->area[cell_order[k]];
        outline->rim_length += observed->rim_length[cell_order[k]];
    }
    if (tissue->model == CG_AVM) {
        outline->vertices = cg_vertex_count(&tissue->mesh);
        return count_pieces(&tissue->mesh, NULL, &outline->pieces, error) &&
               cg_area_of_holes(tissue, vertex_order, &outline->hole_area, error);
    }
    outline->vertices = contacts->vertices;
    return count_pieces(&tissue->mesh, contacts->touches, &outline->pieces, error) &&
           measure_holes_between_discs(tissue, contacts, cell_order, &outline->hole_area, error);
}
