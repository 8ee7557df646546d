/* What a tissue has and what a stage does, as a set of bits. The tables of arrays and of passes
 * name the bits that each row needs. */
#pragma once

#include <stdint.h>

typedef uint64_t cg_features;

enum {
    CG_ALWAYS = 0,

    /* Of a tissue. Once it has one, it keeps it. */
    CG_MOMENTA = 1 << 0,
    CG_LINEAGE = 1 << 1, /* cells may divide or die, so ids have gaps */
    CG_RANKS = 1 << 2,

    /* Of a stage. */
    CG_PINS = 1 << 3,
    CG_SIDE_TERMS = 1 << 4, /* the energy has a term on the sides */
    CG_ALIGNMENT = 1 << 5,
    CG_CONTROL = 1 << 6, /* a thermostat or a minimiser needs sums over all points */
    CG_EVENTS = 1 << 7,  /* growth, division or death */
    CG_DEFORMS = 1 << 8, /* the box changes, other than through those */
    CG_VARIES = 1 << 9,  /* something in cg_instant changes from step to step */
    CG_PLAIN = 1 << 10,  /* active points that feel nothing but their cells' elasticity */
    CG_GENERAL = 1 << 11,
    CG_OBSERVES_FORCE = 1 << 12,
    CG_OBSERVES_VELOCITY = 1 << 13,
    CG_OBSERVES_STRESS = 1 << 14,
    CG_OBSERVES_POINTS = 1 << 15, /* an observation needs the forces */

    /* Of the engine. */
    CG_POLYGONS = 1 << 16, /* the model is AVM */
    CG_FIXED_POINT = 1 << 17,
    CG_STORES_WEDGES = 1 << 18,
    CG_MANY_FLIPS = 1 << 19,
    CG_MANY_TERMS = 1 << 20, /* CG_CONTROL, with more points than one block loads quickly */

    /* Of a tissue's edges. */
    CG_RIM = 1 << 21,  /* cells may border the outside */
    CG_OPEN = 1 << 22, /* the box is not periodic */
    CG_WALLS = 1 << 23,
    CG_DISCS = 1 << 24,      /* of the engine: finite cells, which is CG_RIM in SPV */
    CG_NO_DISCS = 1 << 25,   /* all other cells */
    CG_COLLISIONS = 1 << 26, /* of a stage: the sides of AVM cells may not cross */

    CG_BODY_FORCE = 1 << 30, /* of a stage */
};

/* Of a tissue, shifted by a cg_parameter: each cell has its own value. */
#define CG_OWN_VALUES ((cg_features)1 << 40)
