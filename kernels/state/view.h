/* Everything that a pass can see of one tissue. Passes take no other state, so a launch over
 * several tissues is a launch over several views. */
#pragma once

#include "kernels/state/arrays.h"
#include "kernels/state/collisions.h"
#include "kernels/state/conditions.h"
#include "kernels/state/progress.h"
#include "kernels/state/sample.h"

/* What holds at the present step. It follows from the conditions and the step's number, by the
 * functions of physics/protocol.h. */
typedef struct {
    cg_box box, box_before;
    double strain;                   /* simple shear so far */
    cg_deformation deformation;      /* from box_before to box */
    cg_deformation next_deformation; /* of the coming step */
    double next_shear;
    double swelling; /* the factor on all lengths that kept the density through the last events */
    double spacing, jump_length, safe_length, travel_per_force;
    double root[CG_PARAMETER_COUNT]; /* of each uniform parameter */
    double root_2dt, damping, noise;
    int32_t restarts; /* whether the coming step begins a minimisation */

    /* The conditions that every thread reads. */
    int32_t kind;
    uint32_t traits, pinned_types;
    uint64_t seed;
    double dt, mobility, t1_length;
    double least_half_side; /* of finite cells; see cg_contact_between() */
} cg_instant;

/* Neighbour lists copied out of the mesh, so that the hot loops never chase corners. Slot k of
 * element i is at [k * pitch + i], which neighbouring lanes read from one cache line. */
typedef struct {
    int32_t *header; /* 2 * length, plus 1 if the row has an image or overflows its slots */
    int32_t *index;
    cg_image *image;
    int64_t pitch;
} cg_rows;

enum {
    CG_RING_SLOTS = 12, /* the rest of a longer ring is read from the mesh */
    CG_STORED_WEDGES = 8,
    CG_WEDGE_REALS = 4,
    CG_PARTIAL_SUMS = 256,
};

typedef struct {
    cg_rows ring;   /* per cell: neighbouring cells (SPV) or vertices (AVM), counter-clockwise */
    cg_rows links;  /* AVM, per vertex: the vertex across the edge that each corner faces */
    void *point[2]; /* by the parity of the step; see points.h */
    double point_unit, points_per_length;
    void *record; /* a cg_record for each cell */
    void *wedges; /* see passes/wedges.h */
} cg_geometry_arrays;

/* One point's terms of the sums that a thermostat or a minimiser needs, or the sums themselves. */
typedef struct {
    double speed2, force2, power, largest_force2;
} cg_sums;

typedef struct {
    float *turn_noise;          /* [4][pitch]: normal deviates for four steps */
    cg_xy *heading;             /* the directors as unit vectors */
    cg_xy *displacement;        /* of the last move */
    cg_sums *terms;             /* see passes/terms.h */
    cg_sums *partial_sums;      /* [CG_PARTIAL_SUMS] */
    double freedoms;            /* the number of free coordinates */
    const double *line_tension; /* [CG_MOST_TYPES][CG_MOST_TYPES] */
} cg_motion_arrays;

/* A cell's request to flip an edge, and the four cells that the flip would change. */
typedef struct {
    int32_t edge; /* a corner, or one of the values below */
    int32_t cell[4];
} cg_proposal;
enum { CG_NO_FLIP_NEEDED = -1, CG_NO_FLIP_POSSIBLE = -2, CG_FLIP_MADE = -3 };

typedef struct {
    int32_t *suspects;
    cg_proposal *proposals;
    uint32_t *claim;      /* per cell; zero between rounds */
    uint32_t *changed_at; /* per cell; cleared whenever the tissue is uploaded */
} cg_repair_arrays;

/* What may happen to a cell of one type between two censuses. */
typedef struct {
    double division_chance, death_chance;
    double growth;        /* the factor on its a0 */
    double division_size; /* or 0 */
} cg_fate;

typedef struct cg_event {
    int32_t kind; /* cg_event_kind */
    int32_t id, cell;
    int32_t freed;  /* the chain of triangles that a death leaves over */
    int32_t wanted; /* its kind, even if it is refused */
} cg_event;

typedef struct {
    cg_population *population;
    const cg_fate *fates; /* by type */
    cg_event *events;
} cg_census_arrays;

/* For the tissue's present positions, in memory order. Some need a feature. */
typedef struct {
    double *area, *perimeter, *rim_length, *energy;
    cg_xy *centroid;         /* AVM */
    uint8_t *may_cross;      /* AVM: whether a cell is concave enough that it might cross itself */
    cg_xy *force, *velocity; /* per point */
    cg_stress *stress;
} cg_observation;

typedef struct {
    cg_sample_totals *totals;
    cg_samples *samples;
    uint32_t rows;
} cg_sampling_arrays;

typedef struct {
    int32_t *order, *rank;                    /* as cg_tissue_plan_sort() gave them */
    int32_t planned_cells, planned_triangles; /* that the tissue had then */
    int32_t laps;                             /* of Lx, just taken off the tilt */
} cg_tidy_arrays;

/* One of the tissues that share a launch, and the step at which it is to stop. */
typedef struct {
    struct cg_view *view;
    int64_t last_step;
} cg_companion;

typedef struct cg_view {
    cg_features features;
    int32_t capacity;                  /* in cells */
    double cell_radius, first_spacing; /* these are as in the host's tissue */
    cg_xy middle;
    CG_STATE_MEMBERS

    cg_conditions *conditions;
    cg_instant now;
    cg_progress *progress;

    cg_geometry_arrays geometry;
    cg_motion_arrays motion;
    cg_repair_arrays repair;
    cg_collision_arrays collisions;
    cg_census_arrays census;
    cg_observation observed;
    cg_sampling_arrays sampling;
    cg_tidy_arrays tidy;

    /* A GPU gets a view as a kernel's argument, which is the quickest to read. Passes that change
     * it, or serve several tissues, follow one of these instead. */
    struct cg_view *resident;
    const cg_companion *company;
} cg_view;

CG_KERNEL bool cg_has(const cg_view *view, cg_features features)
{
    return (view->features & features) == features;
}

/* Whether corners may hold the outside. */
CG_KERNEL bool cg_has_outside(const cg_view *view, cg_model model)
{
    return model == CG_AVM && cg_has(view, CG_RIM);
}

CG_KERNEL const int32_t *cg_point_ids(const cg_view *view, cg_model model)
{
    return model == CG_SPV ? view->mesh.cell_id : view->vertex_id;
}

CG_KERNEL bool cg_cell_is_pinned(const cg_view *view, int32_t cell)
{
    return cg_has(view, CG_PINS) && cell != CG_NO_CELL &&
           view->now.pinned_types >> view->species[cell] & 1;
}
