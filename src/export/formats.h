/* The writers of one frame. */
#pragma once

#include "cellgpu/cell_fields.h"
#include "cellgpu/saved_fields.h"

/* A number or a vector for each cell or vertex. A vector's y follows its x. */
typedef struct {
    char name[40];
    cg_field_owner owner;
    const double *values;
    size_t pitch; /* from one row to the next */
    bool is_vector;
} cg_extra;

/* A frame, with all that was saved of it. Start it as {0}. */
typedef struct {
    cg_scene scene;
    cg_list extras; /* cg_extra: what is not among the scene's fields */
    cg_list saved;  /* cg_saved_field, which most extras point into */
    cg_xy *image;
} cg_whole_frame;

bool cg_whole_frame_read(cg_whole_frame *whole, const cg_recording *recording, int64_t frame,
                         cg_error *error);
void cg_whole_frame_destroy(cg_whole_frame *whole);

static inline bool cg_has_type_names(const cg_recording *recording, const cg_scene *scene)
{
    return recording->type_names.count > 0 && scene->value[CG_CELL_TYPE];
}

void cg_write_vtp(const cg_recording *recording, const cg_whole_frame *whole, FILE *file);
void cg_write_table(const cg_recording *recording, const cg_whole_frame *whole, FILE *file);
void cg_write_obj(const cg_recording *recording, const cg_whole_frame *whole, FILE *file);

/* A .pvd file is its start, an entry for each .vtp file, and its end. */
void cg_start_pvd(FILE *file);
void cg_add_to_pvd(FILE *file, double time, const char *name);
void cg_end_pvd(FILE *file);
