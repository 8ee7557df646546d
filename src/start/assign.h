/* Gives the cells of a new tissue their types, and the values that follow from them. */
#pragma once

#include "cellgpu/config.h"

/* Where a cell's value in the init file came from, which decides what may replace it. */
typedef enum {
    CG_OWN_VALUE,   /* a table, a spread or growth: nothing may */
    CG_TYPE_VALUE,  /* a value in its [type] section */
    CG_USUAL_VALUE, /* that, or one that is given in [cells] */
} cg_value_origin;

/* What the cells bring with them. It is all zero for a generated tissue. */
typedef struct {
    bool has_types;
    uint8_t *origin[CG_PARAMETER_COUNT]; /* cg_value_origin, by id; NULL if all are their own */
    uint64_t settled_walls;              /* a bit for each that they have already run against */
} cg_inheritance;

bool cg_assign_types(cg_config *config, cg_tissue *tissue, const cg_inheritance *inheritance,
                     cg_notes notes, cg_error *error);
