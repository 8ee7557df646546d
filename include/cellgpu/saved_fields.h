/* What a frame holds beyond its snapshot, just as it was saved. */
#pragma once

#include "cellgpu/recording.h"

typedef enum { CG_OF_TISSUE, CG_OF_CELLS, CG_OF_VERTICES } cg_field_owner;

typedef struct {
    char name[32]; /* the last part of its path */
    cg_field_owner owner;
    int columns; /* 1, or 3 for a vector or a tensor */
    double *values;
} cg_saved_field;

/* Appends cg_saved_field, for the frame that the snapshot was read from. */
bool cg_read_saved_fields(const cg_recording *recording, int64_t frame, const cg_snapshot *snapshot,
                          cg_list *fields, cg_error *error);
void cg_saved_fields_destroy(cg_list *fields);

/* The first `rows` rows of an element such as "/particles/cells/force", or its single value if that
 * is 0. The result is to be released with free(). */
double *cg_read_element(const cg_recording *recording, int64_t frame, const char *path,
                        int32_t rows, int columns, cg_error *error);
