/* The memory that a run will take, known before any of it is. */
#pragma once

#include "cellgpu/config.h"

/* In bytes. */
typedef struct {
    double cpu, gpu, gpu_host;
    double frame; /* on disk, before compression */
} cg_needs;

cg_needs cg_estimate_needs(const cg_config *config, int32_t cells);

/* Refuses a run that cannot fit. `already_used` is the part of its needs that it holds. */
bool cg_check_memory(const cg_config *config, int32_t cells, double already_used, cg_error *error);
