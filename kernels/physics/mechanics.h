/* The quantities that the models and the force terms have in common. */
#pragma once

#include "kernels/lanes/elementary.h"

typedef struct {
    cg_real area, perimeter;
} cg_shape;

/* A cell's energy E, with dE/dA and dE/dP. The forces and the stress of both models follow from
 * the last two, and from the tension of each side. */
typedef struct {
    cg_real energy, pressure, tension;
} cg_mechanics;

CG_KERNEL cg_mechanics cg_add_mechanics(cg_mechanics a, cg_mechanics b)
{
    const cg_mechanics sum = {a.energy + b.energy, a.pressure + b.pressure, a.tension + b.tension};
    return sum;
}
