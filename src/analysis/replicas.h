/* What makes files less than the finished and independent runs that an average takes them for. */
#pragma once

#include "cellgpu/recording.h"

/* Adds a run to `seen`, and warns if it is unfinished. The list starts as {0}, borrows the paths,
 * and is to be released with free(). */
bool cg_add_replica(const cg_recording *recording, const char *path, cg_list *seen, cg_notes notes,
                    cg_error *error);

/* Names two of them that begin alike, if there are any. It sorts the list. */
void cg_warn_of_repeated_runs(cg_list *seen, cg_notes notes);

void cg_warn_of_unlike_files(cg_notes notes, const char *one, const char *other,
                             const char *difference);
