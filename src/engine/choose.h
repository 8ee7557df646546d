/* The back end that a run's hardware asks for. */
#pragma once

#include "backend.h"

/* NULL on failure. */
cg_backend *cg_backend_open(const cg_hardware *hardware, cg_model model, int32_t cells,
                            cg_notes notes, cg_error *error);
