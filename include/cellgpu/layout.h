/* Generated starts: each function places the centres of an SPV tissue that has no mesh yet. */
#pragma once

#include "cellgpu/tissue.h"

typedef enum { CG_LATTICE_HEXAGONAL, CG_LATTICE_SQUARE } cg_lattice;

/* The most nearly square box of this area that holds the lattice undistorted. */
bool cg_lattice_box(cg_lattice lattice, int32_t cells, double area, cg_box *box, cg_error *error);

/* Fills the tissue's box with the rows that distort the lattice least, and returns the strain. */
double cg_layout_lattice(cg_tissue *tissue, cg_lattice lattice);

/* Sorts the centres and gives them a mesh, and for AVM turns that into polygons. `duplicates` is as
 * for cg_triangulate(). */
bool cg_layout_connect(cg_tissue *tissue, cg_model model, int32_t duplicates[2], cg_error *error);

/* A whole tissue in the given box, from Poisson points, relaxed or not. */
bool cg_layout_disordered(cg_tissue *tissue, cg_model model, uint64_t seed, bool relaxed,
                          cg_error *error);

/* Directors drawn uniformly, by cell id. */
void cg_layout_directors(cg_tissue *tissue, uint64_t seed);

/* Maxwell-Boltzmann velocities with no drift, by point id. */
bool cg_layout_momenta(cg_tissue *tissue, uint64_t seed, double temperature, cg_error *error);
