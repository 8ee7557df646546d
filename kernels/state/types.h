/* Plain data shared by the host and the kernels. */
#pragma once

#include <stdint.h>

typedef enum { CG_SPV, CG_AVM } cg_model;

typedef enum { CG_REPAIR_FLIP, CG_REPAIR_RING, CG_REPAIR_GLOBAL } cg_repair_mode;

typedef struct __attribute__((aligned(16))) {
    double x, y;
} cg_xy;

/* The periodic box has the edge vectors (lx, 0) and (xy, ly). */
typedef struct {
    double lx, ly, xy;
} cg_box;

/* The linear map (x, y) -> (along_x x + shear y, along_y y). */
typedef struct {
    double along_x, along_y, shear;
} cg_deformation;

/* A periodic image (i, j), packed as i + 65536 j so that images add and subtract as integers. */
typedef int32_t cg_image;

/* How many times a point has been moved back into the box: unwrapped = position + wraps * edges. */
typedef struct {
    int32_t i, j;
} cg_wraps;

/* A triangulation of the torus: N cells, 2N triangles, 6N corners. Each triangle is a tissue
 * vertex. Corner 3t + k is the k-th of triangle t, counter-clockwise, and also names the edge that
 * it faces. Storing images makes edges longer than half the box unambiguous. For a rim in AVM, see
 * mesh/outside.h.
 *
 *            c            k is the corner of cell c in the upper triangle. It faces the edge a-b,
 *           /k\           and so the junction between the cells a and b, which runs from the upper
 *          /   \          vertex to the lower.
 *         /n   p\
 *        a-------b        n = cg_next(k), p = cg_previous(k), o = opposite[k]
 *         \     /
 *          \ o /
 *            d
 */
typedef struct {
    int32_t cells;
    int32_t extra_vertices; /* beyond 2N, or short of it; only a rim brings any */
    int32_t *cell_id;       /* [N] stable ids; indices change when the tissue is sorted */
    int32_t *first_corner;  /* [N] a corner of each cell */
    int32_t *corner_cell;   /* [6N] */
    cg_image *corner_image; /* [6N] the image of the cell that the triangle touches */
    int32_t *opposite;      /* [6N] the corner that faces the same edge from the other side */
} cg_mesh;

/* The keys of [cells], each of which may differ from cell to cell. */
#define CG_PARAMETERS(X)                                                                           \
    X(CG_A0, a0)                                                                                   \
    X(CG_P0, p0) X(CG_KA, ka) X(CG_KP, kp) X(CG_V0, v0) X(CG_DR, dr) X(CG_RIM_TENSION, rim_tension)

#define CG_FIRST_COLUMN(id, ...) id,
typedef enum { CG_PARAMETERS(CG_FIRST_COLUMN) CG_PARAMETER_COUNT } cg_parameter;

typedef struct {
    double uniform;
    double *per_cell; /* NULL while all cells share the uniform value */
} cg_cell_values;

/* Positive under tension. */
typedef struct {
    double xx, xy, yy;
} cg_stress;

enum { CG_MOST_TYPES = 32, CG_CHAIN_LENGTH = 3 };

/* The state of the thermostat or the minimiser. All doubles, so that it is saved as one array. */
typedef struct {
    double loss; /* the share of its velocity that a point gives up */
    double friction[CG_CHAIN_LENGTH];
    double dt, mixing, turn, downhill_steps, resting;
} cg_control;

/* A census lists events in this order. A refused one was not possible. */
typedef enum { CG_DIVISION, CG_DEATH, CG_T2, CG_REFUSED, CG_EVENT_KINDS } cg_event_kind;

/* The outside; also the id of a founder's parent, and of a row that holds no cell. */
enum { CG_NO_CELL = -1 };

/* No death takes a tissue below this. */
enum { CG_SMALLEST_POPULATION = 16 };

/* The books of a tissue whose cells divide and die. */
typedef struct {
    int64_t next_cell_id, next_vertex_id;
    int64_t count[CG_EVENT_KINDS];
    int64_t joins;                /* T3 transitions */
    double weight[CG_MOST_TYPES]; /* each type's sum of a0; or its cells, if all share one a0 */
} cg_population;

/* Per-element arrays are padded to a multiple of the widest group of lanes. */
enum { CG_PADDING = 16 };
