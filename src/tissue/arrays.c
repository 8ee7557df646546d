#include "cellgpu/arrays.h"

#include "cellgpu/tissue.h"

#define NUMBER_IN(type)                                                                            \
    _Generic((type){0}, double                                                                     \
             : CG_FLOAT64, cg_xy                                                                   \
             : CG_FLOAT64, int64_t                                                                 \
             : CG_INT64, int32_t                                                                   \
             : CG_INT32, uint32_t                                                                  \
             : CG_INT32, cg_wraps                                                                  \
             : CG_INT32)

#define ROW(member, name, type, home, needs, fallback, birth, keeping, ...)                        \
    {#name,                                                                                        \
     offsetof(cg_tissue, member),                                                                  \
     offsetof(cg_view, member),                                                                    \
     sizeof(type),                                                                                 \
     NUMBER_IN(type),                                                                              \
     home,                                                                                         \
     needs,                                                                                        \
     &(const type){fallback},                                                                      \
     birth,                                                                                        \
     keeping},
#define MESH_ROW(name, ...) ROW(mesh.name, name, __VA_ARGS__)
#define STATE_ROW(name, ...) ROW(name, name, __VA_ARGS__)
#define PARAMETER_ROW(id, name)                                                                    \
    {"per_cell/" #name,                                                                            \
     offsetof(cg_tissue, parameter[id].per_cell),                                                  \
     offsetof(cg_view, parameter[id].per_cell),                                                    \
     sizeof(double),                                                                               \
     CG_FLOAT64,                                                                                   \
     CG_ON_CELLS,                                                                                  \
     CG_OWN_VALUES << (id),                                                                        \
     NULL,                                                                                         \
     CG_INHERITED,                                                                                 \
     CG_CHECKPOINTED},

const cg_array cg_arrays[CG_ARRAY_COUNT] = {CG_MESH_ARRAYS(MESH_ROW) CG_STATE_ARRAYS(STATE_ROW)
                                                CG_PARAMETERS(PARAMETER_ROW)};

#define NAME(id, name) #name,
const char *const cg_parameter_names[CG_PARAMETER_COUNT] = {CG_PARAMETERS(NAME)};

_Static_assert(CG_OWN_VALUES << (CG_PARAMETER_COUNT - 1) != 0,
               "cg_features has no bit for another parameter");

size_t cg_entries_in(cg_home home, cg_model model, const cg_mesh *mesh)
{
    if (model == CG_SPV && (home == CG_ON_VERTICES || home == CG_ON_JUNCTIONS))
        return 0;
    if (home == CG_ON_CORNERS || home == CG_ON_JUNCTIONS)
        return (size_t)cg_corner_count(mesh);
    return (size_t)(home == CG_ON_CELLS ? mesh->cells : cg_point_count(mesh, model));
}

size_t cg_home_size(cg_home home, cg_model model, int32_t cells)
{
    return cg_entries_in(home, model, &(cg_mesh){.cells = cells});
}

size_t cg_arrays_bytes(cg_model model, cg_features features, int32_t cells)
{
    size_t bytes = 0;
    for (const cg_array *array = cg_arrays; array < cg_arrays + CG_ARRAY_COUNT; array++)
        if (cg_array_is_present(array, model, features))
            bytes += array->size * cg_home_size(array->home, model, cells);
    return bytes;
}
