#include "cellgpu/faces.h"

#include <stdlib.h>

#include "cellgpu/memory.h"
#include "cellgpu/mesh.h"

/* Each corner of a face starts a side, and has that side's number. */
typedef struct {
    int32_t cell, next, previous;
    int32_t twin;      /* the same side in the other direction, or -1 */
    int32_t same_edge; /* leads to the side that names its edge */
    int32_t end;       /* if it does: the corner of the mesh that faces that edge, or -1 */
    bool is_used;
} side;

/* What lies between one edge of a vertex and the next, counter-clockwise. */
typedef struct {
    int32_t cell;
    cg_image image;
    int32_t side;   /* along the first of the two edges, or -1 */
    int32_t facing; /* if that edge is new: the corner at its other end */
    cg_xy edge;
} wedge;

typedef struct {
    cg_tissue *tissue;
    const cg_faces *faces;
    double apart;
    cg_face_report *report;
    side *sides;
    int32_t *from_vertex, *start; /* the sides that start at each vertex */
    wedge *fan;
    int32_t vertices;
} builder;

static void list_sides(builder *b)
{
    const cg_faces *faces = b->faces;
    const int32_t cells = b->tissue->mesh.cells;
    for (int32_t cell = 0; cell < cells; cell++) {
        const int32_t first = faces->first[cell], last = faces->first[cell + 1] - 1;
        for (int32_t k = first; k <= last; k++) {
            b->sides[k] =
                (side){cell, k == last ? first : k + 1, k == first ? last : k - 1, -1, k, -1};
            b->start[faces->corner[k].vertex]++;
        }
    }
    for (int32_t vertex = 0; vertex < faces->vertices; vertex++)
        b->start[vertex + 1] += b->start[vertex];
    for (int32_t k = faces->first[cells] - 1; k >= 0; k--)
        b->from_vertex[--b->start[faces->corner[k].vertex]] = k;
}

static int32_t end_vertex(const builder *b, int32_t k)
{
    return b->faces->corner[b->sides[k].next].vertex;
}

/* Of a side's end, as seen from its start. */
static cg_image end_image(const builder *b, int32_t k)
{
    return b->faces->corner[k].image - b->faces->corner[b->sides[k].next].image;
}

static cg_xy side_vector(const builder *b, int32_t k)
{
    const cg_xy *position = b->faces->position;
    return cg_xy_add(cg_xy_sub(position[end_vertex(b, k)], position[b->faces->corner[k].vertex]),
                     cg_image_offset(b->tissue->box, end_image(b, k)));
}

enum { MOST_FACES_AT_A_VERTEX = 1000 };

static bool find_twins(builder *b, cg_error *error)
{
    for (int32_t k = 0; k < b->faces->first[b->tissue->mesh.cells]; k++) {
        const int32_t from = b->faces->corner[k].vertex, to = end_vertex(b, k);
        b->report->culprit = to;
        if (b->start[to + 1] - b->start[to] > MOST_FACES_AT_A_VERTEX)
            return cg_reject(error, "over %d faces meet at vertex %d", MOST_FACES_AT_A_VERTEX,
                             to + 1);
        for (int32_t i = b->start[to]; i < b->start[to + 1]; i++) {
            const int32_t other = b->from_vertex[i], before = b->sides[other].previous;
            const bool is_twin =
                end_vertex(b, other) == from && end_image(b, other) == -end_image(b, k);
            const bool is_repeat = before != k && b->faces->corner[before].vertex == from &&
                                   end_image(b, before) == end_image(b, k);
            if (is_repeat || from == to)
                return cg_reject(
                    error,
                    "the faces at vertex %d do not join up; list each face once, and all "
                    "in the same direction",
                    to + 1);
            b->sides[k].twin = is_twin ? other : b->sides[k].twin;
        }
    }
    b->report->culprit = -1;
    return true;
}

static side *edge_of(const builder *b, int32_t k)
{
    while (b->sides[k].same_edge != k)
        k = b->sides[k].same_edge = b->sides[b->sides[k].same_edge].same_edge;
    return &b->sides[k];
}

static void make_one_edge(const builder *b, int32_t k, int32_t other)
{
    edge_of(b, k)->same_edge = edge_of(b, other)->same_edge;
}

/* Collects the wedges round a vertex from one of its sides on, and returns how many there are. */
static int32_t gather_fan(builder *b, int32_t first)
{
    int32_t count = 0, k = first, before;
    do {
        b->sides[k].is_used = true;
        b->fan[count++] =
            (wedge){b->sides[k].cell, b->faces->corner[k].image, k, -1, side_vector(b, k)};
        before = b->sides[k].previous;
        k = b->sides[before].twin;
    } while (k >= 0 && k != first);
    if (k < 0)
        b->fan[count++] =
            (wedge){CG_NO_CELL, 0, before, -1, cg_xy_scale(-1, side_vector(b, before))};
    return count;
}

static void add_vertex(builder *b, cg_xy position, const wedge three[3])
{
    cg_mesh *mesh = &b->tissue->mesh;
    const int32_t vertex = b->vertices++;
    b->tissue->position[vertex] = position;
    b->tissue->vertex_id[vertex] = vertex;
    for (int32_t k = 0, corner = 3 * vertex; k < 3; k++, corner++) {
        const wedge *faced = &three[(k + 2) % 3];
        side *edge = faced->side < 0 ? NULL : edge_of(b, faced->side);
        const int32_t far = edge ? edge->end : faced->facing;
        mesh->corner_cell[corner] = three[k].cell;
        mesh->corner_image[corner] = three[k].image;
        mesh->opposite[corner] = far < 0 ? corner : far;
        mesh->opposite[mesh->opposite[corner]] = corner;
        if (edge)
            edge->end = corner;
        if (three[k].cell != CG_NO_CELL)
            mesh->first_corner[three[k].cell] = corner;
    }
}

static double length_of(cg_xy vector)
{
    return sqrt(cg_xy_dot(vector, vector));
}

/* Into the wedge from one edge round to another, and short beside both. */
static cg_xy step_between(const builder *b, cg_xy first, cg_xy second)
{
    const double a = length_of(first), c = length_of(second);
    const cg_xy u = cg_xy_scale(1 / a, first), v = cg_xy_scale(1 / c, second);
    const cg_xy middle = cg_xy_dot(u, v) > 0
                             ? cg_xy_scale(cg_xy_cross(u, v) < 0 ? -1 : 1, cg_xy_add(u, v))
                             : cg_xy_of(v.y - u.y, u.x - v.x);
    return a > 0 && c > 0
               ? cg_xy_scale(fmin(b->apart, 0.3 * fmin(a, c)) / length_of(middle), middle)
               : cg_xy_of(0, 0);
}

/* The sharpest wedge draws back from the vertex, so that those on either side of it meet. */
static void split_off(builder *b, cg_xy position, int32_t count)
{
    wedge *fan = b->fan;
    int32_t sharpest = 0;
    double best = -INFINITY;
    for (int32_t k = 0; k < count; k++) {
        const cg_xy u = fan[k].edge, v = fan[(k + 1) % count].edge;
        const double cosine = cg_xy_dot(u, v) / (length_of(u) * length_of(v));
        if (cg_xy_cross(u, v) > 0 && cosine > best) {
            best = cosine;
            sharpest = k;
        }
    }
    const wedge *before = &fan[(sharpest + count - 1) % count];
    wedge *after = &fan[(sharpest + 1) % count];
    const cg_xy step = step_between(b, fan[sharpest].edge, after->edge);
    const wedge three[3] = {fan[sharpest], *after, {before->cell, before->image, -1, -1}};
    *after = (wedge){after->cell, after->image, -1, 3 * b->vertices, step};
    add_vertex(b, cg_xy_add(position, step), three);
    memmove(fan + sharpest, fan + sharpest + 1, (size_t)(count - 1 - sharpest) * sizeof *fan);
}

static void make_vertices(builder *b, cg_xy position, int32_t count, bool is_shared)
{
    const bool is_on_rim = b->fan[count - 1].cell == CG_NO_CELL;
    if (is_shared && is_on_rim)
        position = cg_xy_add(position, step_between(b, b->fan[0].edge, b->fan[count - 1].edge));
    if (count == 2 && is_on_rim)
        b->fan[count++] = (wedge){CG_NO_CELL, 0, -1, -1};
    for (; count > 3; count--)
        split_off(b, position, count);
    if (count == 3)
        add_vertex(b, position, b->fan);
}

/* The first time round only counts the vertices, and joins the edges at those that are dropped. */
static void visit_fans(builder *b, int32_t vertex, bool builds)
{
    const int32_t *sides = b->from_vertex + b->start[vertex];
    const int32_t faces = b->start[vertex + 1] - b->start[vertex];
    for (int32_t i = 0; i < faces; i++)
        b->sides[sides[i]].is_used = false;
    /* Those on the rim first, since they can be gathered only from their start. */
    bool is_split = false;
    for (int32_t i = 0; i < 2 * faces; i++) {
        const side *first = &b->sides[sides[i % faces]];
        if (first->is_used || (i < faces && first->twin >= 0))
            continue;
        const int32_t count = gather_fan(b, sides[i % faces]), is_on_rim = first->twin < 0;
        if (builds) {
            make_vertices(b, b->faces->position[vertex], count, count - is_on_rim < faces);
            continue;
        }
        is_split |= count > 3 || count - is_on_rim < faces;
        b->vertices += count > 2 ? count - 2 : is_on_rim;
        b->report->rim_sides += is_on_rim;
        b->report->culprit = is_on_rim && b->report->culprit < 0 ? vertex : b->report->culprit;
        b->report->dropped += count <= 2 && !is_on_rim;
        for (int32_t k = 0; k < count; k++) {
            const int32_t own = b->fan[k].side, twin = b->sides[own].twin;
            make_one_edge(b, own, twin < 0 ? own : twin);
            make_one_edge(b, own, count == 2 && !is_on_rim ? b->fan[0].side : own);
        }
    }
    b->report->split += is_split;
}

static bool build(builder *b, cg_error *error)
{
    cg_tissue *tissue = b->tissue;
    list_sides(b);
    if (!find_twins(b, error))
        return false;
    for (int32_t vertex = 0; vertex < b->faces->vertices; vertex++)
        visit_fans(b, vertex, false);
    if (!cg_tissue_set_vertex_count(tissue, b->vertices, error))
        return false;
    b->vertices = 0;
    memset(tissue->mesh.first_corner, -1, (size_t)tissue->mesh.cells * sizeof(int32_t));
    for (int32_t vertex = 0; vertex < b->faces->vertices; vertex++)
        visit_fans(b, vertex, true);
    if (cg_mesh_validate_with_rim(&tissue->mesh, error))
        return true;
    error->status = CG_BAD_INPUT;
    return false;
}

bool cg_tissue_from_faces(cg_tissue *tissue, const cg_faces *faces, double apart,
                          cg_face_report *report, cg_error *error)
{
    const int32_t corners = faces->first[tissue->mesh.cells];
    *report = (cg_face_report){.culprit = -1};
    builder b = {tissue, faces, apart, report};
    const bool ok = CG_NEW(b.sides, corners, error) && CG_NEW(b.from_vertex, corners, error) &&
                    CG_NEW(b.start, faces->vertices + 1, error) &&
                    CG_NEW(b.fan, MOST_FACES_AT_A_VERTEX + 2, error) && build(&b, error);
    free(b.sides);
    free(b.from_vertex);
    free(b.start);
    free(b.fan);
    return ok;
}
