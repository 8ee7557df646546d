/* The writers of one frame. */
#pragma once

#include "cellgpu/cell_fields.h"

static inline bool cg_has_type_names(const cg_recording *recording, const cg_scene *scene)
{
    return recording->type_names.count > 0 && scene->value[CG_CELL_TYPE];
}

void cg_write_vtp(const cg_recording *recording, const cg_scene *scene, FILE *file);
void cg_write_table(const cg_recording *recording, const cg_scene *scene, FILE *file);
void cg_write_obj(const cg_recording *recording, const cg_scene *scene, FILE *file);

/* A .pvd file is its start, an entry for each .vtp file, and its end. */
void cg_start_pvd(FILE *file);
void cg_add_to_pvd(FILE *file, double time, const char *name);
void cg_end_pvd(FILE *file);
