/* The last pass of a step: judge how far the points went, flip what must flip, or call for the
 * host. */
#pragma once

#include "kernels/passes/rounds.h"
#ifdef __CUDACC__
#include "kernels/passes/small_round.h"
#endif

enum {
    /* Rounding could make Delaunay flips cycle. T1s cannot, since an edge flips once a step. */
    CG_MOST_DELAUNAY_ROUNDS = 200,
    /* Even a Poisson start settles sooner. */
    CG_LONGEST_JUMPY_STREAK = 40,
    /* The suspects that one block of a GPU takes on before it pauses: a few milliseconds' work. */
    CG_REPAIR_BUDGET = 16384,
    /* What a round costs beside its suspects, in the same unit. */
    CG_COST_OF_A_ROUND = 64,
};

CG_KERNEL bool cg_step_is_quiet(const cg_view *view, int64_t step)
{
    const cg_tally *tally = cg_tally_of(view->progress, step);
    return (tally->suspects | tally->longest_travel | tally->for_host) == 0;
}

/* Counts the step as made. One thread calls it, on quiet steps too. */
CG_KERNEL void cg_close_step(const cg_view *view, int64_t step)
{
    cg_tally *spare = cg_tally_of(view->progress, step + 2);
    if (spare->suspects | spare->longest_travel)
        spare->suspects = spare->jumps = spare->long_jumps = spare->longest_travel = 0;
    view->progress->step = step;
}

/* What the displacements and the repair mode say before any flip. The same for every thread. */
CG_KERNEL cg_halt cg_judge_step(const cg_view *view, cg_model model, const cg_tally *tally)
{
    const double longest = cg_longest_travel(tally);
    if (!(longest < INFINITY))
        return CG_NOT_FINITE;
    if (longest > 100 * view->now.box.lx || longest > 100 * view->now.box.ly)
        return CG_UNSTABLE;
    if (tally->long_jumps > 8 + (uint32_t)cg_point_count(&view->mesh, model) / 4)
        return CG_UNSTABLE;
    if (longest > CG_LONGEST_LOCAL_TRAVEL * view->now.spacing)
        return model == CG_SPV ? CG_NEEDS_GLOBAL_REPAIR : CG_UNSTABLE;
    if (model == CG_AVM || tally->suspects == 0 || view->conditions->repair == CG_REPAIR_FLIP)
        return CG_RUNNING;
    return view->conditions->repair == CG_REPAIR_RING ? CG_NEEDS_RING_REPAIR
                                                      : CG_NEEDS_GLOBAL_REPAIR;
}

/* Of a step, or after a pause. In a large fluid it has too many flips for one block, so a GPU gives
 * its first two parts passes of their own. */
CG_KERNEL cg_round cg_first_round(const cg_view *view, cg_model model, int64_t step)
{
    const cg_tally *tally = cg_tally_of(view->progress, step);
    const bool takes_place = cg_judge_step(view, model, tally) == CG_RUNNING;
    const cg_progress *progress = view->progress;
    const uint32_t suspects = progress->rounds ? progress->listed : tally->suspects;
    return cg_round_of(view, step, progress->rounds, takes_place ? (int32_t)suspects : 0);
}

/* Keeps the record of jumps, and returns whether they have gone on for too long. */
CG_KERNEL bool cg_jumps_persist(const cg_view *view, cg_model model, int64_t step,
                                const cg_tally *tally)
{
    cg_progress *progress = view->progress;
    progress->last_longest_travel = cg_longest_travel(tally);
    const bool many = tally->jumps > 1 + (uint32_t)cg_point_count(&view->mesh, model) / 50;
    if (many || (double)cg_longest_travel(tally) > view->now.spacing / 2)
        progress->jumps += tally->jumps;
    if (!many)
        return false;
    progress->jumpy_streak = progress->last_jumpy_step == step - 1 ? progress->jumpy_streak + 1 : 1;
    progress->last_jumpy_step = step;
    return progress->jumpy_streak >= CG_LONGEST_JUMPY_STREAK;
}

/* `is_begun` if passes of their own have done its first two parts. */
CG_KERNEL void cg_run_round(const cg_view *view, cg_model model, cg_team team, cg_round round,
                            bool is_begun)
{
#ifdef __CUDACC__
    /* A small round counts on each T1 being made, and on rings that start at a neighbour. */
    if (!is_begun && round.suspects <= CG_RINGS_AT_ONCE &&
        !(model == CG_AVM && cg_has(view, CG_COLLISIONS))) {
        cg_run_small_round(view, model, team, round);
        return;
    }
#endif
    if (!is_begun) {
        cg_open_round(view, model, team, round);
        cg_team_wait(team);
        cg_make_flips(view, model, team, round);
        cg_team_wait(team);
    }
    cg_close_round(view, team, round);
}

/* The whole team calls this on a step that is not quiet. Rank 0 alone writes the outcome. */
CG_KERNEL void cg_run_rounds(const cg_view *view, cg_model model, cg_team team, int64_t step)
{
    const cg_tally *tally = cg_tally_of(view->progress, step);
    cg_progress *progress = view->progress;
    cg_halt halt = cg_judge_step(view, model, tally);
    int32_t count = progress->rounds;
    uint32_t suspects = count ? progress->listed : tally->suspects, flips = 0, stuck = 0, cost = 0;

    for (bool is_begun = progress->wide_step == step; halt == CG_RUNNING && suspects > 0;
         count++, is_begun = false) {
        const cg_round round = cg_round_of(view, step, count, (int32_t)suspects);
        cost += is_begun ? 0 : suspects + CG_COST_OF_A_ROUND;
        if (CG_ON_A_GPU && cost > CG_REPAIR_BUDGET) {
            halt = CG_PAUSED_IN_REPAIR;
            break;
        }
        cg_run_round(view, model, team, round, is_begun);
        cg_team_wait(team);
        suspects = round.counts->suspects;
        flips += round.counts->flips - round.counts->in_gaps;
        stuck = round.counts->stuck;
        const bool stalled = round.counts->flips == 0;
        if (model == CG_SPV && (stalled ? stuck > 0 : count == CG_MOST_DELAUNAY_ROUNDS))
            halt = CG_NEEDS_RING_REPAIR;
        if (stalled)
            break;
    }

    if (team.rank != 0)
        return;
    if (halt == CG_PAUSED_IN_REPAIR) {
        progress->step = step - 1;
        progress->rounds = count;
    } else {
        if (cg_jumps_persist(view, model, step, tally) && halt != CG_NOT_FINITE)
            halt = CG_UNSTABLE;
        if (halt == CG_RUNNING && tally->for_host)
            halt = CG_HAS_AN_ERRAND;
        progress->blocked_crossings += model == CG_AVM ? stuck : 0;
        progress->rounds = 0;
    }
    progress->rearrangements += flips;
    progress->listed = suspects;
    progress->halt = halt;
}

/* On a CPU, a team's barriers cost more than it saves on fewer suspects than this. */
enum { CG_FEWEST_SHARED_SUSPECTS = 24 };

/* A quiet step needs no barrier after it. */
CG_KERNEL void cg_repair_pass(const cg_view *view, cg_work *work)
{
    const cg_team team = work->team, alone = {0, 1};
    if (team.rank == 0)
        cg_close_step(view, work->step);
    if (cg_step_is_quiet(view, work->step))
        return;
    const bool shared = CG_ON_A_GPU || cg_tally_of(view->progress, work->step)->suspects >=
                                           CG_FEWEST_SHARED_SUSPECTS;
    if (shared || team.rank == 0)
        cg_run_rounds(view, work->model, shared ? team : alone, work->step);
    cg_team_wait(team);
}

#ifdef __CUDACC__
CG_KERNEL void cg_propose_pass(const cg_view *view, cg_work *work)
{
    const cg_team grid = cg_all_teams(work->team);
    if (grid.rank == 0)
        view->progress->wide_step = work->step;
    cg_open_round(view, work->model, grid, cg_first_round(view, work->model, work->step));
}

CG_KERNEL void cg_flip_pass(const cg_view *view, cg_work *work)
{
    cg_make_flips(view, work->model, work->team, cg_first_round(view, work->model, work->step));
}
#endif
