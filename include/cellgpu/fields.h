/* The quantities that a trajectory can hold. */
#pragma once

#include "cellgpu/error.h"

typedef enum {
    CG_FIELD_IMAGE,
    CG_FIELD_SPECIES,
    CG_FIELD_AREA,
    CG_FIELD_PERIMETER,
    CG_FIELD_CONNECTIVITY,
    CG_FIELD_VERTICES,
    CG_FIELD_FORCE,
    CG_FIELD_DIRECTOR,
    CG_FIELD_VELOCITY,
    CG_FIELD_ENERGY,
    CG_FIELD_STRESS,
    CG_FIELD_TOTAL_STRESS,
    CG_FIELD_STRAIN,
    CG_FIELD_KINETIC_ENERGY,
    CG_FIELD_LARGEST_FORCE,
    CG_FIELD_COUNT,
    /* The rest follow from the run, and have no name in a config. */
    CG_FIELD_POPULATION = CG_FIELD_COUNT,
    CG_FIELD_FIRST_PARAMETER, /* then the rest of cg_parameter: one that varies in a changing
                                 population */
} cg_field;

/* A set of fields, as bits. */
typedef unsigned cg_fields;

#define CG_IF(field) (1U << CG_FIELD_##field)

typedef struct {
    const char *name;
    bool by_default;
    const char *help;
} cg_field_info;

extern const cg_field_info cg_field_table[CG_FIELD_COUNT];

static inline bool cg_has_field(cg_fields fields, cg_field field)
{
    return fields >> field & 1;
}

/* The default fields, changed by a list such as "force, -area". */
bool cg_fields_parse(const char *text, cg_fields *fields, cg_error *error);
