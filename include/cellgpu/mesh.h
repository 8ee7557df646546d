/* Building and checking the triangulation on the host. kernels/mesh/ walks and flips it. */
#pragma once

#include "cellgpu/error.h"
#include "kernels/state/corners.h"

/* Fills `opposite` and `first_corner` from the corners' cells and images, then validates. */
bool cg_mesh_link(cg_mesh *mesh, cg_error *error);

/* Checks that the mesh is a triangulation of the torus with consistent images, in which each cell
 * has one ring of at least three corners. It does not look at positions. */
bool cg_mesh_validate(const cg_mesh *mesh, cg_error *error);

/* The same, but corners may hold the outside. */
bool cg_mesh_validate_with_rim(const cg_mesh *mesh, cg_error *error);

/* Whether a cell borders the given image of another. */
bool cg_mesh_has_edge(const cg_mesh *mesh, int32_t cell, int32_t other, cg_image image);
