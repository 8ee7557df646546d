/* The types of a recording's cells, and the choice of one with --type. */
#pragma once

#include "cellgpu/recording.h"

enum { CG_EVERY_TYPE = -1 };

/* The name from its [type] section or from the run's init file, or NULL. */
const char *cg_type_name(const cg_recording *recording, int32_t species);

/* By its name, or its number if the types have no names. NULL gives CG_EVERY_TYPE. */
bool cg_find_type(const cg_recording *recording, const char *name, int32_t *type, cg_error *error);

static inline bool cg_is_of_type(int32_t species, int32_t type)
{
    return type == CG_EVERY_TYPE || species == type;
}

int32_t cg_count_of_type(const cg_tissue *tissue, int32_t type);
