/* The derivatives of one cell's energy. The forces are those of kernels/physics, and the second
 * derivatives are their differences, so a force term needs no formula here. */
#pragma once

#include "cellgpu/tissue.h"
#include "kernels/state/view.h"

/* A cell and the points that its energy depends on: its vertices in AVM, and in SPV its centre and
 * then its neighbours'. */
typedef struct {
    cg_view view; /* only what the force terms read */
    cg_model model;
    int32_t cell, sides, points;
    int32_t *point;
    cg_xy *place;       /* from the first point */
    double *side_terms; /* the cell's half */
    cg_xy *force, *trial_force;
    double *stiffness; /* [2 points][2 points] */
} cg_cell_energy;

static inline int32_t cg_points_of_cell(cg_model model, int32_t sides)
{
    return sides + (model == CG_SPV);
}

/* Makes room for any cell of the tissue. Destroy it whatever the outcome. */
bool cg_cell_energy_create(cg_cell_energy *energy, const cg_tissue *tissue,
                           const cg_conditions *conditions, cg_error *error);
void cg_cell_energy_destroy(cg_cell_energy *energy);

/* Lists a cell's points. */
void cg_cell_energy_select(cg_cell_energy *energy, const cg_tissue *tissue, int32_t cell);

/* Fills in the forces and the stiffness. */
void cg_cell_energy_differentiate(cg_cell_energy *energy);
