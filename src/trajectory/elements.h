/* The time-dependent elements of a trajectory: where each lives, its shape, and how it is made. */
#pragma once

#include "cellgpu/fields.h"
#include "cellgpu/frame.h"
#include "cellgpu/h5.h"

typedef enum {
    CG_ONE_VALUE,
    CG_THREE_ROWS,
    CG_CELL_ROWS,
    CG_VERTEX_ROWS,
    CG_JUNCTION_ROWS
} cg_row_count;
enum { CG_IN_SPV = 1 << CG_SPV, CG_IN_AVM = 1 << CG_AVM, CG_IN_BOTH = CG_IN_SPV | CG_IN_AVM };

typedef struct {
    char path[48];
    cg_row_count rows;
    int columns; /* 1 for a flat array */
    cg_number_type type;
    unsigned models;
    cg_fields needs;
    void (*fill)(const cg_frame *frame, void *values);
    const cg_array *array; /* that it is a copy of, if it has no function */
    cg_features features;  /* that the tissue must have */
} cg_element;

enum { CG_MOST_ELEMENTS = 96 };

/* Lists the elements of a run, the positions first, and returns how many there are. */
size_t cg_elements_for(cg_model model, cg_features features, cg_fields fields,
                       cg_element list[CG_MOST_ELEMENTS]);
cg_element cg_element_of(const cg_array *array, cg_model model, const char *name);

/* In order of id. Images and connectivity also work in the rest of a buffer of
 * cg_trajectory_buffer_bytes(). */
void cg_element_fill(const cg_element *element, const cg_frame *frame, void *values);

/* How many rows a frame has. */
typedef struct {
    int64_t cells, vertices;
} cg_frame_size;

/* Exact without a rim. */
cg_frame_size cg_usual_frame_size(int32_t cells);

/* With CG_LINEAGE all rows come and go, and with CG_RIM those of vertices and junctions. */
cg_h5_shape cg_element_shape(const cg_element *element, cg_frame_size size, cg_features features);
size_t cg_element_bytes(const cg_element *element, cg_frame_size size);
hid_t cg_h5_number_type(cg_number_type type);
