/* What the stand-in's files share. */
#pragma once

#include <stdbool.h>

#include "cuda_runtime_api.h"

/* Aborts, naming the rule that was broken. */
void standin_require(bool condition, const char *rule);

void *standin_allocate(size_t bytes);
void standin_free(void *memory);
bool standin_is_device_range(const void *start, size_t bytes);
bool standin_is_host_address(const void *address);
/* Device memory can be touched only while it is open. */
void standin_open_memory(bool open);

extern dim3 standin_thread, standin_block, standin_block_size, standin_grid_size;
void standin_barrier(void);
void standin_run_kernel(const void *kernel, dim3 grid, dim3 block, const void *argument);
