/* Readers of starting states. Each fills a tissue in the file's own units and order. */
#pragma once

#include "cellgpu/config.h"
#include "cellgpu/text.h"

typedef struct {
    const cg_config *config;
    const char *path;
    cg_notes notes;

    /* Centres with no mesh (model SPV), or linked polygons (model AVM). */
    cg_tissue *tissue;
    bool has_box, has_directors;
    cg_boundary boundary; /* of its polygons */
    long *line_of_cell;   /* for messages; NULL if the file has no lines */

    /* char *, owned: the file's name for each species number, or "" for a number that no cell has.
     * The list is empty if the file has only numbers. */
    cg_list type_names;
    bool has_type_numbers; /* beside the names; otherwise those are numbered as they appear */
} cg_import;

bool cg_import_table(cg_import *import, cg_text *text, cg_error *error);
bool cg_import_obj(cg_import *import, cg_error *error);

/* Files of the original cellGPU. */
bool cg_is_original_hdf5(const char *path);
bool cg_import_original_hdf5(cg_import *import, cg_error *error);
bool cg_is_original_text(const cg_text *text);
bool cg_import_original_text(cg_import *import, cg_text *text, cg_error *error);

/* Its box is a matrix, row by row, whose columns are the box vectors. */
bool cg_import_box_matrix(cg_import *import, const double matrix[4], cg_error *error);

bool cg_import_pick_frame(const cg_import *import, int64_t frames, int64_t *frame, cg_error *error);

/* For a file that has no frames to pick from. */
void cg_import_note_one_frame(const cg_import *import);

/* Makes the tissue, with the config's parameters. */
bool cg_import_allocate(cg_import *import, cg_model model, int64_t cells, cg_error *error);

/* Fills type_names from one name for each cell, and the species too unless has_type_numbers. */
bool cg_import_name_types(cg_import *import, const char *const *name_of_cell, cg_error *error);

/* If the comment reads "box = ...", stores the box. Fails if that is malformed or repeated. */
bool cg_import_box_comment(char *comment, cg_box *box, bool *found, cg_error *error);
