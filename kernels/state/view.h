/* Everything a kernel can see of one tissue. Kernels take no other state, so a launch over several
 * tissues is a launch over several views. */
#pragma once

#include "kernels/lanes/portable.h"
#include "kernels/state/types.h"

/* Neighbour lists copied out of the mesh, so that the hot loops never chase corners. Slot k of
 * element i is at [k * stride + i], which neighbouring lanes read from one cache line. */
typedef struct {
    int32_t *header; /* 2 * length, plus 1 if the row has an image or overflows its slots */
    int32_t *index;
    cg_image *image;
    int64_t stride;
} cg_rows;

/* Slots stored per cell. The rest of a longer ring is read from the mesh. */
enum { CG_RING_SLOTS = 12 };

/* The size of view.wedges, per cell. */
enum { CG_STORED_WEDGES = 8, CG_WEDGE_REALS = 4 };

/* A cell's request to flip an edge, and the four cells that the flip would change. */
typedef struct {
    int32_t edge; /* a corner, or one of the values below */
    int32_t cell[4];
} cg_proposal;
enum { CG_NO_FLIP_NEEDED = -1, CG_NO_FLIP_POSSIBLE = -2, CG_FLIP_MADE = -3 };

/* What the passes of one step report to its repair stage. All zero on a quiet step. */
typedef struct {
    uint32_t suspects;       /* cells that may need a flip */
    uint32_t jumps;          /* points that their force threw further than jump_length */
    uint32_t leaps;          /* those thrown further than a cell spacing */
    uint32_t longest_stride; /* bits of a float, if any stride exceeded calm_length */
} cg_tally;

typedef struct {
    uint32_t flips, stuck, suspects;
} cg_round_counts;

/* One point's terms of the sums that nvt and fire need, or the sums themselves. */
typedef struct {
    double speed2, force2, power, largest_force2;
} cg_sums;
enum { CG_PARTIAL_SUMS = 256 };

/* What may happen to a cell of one type between two censuses. */
typedef struct {
    double division_chance, death_chance;
    double growth;        /* the factor on its a0 */
    double division_size; /* or 0 */
} cg_fate;

typedef struct {
    int32_t kind; /* cg_event_kind */
    int32_t id, cell;
    int32_t freed[2]; /* the triangles that a death leaves over */
} cg_event;

/* Why the steps stopped. Only the repair stage sets it, and only the host clears it. */
typedef enum {
    CG_RUNNING,
    CG_NEEDS_RING_REPAIR,
    CG_NEEDS_GLOBAL_REPAIR,
    CG_NOT_FINITE,
    CG_UNSTABLE,
} cg_halt;

/* A ring of tallies lets one step's be cleared while no thread uses it, with no extra barrier. */
enum { CG_TALLIES = 4 };

typedef struct {
    int64_t step;      /* the last step whose move is done */
    int64_t last_step; /* later steps do nothing; the minimiser lowers it when it is done */
    int64_t rearrangements;
    int64_t jumps; /* those worth a warning: many at once, or very long */
    int64_t last_jumpy_step;
    int32_t jumpy_streak; /* consecutive steps in which many points jumped */
    int32_t halt;         /* cg_halt */
    uint32_t listed;      /* entries of view.suspects handed to the host, or back from it */
    uint32_t blocked_crossings;
    uint32_t events; /* entries of view.events */
    float last_longest_stride;
    cg_tally tally[CG_TALLIES];
    cg_round_counts round[2];
    cg_control control;
} cg_progress;

/* The passes that a back end can launch. */
typedef enum {
    CG_STAGE_MOVE,         /* force sets, their sum, and the displacement */
    CG_STAGE_MEASURE,      /* director noise, geometry, and the circumcircle or edge-length test */
    CG_STAGE_REPAIR,       /* rounds of flips */
    CG_STAGE_GENERAL_MOVE, /* takes the place of the move unless the run is plain and active */
    CG_STAGE_ALIGN,        /* after the move, if directors align */
    CG_STAGE_STEER,        /* after the move, in nvt and fire */
    CG_STAGE_INDEX,        /* fills the rows and points of a tissue that was just loaded */
    CG_STAGE_SURVEY,       /* geometry without the test, kept for a frame */
    CG_STAGE_PATCH,        /* rows and geometry of the listed cells, after a ring repair */
    CG_STAGE_REPORT,       /* forces and velocities for a frame */
    CG_STAGE_CENSUS,       /* lists the cells that are to divide or die */
    CG_STAGE_EVENTS,       /* makes them do so */
    CG_STAGE_GROW,         /* a0 and the box */
    CG_STAGE_COUNT
} cg_stage;

/* The first stages, in order, make one plain time step. */
enum { CG_STAGES_PER_STEP = CG_STAGE_REPAIR + 1 };

CG_KERNEL bool cg_stage_is_part_of_step(cg_stage stage)
{
    return stage <= CG_STAGE_STEER;
}

/* Some stages run over the moving points, which in AVM are twice as many as the cells. */
CG_KERNEL int32_t cg_stage_size(cg_stage stage, cg_model model, int32_t cells)
{
    const bool over_points = stage == CG_STAGE_MOVE || stage == CG_STAGE_GENERAL_MOVE ||
                             stage == CG_STAGE_STEER || stage == CG_STAGE_INDEX ||
                             stage == CG_STAGE_REPORT || stage == CG_STAGE_GROW;
    if (stage == CG_STAGE_EVENTS)
        return 1;
    return over_points && model == CG_AVM ? 2 * cells : cells;
}

typedef struct cg_view {
    cg_mesh mesh;
    cg_box box;
    cg_rows ring;  /* per cell: neighbouring cells (SPV) or vertices (AVM), counter-clockwise */
    cg_rows links; /* AVM, per vertex: the vertex across the edge that each corner faces */

    /* What moves: cell centres or vertices. Geometry reads point[step % 2]. In double precision
     * point[0] is `position` itself; in single precision it is a fixed-point copy (points.h). */
    cg_xy *position;
    void *point[2];
    double point_unit, points_per_length;
    double *director;
    float *turn_noise; /* [4][stride]: normal deviates for four steps */

    /* Four reals per cell from the measure stage. SPV: the centre, pressure and tension.
     * AVM: the self-propulsion, pressure and tension. */
    void *record;
    void *wedges; /* SPV, optional: see wedge.h */

    cg_cell_values parameter[CG_PARAMETER_COUNT];
    double uniform_root[CG_PARAMETER_COUNT]; /* square roots of the uniform values */
    double dt, mobility, root_2dt, t1_length;
    double spacing, calm_length, jump_length, throw_per_force;
    uint64_t seed;
    int32_t repair;     /* cg_repair_mode */
    int32_t wide_round; /* whether the first round of flips has launches of its own */

    /* Beyond the plain active run. Each array is NULL unless it is needed. */
    int32_t general;  /* whether any of these is in use */
    int32_t dynamics; /* cg_dynamics_kind */
    int32_t *point_id, *species;
    const double *line_tension;
    cg_xy *momentum;
    cg_xy *heading, *last_stride;
    cg_sums *terms, *partial_sums;
    double temperature, noise_scale, damping, thermostat_time, freedoms, force_tolerance;
    double self_alignment, neighbour_alignment;
    int64_t first_step;
    double dt_before; /* of the step that led to first_step; 0 if the momenta are level there */
    cg_deformation deformation;
    cg_box box_before; /* of the last step */
    int32_t deforms, restarts;
    uint32_t pinned_types;

    /* Only if cells divide or die. */
    cg_population *population;
    const cg_fate *fates; /* by type */
    cg_event *events;
    int32_t *parent;
    cg_wraps *cell_wraps, *vertex_wraps;
    double t2_area;
    double swelling; /* the factor on all lengths that keeps the density */

    cg_progress *progress;
    int32_t *suspects;
    cg_proposal *proposals;
    uint32_t *claim;      /* per cell; zero between rounds */
    uint32_t *changed_at; /* per cell; cleared whenever the tissue is loaded */
    uint32_t *flipped_at; /* AVM, per corner: marks an edge made in this step */

    double *area, *perimeter, *energy;
    cg_xy *force, *velocity, *load; /* NULL unless frames need them */

    /* In a launch over several tissues, the argument holds only the array of their views. */
    const struct cg_view *together;
    int64_t last_step; /* of this tissue in such a launch */
} cg_view;

CG_KERNEL cg_stage cg_stage_to_run(const cg_view *view, cg_stage stage)
{
    return stage == CG_STAGE_MOVE && view->general ? CG_STAGE_GENERAL_MOVE : stage;
}

CG_KERNEL bool cg_has_stopped(const cg_progress *progress)
{
    return (progress->halt != CG_RUNNING) | (progress->step >= progress->last_step);
}
