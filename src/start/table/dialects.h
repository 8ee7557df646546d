/* What the names in a table's header mean, as each imaging program writes them. */
#pragma once

#include "cellgpu/config.h"
#include "cellgpu/memory.h"

/* The columns that describe a cell. The parameters follow, in the order of cg_parameter. */
typedef enum {
    CG_COLUMN_X,
    CG_COLUMN_Y,
    CG_COLUMN_TYPE,
    CG_COLUMN_TYPE_NAME,
    CG_COLUMN_THETA,
    CG_COLUMN_FIRST_PARAMETER,
    CG_COLUMN_COUNT = CG_COLUMN_FIRST_PARAMETER + CG_PARAMETER_COUNT
} cg_column;

/* Our own name for it. */
const char *cg_column_name(cg_column column);

/* A layer is the rows that share a value in some column: a time point, an image, a plane. The kinds
 * say how sure the column's name makes it that each layer is a tissue of its own. */
typedef enum { CG_FRAMES, CG_PERHAPS_FRAMES, CG_SELDOM_FRAMES } cg_layer_kind;

typedef struct {
    int place;
    cg_layer_kind kind;
    bool may_be_depth;
} cg_layer_column;

enum { CG_MOST_LAYER_COLUMNS = 24 };

typedef struct {
    const char *program;        /* NULL for the plain names x and y */
    int place[CG_COLUMN_COUNT]; /* in a row, or -1 */
    int axis_before_y;          /* its place, where the axes are numbered; or -1 */
    int label;                  /* the place of the column Label, or -1 */
    cg_layer_column layer[CG_MOST_LAYER_COLUMNS];
    size_t layer_count;
} cg_columns;

/* `names` is a list of char *. */
bool cg_names_coordinates(const cg_list *names);

/* The names must include the coordinates. Fails if a column is there twice. */
bool cg_find_columns(const cg_list *names, cg_columns *columns, cg_error *error);

/* Such as "µm" or "(pixels)". */
bool cg_is_length_unit(const char *text);

/* The end of a name such as "X (µm)" or "Centroid X px"; empty if it has no unit. */
const char *cg_unit_in_name(const char *name);
