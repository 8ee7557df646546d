/* Other programs, started without a shell. */
#pragma once

#include <sys/types.h>

#include "cellgpu/error.h"

/* Starts arguments[0], found on the PATH, with these descriptors as its standard input and output.
 * -1 leaves one as it is. */
bool cg_process_start(const char *const *arguments, int input, int output, pid_t *process,
                      cg_error *error);

/* Waits for it, and fails unless it succeeded. */
bool cg_process_finish(pid_t process, const char *name, cg_error *error);
