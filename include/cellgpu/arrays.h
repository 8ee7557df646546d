/* The table of kernels/state/arrays.h, as data that the host can loop over. */
#pragma once

#include "kernels/state/copies.h"

typedef enum { CG_FLOAT64, CG_INT32, CG_INT64 } cg_number_type;

typedef struct {
    const char *name;
    size_t in_tissue, in_view; /* the offsets of its pointer */
    size_t size;               /* of an entry */
    cg_number_type number;     /* of which an entry holds one or more */
    cg_home home;
    cg_features needs;
    const void *fallback; /* one entry; NULL for a parameter, whose default is its uniform value */
    cg_birth birth;
    cg_keeping keeping;
} cg_array;

#define CG_ARRAY_ID(name, ...) CG_ARRAY_##name,
typedef enum {
    CG_MESH_ARRAYS(CG_ARRAY_ID) CG_STATE_ARRAYS(CG_ARRAY_ID) CG_FIRST_PARAMETER_ARRAY,
    CG_ARRAY_COUNT = CG_FIRST_PARAMETER_ARRAY + CG_PARAMETER_COUNT
} cg_array_id;

extern const cg_array cg_arrays[CG_ARRAY_COUNT];
extern const char *const cg_parameter_names[CG_PARAMETER_COUNT];

size_t cg_entries_in(cg_home home, cg_model model, const cg_mesh *mesh);

/* The same for a tissue of this many cells with no rim, or for that capacity. */
size_t cg_home_size(cg_home home, cg_model model, int32_t cells);

static inline bool cg_array_is_present(const cg_array *array, cg_model model, cg_features features)
{
    return (features & array->needs) == array->needs && cg_home_size(array->home, model, 1) > 0;
}

/* The numbers in one entry. */
static inline size_t cg_array_columns(const cg_array *array)
{
    return array->size / (array->number == CG_INT32 ? 4 : 8);
}

/* Of all the arrays of a tissue with room for this many cells. */
size_t cg_arrays_bytes(cg_model model, cg_features features, int32_t cells);
