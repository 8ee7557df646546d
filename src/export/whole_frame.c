#include <stdlib.h>

#include "formats.h"

static bool is_held(const cg_whole_frame *whole, const cg_extra *extra)
{
    const cg_extra *extras = whole->extras.items;
    bool found = false;
    for (int field = 0; extra->owner == CG_OF_CELLS && field < CG_CELL_FIELD_COUNT; field++)
        found |=
            whole->scene.value[field] && strcmp(cg_cell_field_table[field].name, extra->name) == 0;
    for (size_t k = 0; k < whole->extras.count; k++)
        found |= extras[k].owner == extra->owner && strcmp(extras[k].name, extra->name) == 0;
    return found;
}

static bool add(cg_whole_frame *whole, cg_extra extra, cg_error *error)
{
    return is_held(whole, &extra) || cg_list_append(&whole->extras, &extra, sizeof extra, error);
}

static bool add_saved(cg_whole_frame *whole, const cg_saved_field *field, cg_error *error)
{
    static const char *const components[] = {"_xx", "_xy", "_yy"};
    const bool is_tensor = strcmp(field->name, "stress") == 0;
    bool ok = true;
    for (int k = 0; ok && k < (is_tensor ? 3 : 1); k++) {
        cg_extra extra = {"", field->owner, field->values + k, (size_t)field->columns,
                          field->columns > 1 && !is_tensor};
        snprintf(extra.name, sizeof extra.name, "%s%s", field->name,
                 is_tensor ? components[k] : "");
        ok = add(whole, extra, error);
    }
    return ok;
}

/* The snapshot's, which go with its box if that was set upright. */
static bool add_images(cg_whole_frame *whole, cg_error *error)
{
    const cg_tissue *tissue = &whole->scene.snapshot.tissue;
    if (!CG_NEW(whole->image, tissue->mesh.cells, error))
        return false;
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++)
        whole->image[cell] = cg_xy_of(tissue->cell_wraps[cell].i, tissue->cell_wraps[cell].j);
    return add(whole, (cg_extra){"image", CG_OF_CELLS, (double *)whole->image, 2, true}, error);
}

bool cg_whole_frame_read(cg_whole_frame *whole, const cg_recording *recording, int64_t frame,
                         cg_error *error)
{
    cg_scene *scene = &whole->scene;
    bool ok = cg_scene_read(scene, recording, frame, cg_possible_cell_fields(recording), error) &&
              cg_read_saved_fields(recording, frame, &scene->snapshot, &whole->saved, error) &&
              (!cg_recording_has(recording, "/particles/cells/image") || add_images(whole, error));
    if (ok && scene->velocity)
        ok = add(whole, (cg_extra){"velocity", CG_OF_CELLS, (double *)scene->velocity, 2, true},
                 error);
    for (size_t k = 0; ok && k < whole->saved.count; k++)
        ok = add_saved(whole, (cg_saved_field *)whole->saved.items + k, error);
    return ok;
}

void cg_whole_frame_destroy(cg_whole_frame *whole)
{
    cg_scene_destroy(&whole->scene);
    cg_saved_fields_destroy(&whole->saved);
    free(whole->extras.items);
    free(whole->image);
    *whole = (cg_whole_frame){0};
}
