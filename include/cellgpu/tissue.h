/* The state of a tissue on the host: all that a run needs to go on from it. */
#pragma once

#include "cellgpu/arrays.h"
#include "cellgpu/box.h"

enum {
    CG_FEWEST_SPV_CELLS = 4, /* without a rim */
    CG_FEWEST_AVM_CELLS = 16,
    CG_MOST_CELLS = 200000000, /* corner indices must fit in 32 bits */
};

/* Arrays are in memory order, which sorting changes; ids do not change. They have room for
 * `capacity` cells, and only cg_tissue_reserve() moves them, so a back end may work in them. */
typedef struct {
    cg_model model;
    cg_features features; /* which of the optional arrays it has */
    cg_box box;
    int32_t capacity;
    int64_t step, rearrangements;
    double strain;        /* simple shear so far */
    double first_spacing; /* of the cells at step 0; set by the first engine */
    double cell_radius;   /* of finite cells; else 0 */
    double area;          /* with CG_RIM: of all cells, as it was made or read */
    double first_side;    /* with CG_RIM: the longest of the box, as it was made */
    cg_xy middle;         /* of the hidden box of open finite cells; else zero */
    cg_control control;
    cg_population population; /* with CG_LINEAGE */
    CG_STATE_MEMBERS
} cg_tissue;

static inline bool cg_tissue_has(const cg_tissue *tissue, cg_features features)
{
    return (tissue->features & features) == features;
}

/* Whether its cells are finite: Voronoi regions that are cut by discs. */
static inline bool cg_has_discs(const cg_tissue *tissue)
{
    return tissue->model == CG_SPV && cg_tissue_has(tissue, CG_RIM);
}

/* Whether its mesh may hold the outside. */
static inline bool cg_has_free_edges(const cg_tissue *tissue)
{
    return tissue->model == CG_AVM && cg_tissue_has(tissue, CG_RIM);
}

static inline int32_t cg_tissue_ring_start(const cg_tissue *tissue, int32_t cell)
{
    return cg_has_free_edges(tissue) ? cg_lowest_vertex(&tissue->mesh, tissue->vertex_id, cell)
                                     : cg_ring_start(&tissue->mesh, cell);
}

/* NULL if the tissue lacks it. */
static inline void *cg_tissue_array(const cg_tissue *tissue, const cg_array *array)
{
    return *(void *const *)((const char *)tissue + array->in_tissue);
}

static inline size_t cg_tissue_entries(const cg_tissue *tissue, const cg_array *array)
{
    return cg_entries_in(array->home, tissue->model, &tissue->mesh);
}

/* A tissue with a rim may have a single cell. */
bool cg_check_cell_count(cg_model model, bool has_rim, int64_t cells, cg_error *error);

/* Allocates a tissue whose ids are its indices, with everything else at its default. */
bool cg_tissue_create(cg_tissue *tissue, cg_model model, int64_t cells, cg_error *error);
void cg_tissue_destroy(cg_tissue *tissue);
double cg_tissue_bytes(const cg_tissue *tissue);

/* Adds the arrays that these features bring, filled with their defaults. */
bool cg_tissue_add(cg_tissue *tissue, cg_features features, cg_error *error);

/* Gives an SPV tissue the arrays of an AVM one. Those of its points start afresh. */
bool cg_tissue_add_vertices(cg_tissue *tissue, cg_error *error);

/* Gives a parameter its own value in each cell, starting from the uniform one. */
bool cg_tissue_vary(cg_tissue *tissue, cg_parameter which, cg_error *error);

/* Gives cell `to` the entries of cell `from` in every array but the mesh's. At a birth, those that
 * are not inherited get their defaults. */
void cg_tissue_copy_cell(cg_tissue *tissue, int32_t to, int32_t from, bool at_birth);

/* AVM: gives it this many vertices, whose ids are their indices. */
bool cg_tissue_set_vertex_count(cg_tissue *tissue, int32_t vertices, cg_error *error);

/* Its capacity must exceed this, for its cells and for the vertices that one step may add. */
int32_t cg_room_to_step(const cg_tissue *tissue);

/* Checks its mesh, as cg_mesh_validate() does. */
bool cg_tissue_validate(const cg_tissue *tissue, cg_error *error);

/* Makes room for this many cells, and twice as many vertices. */
bool cg_tissue_reserve(cg_tissue *tissue, int32_t cells, cg_error *error);

static inline int32_t cg_tissue_points(const cg_tissue *tissue)
{
    return cg_point_count(&tissue->mesh, tissue->model);
}

static inline const int32_t *cg_tissue_point_ids(const cg_tissue *tissue)
{
    return tissue->model == CG_SPV ? tissue->mesh.cell_id : tissue->vertex_id;
}

static inline double cg_cell_value(const cg_cell_values *values, int32_t cell)
{
    return values->per_cell ? values->per_cell[cell] : values->uniform;
}

/* That of all its cells. Without a rim they tile the box. */
static inline double cg_tissue_area(const cg_tissue *tissue)
{
    return cg_tissue_has(tissue, CG_RIM) ? tissue->area : cg_box_area(tissue->box);
}

/* That over which its stress is a mean. */
static inline double cg_stressed_area(const cg_tissue *tissue)
{
    return cg_tissue_has(tissue, CG_OPEN) ? tissue->area : cg_box_area(tissue->box);
}

/* The side of a square of the mean cell area. */
double cg_tissue_spacing(const cg_tissue *tissue);

/* The same, if the cells were spread over the whole box. */
double cg_spacing_in_box(const cg_tissue *tissue);

/* Moves every point back into the box, keeping unwrapped positions and the mesh. Those of an open
 * tissue stay. */
void cg_tissue_wrap(cg_tissue *tissue);

/* Multiplies the box and all positions by a factor. */
void cg_tissue_scale(cg_tissue *tissue, double factor);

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
