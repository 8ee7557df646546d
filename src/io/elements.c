#include "elements.h"

typedef double vector3[3];
typedef int32_t triple[3];

static void store_vector(double *row, cg_xy vector)
{
    row[0] = vector.x;
    row[1] = vector.y;
    row[2] = 0;
}

/* The moving points of the model, or its cells. */
typedef struct {
    int32_t count;
    const int32_t *id;
    const cg_xy *position;
    const cg_wraps *wraps;
} particles;

static particles cells_of(const cg_frame *frame)
{
    const cg_tissue *t = frame->tissue;
    return (particles){t->mesh.cells, t->mesh.cell_id, frame->centre, t->cell_wraps};
}

static particles movers_of(const cg_frame *frame)
{
    const cg_tissue *t = frame->tissue;
    return t->model == CG_SPV
               ? cells_of(frame)
               : (particles){2 * t->mesh.cells, t->vertex_id, t->position, t->vertex_wraps};
}

static void fill_positions(cg_box box, particles p, vector3 *rows)
{
    for (int32_t i = 0; i < p.count; i++) {
        cg_xy position = p.position[i];
        cg_box_wrap(box, &position);
        store_vector(rows[p.id[i]], position);
    }
}

static void fill_images(cg_box box, particles p, triple *rows)
{
    for (int32_t i = 0; i < p.count; i++) {
        cg_xy position = p.position[i];
        const cg_wraps taken = cg_box_wrap(box, &position);
        int32_t *row = rows[p.id[i]];
        row[0] = p.wraps[i].i + taken.i;
        row[1] = p.wraps[i].j + taken.j;
        row[2] = 0;
    }
}

static void fill_vectors(particles p, const cg_xy *vectors, vector3 *rows)
{
    for (int32_t i = 0; i < p.count; i++)
        store_vector(rows[p.id[i]], vectors[i]);
}

static void fill_scalars(const cg_frame *frame, const double *by_index, double *by_id)
{
    for (int32_t id = 0; id < frame->tissue->mesh.cells; id++)
        by_id[id] = by_index[frame->index_of_id[id]];
}

static void cell_positions(const cg_frame *frame, void *values)
{
    fill_positions(frame->tissue->box, cells_of(frame), values);
}

static void cell_images(const cg_frame *frame, void *values)
{
    fill_images(frame->tissue->box, cells_of(frame), values);
}

static void vertex_positions(const cg_frame *frame, void *values)
{
    fill_positions(frame->tissue->box, movers_of(frame), values);
}

static void vertex_images(const cg_frame *frame, void *values)
{
    fill_images(frame->tissue->box, movers_of(frame), values);
}

static void forces(const cg_frame *frame, void *values)
{
    fill_vectors(movers_of(frame), frame->survey->force, values);
}

static void velocities(const cg_frame *frame, void *values)
{
    fill_vectors(movers_of(frame), frame->survey->velocity, values);
}

static void box_edges(const cg_frame *frame, void *values)
{
    const cg_box box = frame->tissue->box;
    const double edges[3][3] = {{box.lx, 0, 0}, {box.xy, box.ly, 0}, {0, 0, 1}};
    memcpy(values, edges, sizeof edges);
}

static void species(const cg_frame *frame, void *values)
{
    for (int32_t id = 0; id < frame->tissue->mesh.cells; id++)
        ((int32_t *)values)[id] = frame->tissue->species[frame->index_of_id[id]];
}

static void areas(const cg_frame *frame, void *values)
{
    fill_scalars(frame, frame->survey->area, values);
}

static void perimeters(const cg_frame *frame, void *values)
{
    fill_scalars(frame, frame->survey->perimeter, values);
}

static void cell_energies(const cg_frame *frame, void *values)
{
    fill_scalars(frame, frame->survey->energy, values);
}

static void directors(const cg_frame *frame, void *values)
{
    fill_scalars(frame, frame->tissue->director, values);
}

/* Whether a corner has the lowest id of its triangle. In a tiny box, images break the tie. */
static bool leads_triangle(const cg_mesh *mesh, int32_t corner)
{
    const int32_t own = mesh->cell_id[mesh->corner_cell[corner]];
    for (int32_t other = cg_next(corner); other != corner; other = cg_next(other)) {
        const int32_t id = mesh->cell_id[mesh->corner_cell[other]];
        if (id < own || (id == own && cg_image_between(mesh, corner, other) < 0))
            return false;
    }
    return true;
}

static void store_triangle(const cg_mesh *mesh, int32_t corner, int32_t *row)
{
    for (int k = 0; k < 3; k++, corner = cg_next(corner))
        row[k] = mesh->cell_id[mesh->corner_cell[corner]];
}

/* SPV triangles have no ids, so they are listed by their lowest cell, round its ring. */
static void delaunay_triangles(const cg_frame *frame, void *values)
{
    const cg_mesh *mesh = &frame->tissue->mesh;
    triple *row = values;
    for (int32_t id = 0; id < mesh->cells; id++) {
        const int32_t first = mesh->first_corner[frame->index_of_id[id]];
        int32_t corner = first;
        do {
            if (leads_triangle(mesh, corner))
                store_triangle(mesh, corner, *row++);
            corner = cg_swing(mesh, corner);
        } while (corner != first);
    }
}

static void vertex_cells(const cg_frame *frame, void *values)
{
    const cg_mesh *mesh = &frame->tissue->mesh;
    for (int32_t corner = 0; corner < 6 * mesh->cells; corner++)
        if (leads_triangle(mesh, corner))
            store_triangle(mesh, corner,
                           ((triple *)values)[frame->tissue->vertex_id[cg_triangle_of(corner)]]);
}

static void total_energy(const cg_frame *frame, void *value)
{
    *(double *)value = frame->observables.energy;
}

static void shape_index(const cg_frame *frame, void *value)
{
    *(double *)value = frame->observables.shape_index;
}

static void msd(const cg_frame *frame, void *value)
{
    *(double *)value = frame->observables.msd;
}

static void rearrangements(const cg_frame *frame, void *value)
{
    *(int64_t *)value = frame->observables.rearrangements;
}

static void crossed_cells(const cg_frame *frame, void *value)
{
    *(int64_t *)value = frame->observables.crossed_cells;
}

static void cell_stresses(const cg_frame *frame, void *values)
{
    for (int32_t id = 0; id < frame->tissue->mesh.cells; id++)
        ((cg_stress *)values)[id] = frame->survey->stress[frame->index_of_id[id]];
}

static void stress_xx(const cg_frame *frame, void *value)
{
    *(double *)value = frame->observables.stress.xx;
}

static void stress_xy(const cg_frame *frame, void *value)
{
    *(double *)value = frame->observables.stress.xy;
}

static void stress_yy(const cg_frame *frame, void *value)
{
    *(double *)value = frame->observables.stress.yy;
}

static void strain(const cg_frame *frame, void *value)
{
    *(double *)value = frame->tissue->strain;
}

static void kinetic_energy(const cg_frame *frame, void *value)
{
    *(double *)value = frame->observables.kinetic_energy;
}

static void largest_force(const cg_frame *frame, void *value)
{
    *(double *)value = frame->observables.largest_force;
}

#define IF(field) (1U << CG_FIELD_##field)
#define CELLS "/particles/cells/"
#define VERTICES "/particles/vertices/"

/* clang-format off */
static const cg_element elements[] = {
    {CELLS "position",    CG_CELL_ROWS,  3, CG_FLOAT64, CG_IN_BOTH, 0,             cell_positions},
    {CELLS "box/edges",   CG_THREE_ROWS, 3, CG_FLOAT64, CG_IN_BOTH, 0,             box_edges},
    {CELLS "image",       CG_CELL_ROWS,  3, CG_INT32,   CG_IN_BOTH, IF(IMAGE),     cell_images},
    {CELLS "species",     CG_CELL_ROWS,  1, CG_INT32,   CG_IN_BOTH, IF(SPECIES),   species},
    {CELLS "area",        CG_CELL_ROWS,  1, CG_FLOAT64, CG_IN_BOTH, IF(AREA),      areas},
    {CELLS "perimeter",   CG_CELL_ROWS,  1, CG_FLOAT64, CG_IN_BOTH, IF(PERIMETER), perimeters},
    {CELLS "energy",      CG_CELL_ROWS,  1, CG_FLOAT64, CG_IN_BOTH, IF(ENERGY),    cell_energies},
    {CELLS "director",    CG_CELL_ROWS,  1, CG_FLOAT64, CG_IN_BOTH, IF(DIRECTOR),  directors},
    {CELLS "stress",      CG_CELL_ROWS,  3, CG_FLOAT64, CG_IN_BOTH, IF(STRESS),    cell_stresses},
    {CELLS "force",       CG_CELL_ROWS,  3, CG_FLOAT64, CG_IN_SPV,  IF(FORCE),     forces},
    {CELLS "velocity",    CG_CELL_ROWS,  3, CG_FLOAT64, CG_IN_SPV,  IF(VELOCITY),  velocities},

    {VERTICES "position", CG_VERTEX_ROWS, 3, CG_FLOAT64, CG_IN_AVM, IF(VERTICES), vertex_positions},
    {VERTICES "image",    CG_VERTEX_ROWS, 3, CG_INT32,   CG_IN_AVM, IF(VERTICES) | IF(IMAGE),
        vertex_images},
    {VERTICES "force",    CG_VERTEX_ROWS, 3, CG_FLOAT64, CG_IN_AVM, IF(FORCE),    forces},
    {VERTICES "velocity", CG_VERTEX_ROWS, 3, CG_FLOAT64, CG_IN_AVM, IF(VELOCITY), velocities},

    {"/connectivity/vertex_cells", CG_VERTEX_ROWS, 3, CG_INT32, CG_IN_SPV, IF(CONNECTIVITY),
        delaunay_triangles},
    {"/connectivity/vertex_cells", CG_VERTEX_ROWS, 3, CG_INT32, CG_IN_AVM, IF(CONNECTIVITY),
        vertex_cells},

    {"/observables/energy",         CG_ONE_VALUE, 1, CG_FLOAT64, CG_IN_BOTH, 0, total_energy},
    {"/observables/shape_index",    CG_ONE_VALUE, 1, CG_FLOAT64, CG_IN_BOTH, 0, shape_index},
    {"/observables/msd",            CG_ONE_VALUE, 1, CG_FLOAT64, CG_IN_BOTH, 0, msd},
    {"/observables/rearrangements", CG_ONE_VALUE, 1, CG_INT64,   CG_IN_BOTH, 0, rearrangements},
    {"/observables/crossed_cells",  CG_ONE_VALUE, 1, CG_INT64,   CG_IN_AVM,  0, crossed_cells},
    {"/observables/stress_xx",      CG_ONE_VALUE, 1, CG_FLOAT64, CG_IN_BOTH,
        IF(TOTAL_STRESS), stress_xx},
    {"/observables/stress_xy",      CG_ONE_VALUE, 1, CG_FLOAT64, CG_IN_BOTH,
        IF(TOTAL_STRESS), stress_xy},
    {"/observables/stress_yy",      CG_ONE_VALUE, 1, CG_FLOAT64, CG_IN_BOTH,
        IF(TOTAL_STRESS), stress_yy},
    {"/observables/strain",         CG_ONE_VALUE, 1, CG_FLOAT64, CG_IN_BOTH,
        IF(STRAIN), strain},
    {"/observables/kinetic_energy", CG_ONE_VALUE, 1, CG_FLOAT64, CG_IN_BOTH,
        IF(KINETIC_ENERGY), kinetic_energy},
    {"/observables/largest_force",  CG_ONE_VALUE, 1, CG_FLOAT64, CG_IN_BOTH,
        IF(LARGEST_FORCE), largest_force},
};
/* clang-format on */
_Static_assert(CG_COUNT(elements) <= CG_MOST_ELEMENTS, "raise CG_MOST_ELEMENTS");

size_t cg_elements_for(cg_model model, cg_fields fields, const cg_element *list[CG_MOST_ELEMENTS])
{
    size_t count = 0;
    for (size_t i = 0; i < CG_COUNT(elements); i++)
        if (elements[i].models >> model & 1 && (elements[i].needs & fields) == elements[i].needs)
            list[count++] = &elements[i];
    return count;
}

cg_h5_shape cg_element_shape(const cg_element *element, int32_t cells)
{
    const hsize_t rows[] = {[CG_ONE_VALUE] = 1,
                            [CG_THREE_ROWS] = 3,
                            [CG_CELL_ROWS] = (hsize_t)cells,
                            [CG_VERTEX_ROWS] = 2 * (hsize_t)cells};
    const int rank = 1 + (element->rows != CG_ONE_VALUE) + (element->columns > 1);
    return (cg_h5_shape){rank, {0, rows[element->rows], (hsize_t)element->columns}};
}

size_t cg_element_bytes(const cg_element *element, int32_t cells)
{
    const cg_h5_shape shape = cg_element_shape(element, cells);
    return shape.size[1] * shape.size[2] * (element->type == CG_INT32 ? 4 : 8);
}

hid_t cg_element_type(const cg_element *element)
{
    return element->type == CG_FLOAT64 ? H5T_NATIVE_DOUBLE
           : element->type == CG_INT32 ? H5T_NATIVE_INT32
                                       : H5T_NATIVE_INT64;
}
