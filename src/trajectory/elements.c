#include "elements.h"

#include <stdio.h>

#include "triangles.h"

typedef double vector3[3];

static void store_vector(double *row, cg_xy vector)
{
    row[0] = vector.x;
    row[1] = vector.y;
    row[2] = 0;
}

/* The moving points of the model, or its cells. */
typedef struct {
    int32_t count;
    const int32_t *order;
    const cg_xy *position;
    const cg_wraps *wraps;
} particles;

static particles cells_of(const cg_frame *frame)
{
    const cg_tissue *t = frame->tissue;
    return (particles){t->mesh.cells, frame->cell_order, cg_frame_centres(frame), t->cell_wraps};
}

static particles movers_of(const cg_frame *frame)
{
    const cg_tissue *t = frame->tissue;
    return t->model == CG_SPV ? cells_of(frame)
                              : (particles){cg_vertex_count(&t->mesh), frame->vertex_order,
                                            t->position, t->vertex_wraps};
}

/* The widest upright rectangle in the box. Nearly all points are in it, and need no wrapping. */
typedef struct {
    double left, right, bottom, top;
} interior;

/* No point of an open tissue is wrapped. */
static interior interior_of(const cg_tissue *tissue)
{
    const cg_box box = tissue->box;
    return cg_tissue_has(tissue, CG_OPEN)
               ? (interior){-INFINITY, INFINITY, -INFINITY, INFINITY}
               : (interior){fmax(0, box.xy), box.lx + fmin(0, box.xy), 0, box.ly};
}

static inline bool is_in(interior inside, cg_xy point)
{
    return point.x > inside.left && point.x < inside.right && point.y > inside.bottom &&
           point.y < inside.top;
}

static void fill_positions(const cg_tissue *tissue, particles p, vector3 *rows)
{
    const interior inside = interior_of(tissue);
    for (int32_t row = 0; row < p.count; row++) {
        cg_xy position = p.position[p.order[row]];
        if (!is_in(inside, position))
            cg_box_wrap(tissue->box, &position);
        store_vector(rows[row], position);
    }
}

/* Ids are scattered through memory. So this works in memory order, in the space after the rows,
 * and then gathers only the results. */
static void fill_images(const cg_tissue *tissue, particles p, cg_triple *rows)
{
    const interior inside = interior_of(tissue);
    cg_wraps *total = memcpy(rows + p.count, p.wraps, (size_t)p.count * sizeof *total);
    for (int32_t point = 0; point < p.count; point++) {
        cg_xy position = p.position[point];
        if (!is_in(inside, position)) {
            const cg_wraps taken = cg_box_wrap(tissue->box, &position);
            total[point].i += taken.i;
            total[point].j += taken.j;
        }
    }
    for (int32_t row = 0; row < p.count; row++) {
        memcpy(rows[row], &total[p.order[row]], sizeof *total);
        rows[row][2] = 0;
    }
}

static void fill_vectors(particles p, const cg_xy *vectors, vector3 *rows)
{
    for (int32_t row = 0; row < p.count; row++)
        store_vector(rows[row], vectors[p.order[row]]);
}

static inline void fill_rows(particles p, const void *by_index, size_t size, char *rows)
{
    for (int32_t row = 0; row < p.count; row++)
        memcpy(rows + row * size, (const char *)by_index + p.order[row] * size, size);
}

/* Each defines a function that fills one element from `frame`. */
#define FILL(name, call)                                                                           \
    static void name(const cg_frame *frame, void *values)                                          \
    {                                                                                              \
        call;                                                                                      \
    }
#define ROWS(name, owners, array)                                                                  \
    FILL(name, fill_rows(owners(frame), frame->array, sizeof *frame->array, values))
#define VALUE(name, type, member) FILL(name, *(type *)values = frame->member)

FILL(cell_positions, fill_positions(frame->tissue, cells_of(frame), values))
FILL(cell_images, fill_images(frame->tissue, cells_of(frame), values))
FILL(vertex_positions, fill_positions(frame->tissue, movers_of(frame), values))
FILL(vertex_images, fill_images(frame->tissue, movers_of(frame), values))
FILL(forces, fill_vectors(movers_of(frame), frame->observed->force, values))
FILL(velocities, fill_vectors(movers_of(frame), frame->observed->velocity, values))

ROWS(areas, cells_of, observed->area)
ROWS(perimeters, cells_of, observed->perimeter)
ROWS(rim_lengths, cells_of, observed->rim_length)
ROWS(cell_energies, cells_of, observed->energy)
ROWS(cell_stresses, cells_of, observed->stress)

VALUE(total_energy, double, sample.energy)
VALUE(shape_index, double, sample.shape_index)
VALUE(msd, double, sample.msd)
VALUE(rearrangements, int64_t, tissue->rearrangements)
VALUE(crossed_cells, int64_t, crossed_cells)
VALUE(stress_xx, double, sample.stress.xx)
VALUE(stress_xy, double, sample.stress.xy)
VALUE(stress_yy, double, sample.stress.yy)
VALUE(strain, double, tissue->strain)
VALUE(kinetic_energy, double, sample.kinetic_energy)
VALUE(largest_force, double, largest_force)
VALUE(cell_count, int64_t, tissue->mesh.cells)
VALUE(divisions, int64_t, tissue->population.count[CG_DIVISION])
VALUE(deaths, int64_t, tissue->population.count[CG_DEATH])
VALUE(t2s, int64_t, tissue->population.count[CG_T2])
VALUE(t3s, int64_t, tissue->population.joins)
VALUE(total_area, double, outline.area)
VALUE(total_rim_length, double, outline.rim_length)
VALUE(pieces, int64_t, outline.pieces)
VALUE(hole_area, double, outline.hole_area)
VALUE(vertex_count, int64_t, outline.vertices)

static void box_edges(const cg_frame *frame, void *values)
{
    const cg_box box = frame->tissue->box;
    const double edges[3][3] = {{box.lx, 0, 0}, {box.xy, box.ly, 0}, {0, 0, 1}};
    memcpy(values, edges, sizeof edges);
}

static void delaunay_triangles(const cg_frame *frame, void *values)
{
    const cg_mesh *mesh = &frame->tissue->mesh;
    if (cg_has_discs(frame->tissue)) {
        memcpy(values, (cg_triple){CG_NO_CELL, CG_NO_CELL, CG_NO_CELL}, sizeof(cg_triple));
        cg_list_finite_vertices(mesh, &frame->contacts, frame->cell_order, values);
    } else {
        cg_list_triangles_by_cell(mesh, frame->cell_order, values);
    }
}

static void vertex_cells(const cg_frame *frame, void *values)
{
    cg_list_triangles(&frame->tissue->mesh, frame->vertex_order, values);
}

/* Two cells and the outside can meet at many vertices, so with a rim the cells do not tell the
 * edges. */
static void vertex_links(const cg_frame *frame, void *values)
{
    const cg_mesh *mesh = &frame->tissue->mesh;
    cg_triple *rows = values;
    for (int32_t row = 0; row < cg_vertex_count(mesh); row++) {
        int32_t corner = cg_leading_corner(mesh, frame->vertex_order[row]);
        for (int k = 0; k < 3; k++, corner = cg_next(corner)) {
            const int32_t far = mesh->opposite[corner];
            rows[row][k] = far == corner ? -1 : frame->tissue->vertex_id[cg_triangle_of(far)];
        }
    }
}

/* Of the corners of a cell, that which comes next by the id of the neighbour at the following
 * corner, and then by its own number. -1 after the last. */
static int32_t next_by_neighbour(const cg_mesh *mesh, int32_t cell, int64_t *rank)
{
    int64_t lowest = INT64_MAX;
    int32_t corner = mesh->first_corner[cell];
    for (int32_t turn = 0; turn == 0 || corner != mesh->first_corner[cell]; turn++) {
        const int64_t own =
            (int64_t)mesh->cell_id[mesh->corner_cell[cg_next(corner)]] << 32 | corner;
        lowest = own > *rank && own < lowest ? own : lowest;
        corner = cg_swing(mesh, corner);
    }
    *rank = lowest;
    return lowest == INT64_MAX ? -1 : (int32_t)(lowest & INT32_MAX);
}

/* In order of the ids of their two cells. With no entries, it gives those ids. */
static void fill_junctions(const cg_frame *frame, const char *entries, size_t size, char *row)
{
    assert(!cg_has_free_edges(frame->tissue));
    const cg_mesh *mesh = &frame->tissue->mesh;
    for (int32_t k = 0; k < mesh->cells; k++) {
        const int32_t cell = frame->cell_order[k];
        int64_t rank = -1;
        for (int32_t corner; (corner = next_by_neighbour(mesh, cell, &rank)) >= 0;) {
            const int32_t ids[2] = {mesh->cell_id[cell], (int32_t)(rank >> 32)},
                          edge = cg_previous(corner);
            if (ids[0] < ids[1] || (ids[0] == ids[1] && edge < mesh->opposite[edge])) {
                memcpy(row, entries ? entries + edge * size : (const char *)ids, size);
                row += size;
            }
        }
    }
}

FILL(cells_of_junctions, fill_junctions(frame, NULL, sizeof(int32_t[2]), values))

#define CELLS "/particles/cells/"
#define VERTICES "/particles/vertices/"

/* What is not simply an array of the tissue. */
/* clang-format off */
static const cg_element derived[] = {
    {CELLS "position",    CG_CELL_ROWS,  3, CG_FLOAT64, CG_IN_BOTH, 0,             cell_positions},
    {CELLS "box/edges",   CG_THREE_ROWS, 3, CG_FLOAT64, CG_IN_BOTH, 0,             box_edges},
    {CELLS "image",       CG_CELL_ROWS,  3, CG_INT32,   CG_IN_BOTH, CG_IF(IMAGE),     cell_images},
    {CELLS "area",        CG_CELL_ROWS,  1, CG_FLOAT64, CG_IN_BOTH, CG_IF(AREA),      areas},
    {CELLS "perimeter",   CG_CELL_ROWS,  1, CG_FLOAT64, CG_IN_BOTH, CG_IF(PERIMETER), perimeters},
    {CELLS "energy",      CG_CELL_ROWS,  1, CG_FLOAT64, CG_IN_BOTH, CG_IF(ENERGY),    cell_energies},
    {CELLS "stress",      CG_CELL_ROWS,  3, CG_FLOAT64, CG_IN_BOTH, CG_IF(STRESS),    cell_stresses},
    {CELLS "force",       CG_CELL_ROWS,  3, CG_FLOAT64, CG_IN_SPV,  CG_IF(FORCE),     forces},
    {CELLS "velocity",    CG_CELL_ROWS,  3, CG_FLOAT64, CG_IN_SPV,  CG_IF(VELOCITY),  velocities},

    {VERTICES "position", CG_VERTEX_ROWS, 3, CG_FLOAT64, CG_IN_AVM, CG_IF(VERTICES), vertex_positions},
    {VERTICES "image",    CG_VERTEX_ROWS, 3, CG_INT32,   CG_IN_AVM, CG_IF(VERTICES) | CG_IF(IMAGE),
        vertex_images},
    {VERTICES "force",    CG_VERTEX_ROWS, 3, CG_FLOAT64, CG_IN_AVM, CG_IF(FORCE),    forces},
    {VERTICES "velocity", CG_VERTEX_ROWS, 3, CG_FLOAT64, CG_IN_AVM, CG_IF(VELOCITY), velocities},

    {"/connectivity/vertex_cells", CG_VERTEX_ROWS, 3, CG_INT32, CG_IN_SPV, CG_IF(CONNECTIVITY),
        delaunay_triangles},
    {"/connectivity/vertex_cells", CG_VERTEX_ROWS, 3, CG_INT32, CG_IN_AVM, CG_IF(CONNECTIVITY),
        vertex_cells},

    {"/observables/energy",         CG_ONE_VALUE, 1, CG_FLOAT64, CG_IN_BOTH, 0, total_energy},
    {"/observables/shape_index",    CG_ONE_VALUE, 1, CG_FLOAT64, CG_IN_BOTH, 0, shape_index},
    {"/observables/msd",            CG_ONE_VALUE, 1, CG_FLOAT64, CG_IN_BOTH, 0, msd},
    {"/observables/rearrangements", CG_ONE_VALUE, 1, CG_INT64,   CG_IN_BOTH, 0, rearrangements},
    {"/observables/crossed_cells",  CG_ONE_VALUE, 1, CG_INT64,   CG_IN_AVM,  0, crossed_cells},
    {"/observables/stress_xx",      CG_ONE_VALUE, 1, CG_FLOAT64, CG_IN_BOTH,
        CG_IF(TOTAL_STRESS), stress_xx},
    {"/observables/stress_xy",      CG_ONE_VALUE, 1, CG_FLOAT64, CG_IN_BOTH,
        CG_IF(TOTAL_STRESS), stress_xy},
    {"/observables/stress_yy",      CG_ONE_VALUE, 1, CG_FLOAT64, CG_IN_BOTH,
        CG_IF(TOTAL_STRESS), stress_yy},
    {"/observables/strain",         CG_ONE_VALUE, 1, CG_FLOAT64, CG_IN_BOTH,
        CG_IF(STRAIN), strain},
    {"/observables/kinetic_energy", CG_ONE_VALUE, 1, CG_FLOAT64, CG_IN_BOTH,
        CG_IF(KINETIC_ENERGY), kinetic_energy},
    {"/observables/largest_force",  CG_ONE_VALUE, 1, CG_FLOAT64, CG_IN_BOTH,
        CG_IF(LARGEST_FORCE), largest_force},

    {"/observables/cells",     CG_ONE_VALUE, 1, CG_INT64, CG_IN_BOTH, CG_IF(POPULATION), cell_count},
    {"/observables/divisions", CG_ONE_VALUE, 1, CG_INT64, CG_IN_BOTH, CG_IF(POPULATION), divisions},
    {"/observables/deaths",    CG_ONE_VALUE, 1, CG_INT64, CG_IN_BOTH, CG_IF(POPULATION), deaths},
    {"/observables/t2s",       CG_ONE_VALUE, 1, CG_INT64, CG_IN_AVM,  CG_IF(POPULATION), t2s},

    {CELLS "rim_length",        CG_CELL_ROWS, 1, CG_FLOAT64, CG_IN_BOTH, 0, rim_lengths,      .features = CG_RIM},
    {"/observables/area",       CG_ONE_VALUE, 1, CG_FLOAT64, CG_IN_BOTH, 0, total_area,       .features = CG_RIM},
    {"/observables/rim_length", CG_ONE_VALUE, 1, CG_FLOAT64, CG_IN_BOTH, 0, total_rim_length, .features = CG_RIM},
    {"/observables/pieces",     CG_ONE_VALUE, 1, CG_INT64,   CG_IN_BOTH, 0, pieces,           .features = CG_RIM},
    {"/observables/hole_area",  CG_ONE_VALUE, 1, CG_FLOAT64, CG_IN_BOTH, 0, hole_area,        .features = CG_RIM},
    {"/observables/vertices",   CG_ONE_VALUE, 1, CG_INT64,   CG_IN_BOTH, 0, vertex_count,     .features = CG_RIM},
    {"/observables/t3s",        CG_ONE_VALUE, 1, CG_INT64,   CG_IN_AVM,  0, t3s,              .features = CG_RIM},
    {"/connectivity/vertex_links", CG_VERTEX_ROWS, 3, CG_INT32, CG_IN_AVM, CG_IF(CONNECTIVITY),
        vertex_links, .features = CG_RIM},
};
/* clang-format on */

/* What the table of arrays says about frames. */
#define IN_FRAMES(name, type, home, needs, fallback, birth, keeping, saved_as, fields)             \
    {saved_as, fields},
#define PARAMETER_IN_FRAMES(id, name) {#name, CG_IF(POPULATION)},
static const struct {
    const char *name;
    cg_fields needs;
} saved[CG_ARRAY_COUNT] = {CG_MESH_ARRAYS(IN_FRAMES) CG_STATE_ARRAYS(IN_FRAMES)
                               CG_PARAMETERS(PARAMETER_IN_FRAMES)};

static const cg_element junction_cells = {
    "/particles/junctions/cells", CG_JUNCTION_ROWS, 2, CG_INT32, CG_IN_AVM, 0, cells_of_junctions};

_Static_assert(CG_COUNT(derived) + CG_ARRAY_COUNT + 1 <= CG_MOST_ELEMENTS,
               "raise CG_MOST_ELEMENTS");

cg_element cg_element_of(const cg_array *array, cg_model model, const char *name)
{
    static const char *const groups[] = {
        [CG_CELL_ROWS] = "cells", [CG_VERTEX_ROWS] = "vertices", [CG_JUNCTION_ROWS] = "junctions"};
    assert(array->home != CG_ON_CORNERS);
    cg_element element = {.rows = array->home == CG_ON_JUNCTIONS                 ? CG_JUNCTION_ROWS
                                  : cg_lives_on(array->home, model, CG_ON_CELLS) ? CG_CELL_ROWS
                                                                                 : CG_VERTEX_ROWS,
                          .columns = (int)cg_array_columns(array),
                          .type = array->number,
                          .array = array};
    snprintf(element.path, sizeof element.path, "/particles/%s/%s", groups[element.rows], name);
    return element;
}

size_t cg_elements_for(cg_model model, cg_features features, cg_fields fields,
                       cg_element list[CG_MOST_ELEMENTS])
{
    size_t count = 0;
    bool has_junctions = false;
    for (size_t i = 0; i < CG_COUNT(derived); i++)
        if (derived[i].models >> model & 1 && (derived[i].needs & fields) == derived[i].needs &&
            (derived[i].features & features) == derived[i].features)
            list[count++] = derived[i];
    for (int id = 0; id < CG_ARRAY_COUNT; id++) {
        if (!saved[id].name || (saved[id].needs & fields) != saved[id].needs ||
            !cg_array_is_present(&cg_arrays[id], model, features))
            continue;
        list[count++] = cg_element_of(&cg_arrays[id], model, saved[id].name);
        has_junctions |= cg_arrays[id].home == CG_ON_JUNCTIONS;
    }
    if (has_junctions)
        list[count++] = junction_cells;
    return count;
}

void cg_element_fill(const cg_element *element, const cg_frame *frame, void *values)
{
    if (!element->array) {
        element->fill(frame, values);
        return;
    }
    const char *entries = cg_tissue_array(frame->tissue, element->array);
    const size_t size = element->array->size;
    const particles rows = element->rows == CG_CELL_ROWS ? cells_of(frame) : movers_of(frame);
    /* Constant sizes make each copy a single move. */
    if (element->rows == CG_JUNCTION_ROWS)
        fill_junctions(frame, entries, size, values);
    else if (size == 4)
        fill_rows(rows, entries, 4, values);
    else if (size == 8)
        fill_rows(rows, entries, 8, values);
    else
        fill_rows(rows, entries, size, values);
}

cg_frame_size cg_usual_frame_size(int32_t cells)
{
    return (cg_frame_size){cells, 2 * (int64_t)cells};
}

/* Lone finite cells have no vertices, and get one placeholder. */
cg_h5_shape cg_element_shape(const cg_element *element, cg_frame_size size, cg_features features)
{
    const hsize_t rows[] = {[CG_ONE_VALUE] = 1,
                            [CG_THREE_ROWS] = 3,
                            [CG_CELL_ROWS] = (hsize_t)size.cells,
                            [CG_VERTEX_ROWS] = size.vertices > 0 ? (hsize_t)size.vertices : 1,
                            [CG_JUNCTION_ROWS] = 3 * (hsize_t)size.vertices / 2};
    const int rank = 1 + (element->rows != CG_ONE_VALUE) + (element->columns > 1);
    return (cg_h5_shape){rank,
                         {0, rows[element->rows], (hsize_t)element->columns},
                         (features & CG_LINEAGE && element->rows >= CG_CELL_ROWS) ||
                             (features & CG_RIM && element->rows > CG_CELL_ROWS)};
}

size_t cg_element_bytes(const cg_element *element, cg_frame_size size)
{
    const cg_h5_shape shape = cg_element_shape(element, size, CG_ALWAYS);
    return shape.size[1] * shape.size[2] * (element->type == CG_INT32 ? 4 : 8);
}

hid_t cg_h5_number_type(cg_number_type type)
{
    return type == CG_FLOAT64 ? H5T_NATIVE_DOUBLE
           : type == CG_INT32 ? H5T_NATIVE_INT32
                              : H5T_NATIVE_INT64;
}
