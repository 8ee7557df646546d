/* The two uses of a frame's factor, both of which leave the translations aside. */
#pragma once

#include "cellgpu/response.h"

/* The displacement that balances a force. */
bool cg_find_displacement(const cg_response *response, const double *force, double *displacement,
                          cg_error *error);

/* A unit vector near the softest mode. */
bool cg_find_soft_mode(const cg_response *response, double *vector, cg_error *error);
