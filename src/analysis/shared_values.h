/* The values that the cells of each type share. Those from a start's file are in no config. */
#pragma once

#include "cellgpu/config.h"

typedef struct {
    int32_t cells[CG_MOST_TYPES];
    double value[CG_MOST_TYPES][CG_PARAMETER_COUNT]; /* CG_UNSHARED if its cells differ */
} cg_shared_values;
enum { CG_UNSHARED = -1 };

cg_shared_values cg_find_shared_values(const cg_tissue *tissue, const cg_config *stage);

/* The two configs must have the same [type] sections, in any order. */
bool cg_shared_values_differ(const cg_config *config_a, const cg_shared_values *a,
                             const cg_config *config_b, const cg_shared_values *b,
                             cg_label *difference);
