/* The state of a tissue on the host: all that a run needs to go on from it. */
#pragma once

#include "cellgpu/box.h"

enum {
    CG_FEWEST_SPV_CELLS = 4,
    CG_FEWEST_AVM_CELLS = 16,
    CG_MOST_CELLS = 200000000, /* corner indices must fit in 32 bits */
};

/* Arrays are in memory order, which sorting changes; ids do not change. They have room for
 * `capacity` cells, and only cg_tissue_reserve() moves them, so a back end may work in them. */
typedef struct {
    cg_model model;
    cg_box box;
    cg_mesh mesh;
    int32_t capacity;
    int64_t step, rearrangements;
    double strain;        /* simple shear so far */
    double first_spacing; /* of the cells at step 0; set by the first engine */
    cg_control control;

    /* Cell centres in SPV, vertices in AVM. They may stray from the box until cg_tissue_wrap(). */
    cg_xy *position;
    cg_xy *momentum; /* per moving point; NULL until a stage has inertia */
    cg_wraps *cell_wraps;
    double *director;
    int32_t *species;
    cg_cell_values parameter[CG_PARAMETER_COUNT];

    /* Once cells may divide or die, ids have gaps. Until then `parent` is NULL. */
    int32_t *parent;
    cg_population population;

    /* AVM only. A vertex and its triangle share an index. */
    cg_wraps *vertex_wraps;
    int32_t *vertex_id;
} cg_tissue;

extern const char *const cg_parameter_names[CG_PARAMETER_COUNT];

bool cg_check_cell_count(cg_model model, int64_t cells, cg_error *error);

/* Allocates a tissue whose ids are its indices, with everything else zero. */
bool cg_tissue_create(cg_tissue *tissue, cg_model model, int64_t cells, cg_error *error);
void cg_tissue_destroy(cg_tissue *tissue);
double cg_tissue_bytes(cg_tissue *tissue);

/* Gives a parameter its own value in each cell, starting from the uniform one. */
bool cg_tissue_vary(cg_tissue *tissue, cg_parameter which, cg_error *error);

bool cg_tissue_add_momenta(cg_tissue *tissue, cg_error *error);
bool cg_tissue_add_lineage(cg_tissue *tissue, cg_error *error);

/* Makes room for this many cells. */
bool cg_tissue_reserve(cg_tissue *tissue, int32_t cells, cg_error *error);

static inline int32_t cg_tissue_points(const cg_tissue *tissue)
{
    return tissue->model == CG_SPV ? tissue->mesh.cells : 2 * tissue->mesh.cells;
}

static inline const int32_t *cg_tissue_point_ids(const cg_tissue *tissue)
{
    return tissue->model == CG_SPV ? tissue->mesh.cell_id : tissue->vertex_id;
}

static inline double cg_cell_value(const cg_cell_values *values, int32_t cell)
{
    return values->per_cell ? values->per_cell[cell] : values->uniform;
}

/* The side of a square of the mean cell area. */
double cg_tissue_spacing(const cg_tissue *tissue);

/* Moves every point back into the box, keeping unwrapped positions and the mesh. */
void cg_tissue_wrap(cg_tissue *tissue);

/* Describes the same periodic tissue by the box with the least tilt. Wrap it afterwards. */
void cg_tissue_reduce_tilt(cg_tissue *tissue);

/* AVM: the position of a corner's vertex in the frame of the corner's cell. */
static inline cg_xy cg_tissue_corner_position(const cg_tissue *tissue, int32_t corner)
{
    return cg_xy_sub(tissue->position[cg_triangle_of(corner)],
                     cg_image_offset(tissue->box, tissue->mesh.corner_image[corner]));
}

/* SPV: the vector between the cells at two corners of one triangle. */
static inline cg_xy cg_tissue_spoke(const cg_tissue *tissue, int32_t from, int32_t to)
{
    const cg_mesh *mesh = &tissue->mesh;
    return cg_xy_add(cg_xy_sub(tissue->position[mesh->corner_cell[to]],
                               tissue->position[mesh->corner_cell[from]]),
                     cg_image_offset(tissue->box, cg_image_between(mesh, from, to)));
}
