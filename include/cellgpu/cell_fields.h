/* A number for each cell of a saved frame, for means, pictures and exports. */
#pragma once

#include "cellgpu/cell_types.h"

typedef enum {
    CG_CELL_TYPE,
    CG_CELL_NEIGHBOURS,
    CG_CELL_AREA,
    CG_CELL_PERIMETER,
    CG_CELL_SHAPE,
    CG_CELL_DISPLACEMENT,
    CG_CELL_ENERGY,
    CG_CELL_STRESS,
    CG_CELL_SHEAR_STRESS,
    CG_CELL_STRESS_XX,
    CG_CELL_STRESS_YY,
    CG_CELL_ASPECT_RATIO,
    CG_CELL_ORIENTATION,
    CG_CELL_NEMATIC_ORDER,
    CG_CELL_POLAR_ORDER,
    CG_CELL_SPEED,
    CG_CELL_VELOCITY_ORDER,
    CG_CELL_EXCHANGES,
    CG_CELL_FIELD_COUNT
} cg_cell_field;

/* A set of fields is these bits. */
#define CG_CELL_BIT(field) (1U << CG_CELL_##field)

typedef struct {
    const char *name, *label;
    double bound; /* it lies within this of 0; or 0 if it has no bound */
} cg_cell_field_info;

extern const cg_cell_field_info cg_cell_field_table[CG_CELL_FIELD_COUNT];

static inline bool cg_is_category(cg_cell_field field)
{
    return field == CG_CELL_TYPE || field == CG_CELL_NEIGHBOURS || field == CG_CELL_EXCHANGES;
}

bool cg_find_cell_field(const char *name, cg_cell_field *field, cg_error *error);

/* What the file lacks for this field, as in "this needs ..."; or NULL. */
const char *cg_cell_field_needs(const cg_recording *recording, cg_cell_field field);

/* The fields that the file has enough data for. */
unsigned cg_possible_cell_fields(const cg_recording *recording);

/* Start it as {0}. */
typedef struct {
    cg_snapshot snapshot;
    double time;
    double *value[CG_CELL_FIELD_COUNT]; /* NULL unless asked for; NaN where it is not defined */
    cg_xy *velocity; /* with the speed; in AVM, the mean over a cell's vertices */
    /* With the exchanges: whether the side to the next corner's cell is new, and since when. */
    bool *is_new_side;
    double earlier_time;
} cg_scene;

typedef struct {
    int64_t frame;
    unsigned fields;
    int32_t type;          /* the other cells have no values; or CG_EVERY_TYPE */
    int64_t earlier_frame; /* from which exchanges are counted */
} cg_scene_request;

/* Replaces what the scene held with a frame's polygons and some fields. */
bool cg_scene_fill(cg_scene *scene, const cg_recording *recording, cg_scene_request request,
                   cg_error *error);
void cg_scene_destroy(cg_scene *scene);

/* The same for every cell, with no exchanges. */
static inline bool cg_scene_read(cg_scene *scene, const cg_recording *recording, int64_t frame,
                                 unsigned fields, cg_error *error)
{
    const cg_scene_request request = {frame, fields & ~CG_CELL_BIT(EXCHANGES), CG_EVERY_TYPE};
    return cg_scene_fill(scene, recording, request, error);
}
