/* The parts that fill a scene, once it has its snapshot and room for its values. */
#pragma once

#include "cellgpu/cell_fields.h"

enum {
    CG_MECHANICAL_FIELDS = CG_CELL_BIT(ENERGY) | CG_CELL_BIT(STRESS) | CG_CELL_BIT(SHEAR_STRESS) |
                           CG_CELL_BIT(STRESS_XX) | CG_CELL_BIT(STRESS_YY)
};

static inline void cg_scene_store(const cg_scene *scene, cg_cell_field field, int32_t cell,
                                  double value)
{
    if (scene->value[field])
        scene->value[field][cell] = value;
}

/* Energies, stresses and velocities. */
bool cg_find_mechanics(cg_scene *scene, const cg_recording *recording, cg_scene_request request,
                       cg_error *error);

/* Nematic, polar and velocity order. It needs the orientations and the velocities. */
void cg_find_order(const cg_scene *scene, const cg_recording *recording, cg_scene_request request);
