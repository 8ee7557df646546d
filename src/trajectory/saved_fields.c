#include "cellgpu/saved_fields.h"

#include <stdlib.h>

#include "cellgpu/integers.h"
#include "elements.h"
#include "reader.h"

double *cg_read_element(const cg_recording *recording, int64_t frame, const char *path,
                        int32_t rows, int columns, cg_error *error)
{
    const int64_t count = cg_larger(rows, 1) * columns;
    double *values;
    if (!CG_NEW(values, count, error))
        return NULL;
    cg_reader reader = cg_reader_borrow(recording->reader, error);
    cg_reader_get(&reader, path, (hsize_t)frame, H5T_NATIVE_DOUBLE, rows, columns, values);
    for (int64_t k = 0; reader.h5.ok && k < count; k++)
        if (!isfinite(values[k]))
            cg_h5_reject(&reader.h5, "row %d of %s is not a finite number", (int)(k / columns),
                         path);
    if (reader.h5.ok)
        return values;
    free(values);
    cg_blame(error, recording->path);
    return NULL;
}

static bool is_in_a_snapshot(const cg_element *element, const char *name)
{
    static const char *const names[] = {"position", "image", "vertex_cells", "species", "director"};
    bool found = element->rows == CG_CELL_ROWS && strcmp(name, "id") == 0;
    for (size_t k = 0; k < CG_COUNT(names); k++)
        found |= strcmp(name, names[k]) == 0;
    for (int which = 0; which < CG_PARAMETER_COUNT; which++)
        found |= strcmp(name, cg_parameter_names[which]) == 0;
    return found;
}

bool cg_read_saved_fields(const cg_recording *recording, int64_t frame, const cg_snapshot *snapshot,
                          cg_list *fields, cg_error *error)
{
    const cg_mesh *mesh = &snapshot->tissue.mesh;
    const int32_t rows[] = {
        [CG_OF_TISSUE] = 0, [CG_OF_CELLS] = mesh->cells, [CG_OF_VERTICES] = cg_vertex_count(mesh)};
    cg_element elements[CG_MOST_ELEMENTS];
    const size_t count =
        cg_elements_for(recording->model, ~(cg_features)0, ~(cg_fields)0, elements);
    for (const cg_element *element = elements; element < elements + count; element++) {
        const char *name = strrchr(element->path, '/') + 1;
        if (element->rows == CG_THREE_ROWS || element->rows == CG_JUNCTION_ROWS ||
            is_in_a_snapshot(element, name) || !cg_recording_has(recording, element->path))
            continue;
        cg_saved_field field = {.owner = element->rows == CG_ONE_VALUE   ? CG_OF_TISSUE
                                         : element->rows == CG_CELL_ROWS ? CG_OF_CELLS
                                                                         : CG_OF_VERTICES,
                                element->columns};
        snprintf(field.name, sizeof field.name, "%s", name);
        field.values = cg_read_element(recording, frame, element->path, rows[field.owner],
                                       field.columns, error);
        if (!field.values || !cg_list_append(fields, &field, sizeof field, error)) {
            free(field.values);
            return false;
        }
    }
    return true;
}

void cg_saved_fields_destroy(cg_list *fields)
{
    for (size_t k = 0; k < fields->count; k++)
        free(((cg_saved_field *)fields->items)[k].values);
    free(fields->items);
    *fields = (cg_list){0};
}
