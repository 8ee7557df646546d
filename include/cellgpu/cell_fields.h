/* A number for each cell of a saved frame, for pictures and exports. */
#pragma once

#include "cellgpu/recording.h"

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
    CG_CELL_FIELD_COUNT
} cg_cell_field;

typedef struct {
    const char *name, *label;
} cg_cell_field_info;

extern const cg_cell_field_info cg_cell_field_table[CG_CELL_FIELD_COUNT];

static inline bool cg_is_category(cg_cell_field field)
{
    return field == CG_CELL_TYPE || field == CG_CELL_NEIGHBOURS;
}

bool cg_find_cell_field(const char *name, cg_cell_field *field, cg_error *error);

/* Start it as {0}. */
typedef struct {
    cg_snapshot snapshot;
    double time;
    double *value[CG_CELL_FIELD_COUNT]; /* NULL unless asked for; NaN where it is not defined */
} cg_scene;

/* The fields, as bits, that the file has enough data for. */
unsigned cg_possible_cell_fields(const cg_recording *recording);

/* Replaces what the scene held with a frame's polygons and some fields, given as bits. */
bool cg_scene_read(cg_scene *scene, const cg_recording *recording, int64_t frame, unsigned fields,
                   cg_error *error);
void cg_scene_destroy(cg_scene *scene);

/* The name from its [type] section or from the run's init file, or NULL. */
const char *cg_type_name(const cg_recording *recording, int32_t species);
