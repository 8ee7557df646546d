/* The counters and flags through which the passes speak to each other, and to the host. */
#pragma once

#include "kernels/lanes/portable.h"
#include "kernels/state/types.h"

/* What the passes of one step report to its repair pass. All zero on a quiet step. */
typedef struct {
    uint32_t suspects;       /* cells that may need a flip */
    uint32_t jumps;          /* points that their force threw further than jump_length */
    uint32_t long_jumps;     /* those thrown further than a cell spacing */
    uint32_t longest_travel; /* bits of a float, if any displacement exceeded safe_length */
    uint32_t for_host;       /* the highest cg_errand */
} cg_tally;

/* What finite cells need of the host once their step is complete. */
typedef enum { CG_NO_ERRAND, CG_FIT_THE_BOX, CG_FINISH_EVENTS } cg_errand;

/* In cell spacings. Further than this, flips are hopeless and fixed-point points ambiguous. */
enum { CG_LONGEST_LOCAL_TRAVEL = 64 };

/* A ring of tallies lets one step's be cleared while no thread uses it, with no extra barrier. */
enum { CG_TALLIES = 4 };

typedef struct {
    uint32_t flips, stuck, suspects;
    uint32_t in_gaps; /* those flips between finite cells that are no rearrangements */
} cg_round_counts;

/* How far the events of a census have got. */
typedef struct {
    uint32_t made;                  /* events, the refused included */
    int32_t cells;                  /* with all the daughters, and without the dead so far */
    int32_t closed;                 /* the events before this one have left no gap */
    int32_t cell_end, triangle_end; /* nothing lives from here on; 0 until a gap is filled */
    int32_t freed;                  /* triangles */
    double weight_before;
} cg_event_progress;

/* Why the steps stopped. A pass sets it, and only the host clears it. */
typedef enum {
    CG_RUNNING,
    CG_NEEDS_RING_REPAIR,
    CG_NEEDS_GLOBAL_REPAIR,
    CG_NEEDS_ROOM, /* for the daughters or the new vertices of the next step */
    CG_HAS_AN_ERRAND,
    /* A desktop GPU ends a kernel that runs for seconds, so these passes pause in mid-step. */
    CG_PAUSED_IN_ORDERING,
    CG_PAUSED_IN_EVENTS,
    CG_PAUSED_IN_REPAIR,
    CG_NOT_FINITE,
    CG_UNSTABLE,
    CG_TANGLED, /* sides cross, as they did before the step; `listed` is the id of their cell */
} cg_halt;

typedef struct {
    int64_t step;      /* the last that is made */
    int64_t last_step; /* later steps do nothing; the minimiser lowers it when it is done */
    int64_t rearrangements;
    int64_t jumps; /* those worth a warning: many at once, or very long */
    int64_t last_jumpy_step;
    int64_t wide_step;    /* the last whose first round of flips had passes of its own */
    int32_t jumpy_streak; /* consecutive steps in which many points jumped */
    int32_t halt;         /* cg_halt */
    uint32_t listed;      /* suspects handed to the host or back, or outdated rings */
    uint32_t blocked_crossings;
    uint32_t events, divisions; /* that the census has listed */
    int32_t sweeps;             /* that the sorting of that list made before it paused */
    int32_t rounds;             /* of flips, that the repair made before it paused */
    cg_event_progress of_events;
    float last_longest_travel;
    cg_tally tally[CG_TALLIES];
    cg_round_counts round[2];
    cg_control control;
} cg_progress;

CG_KERNEL bool cg_has_stopped(const cg_progress *progress)
{
    return (progress->halt != CG_RUNNING) | (progress->step >= progress->last_step);
}

CG_KERNEL cg_tally *cg_tally_of(cg_progress *progress, int64_t step)
{
    return &progress->tally[step & (CG_TALLIES - 1)];
}

CG_KERNEL float cg_longest_travel(const cg_tally *tally)
{
    const uint32_t bits = tally->longest_travel;
    float length;
    memcpy(&length, &bits, sizeof length);
    return length;
}
