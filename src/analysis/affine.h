/* How a run's box carried the tissue along between two of its frames. */
#pragma once

#include "cellgpu/config.h"

typedef struct {
    int64_t step;
    cg_box box;
} cg_box_at;

/* Fails if the boxes do not follow from the config. `from` is the earlier. */
bool cg_find_affine_map(const cg_config *config, cg_box_at from, cg_box_at to, cg_deformation *map,
                        cg_error *error);
