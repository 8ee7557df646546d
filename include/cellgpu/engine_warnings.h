/* Warnings that a run gives once, though each of its stages has an engine of its own. */
#pragma once

#include "cellgpu/engine.h"

typedef struct {
    bool of_jumps, of_blocked_t1, of_refusal;
} cg_engine_warnings;

cg_engine_warnings cg_engine_warnings_given(const cg_engine *engine);
void cg_engine_omit_warnings(cg_engine *engine, cg_engine_warnings given);
