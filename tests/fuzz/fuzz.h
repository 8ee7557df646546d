/* What the fuzz targets share. Each works in files of the working directory. */
#pragma once

#include "cellgpu/start.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

void fuzz_write(const char *path, const void *data, size_t size);

/* Starts from a file. It aborts unless that is refused with a message or gives a valid mesh. */
void fuzz_start_from(const char *path, const char *model);
