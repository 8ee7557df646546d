/* The sums over all points that a thermostat or a minimiser acts on. Each is a fixed tree, whatever
 * the team's size: every column of terms.h is added in order, and then those sums in order. */
#pragma once

#include "kernels/passes/terms.h"
#include "kernels/physics/dynamics/table.h"

/* The sum of each kind of term, and one maximum. */
enum { CG_LARGEST_FORCE2 = CG_POWER_TERMS + 1, CG_SUM_KINDS };

typedef struct __attribute__((aligned(16))) {
    double of[CG_SUM_KINDS][CG_PARTIAL_SUMS];
} cg_column_sums;

/* A GPU thread hides the wait for its loads by making many at once. A CPU fills its vectors. */
enum { CG_ROWS_AT_ONCE = CG_ON_A_GPU ? 16 : 1, CG_COLUMNS_AT_ONCE = CG_ON_A_GPU ? 1 : 32 };

CG_KERNEL bool cg_needs_sum(const cg_view *view, int kind)
{
    return kind == CG_SPEED2_TERMS || view->now.traits & CG_MINIMISES;
}

CG_KERNEL double cg_combine(int kind, double sum, double term)
{
    if (kind == CG_LARGEST_FORCE2)
        return term <= sum ? sum : term;
    return sum + term;
}

CG_KERNEL void cg_sum_adjacent_columns(int kind, const double *top, int32_t rows, double *sums)
{
    double sum[CG_COLUMNS_AT_ONCE] = {0};
    CG_NO_UNROLL
    for (; rows > 0; rows -= CG_ROWS_AT_ONCE, top += (size_t)CG_ROWS_AT_ONCE * CG_PARTIAL_SUMS) {
        double term[CG_ROWS_AT_ONCE][CG_COLUMNS_AT_ONCE];
        CG_UNROLL
        for (int row = 0; row < CG_ROWS_AT_ONCE; row++)
            for (int column = 0; column < CG_COLUMNS_AT_ONCE; column++)
                term[row][column] = row < rows ? top[row * CG_PARTIAL_SUMS + column] : 0;
        CG_UNROLL
        for (int row = 0; row < CG_ROWS_AT_ONCE; row++)
            for (int column = 0; column < CG_COLUMNS_AT_ONCE; column++)
                sum[column] = cg_combine(kind, sum[column], term[row][column]);
    }
    for (int column = 0; column < CG_COLUMNS_AT_ONCE; column++)
        sums[column] = sum[column];
}

CG_KERNEL void cg_sum_columns(const cg_view *view, cg_model model, cg_team team,
                              cg_column_sums *sums)
{
    const int32_t rows = cg_term_rows(cg_point_count(&view->mesh, model));
    for (int32_t first = team.rank * CG_COLUMNS_AT_ONCE; first < CG_PARTIAL_SUMS;
         first += team.size * CG_COLUMNS_AT_ONCE) {
        CG_UNROLL
        for (int kind = 0; kind < CG_SUM_KINDS; kind++) {
            const cg_term_kind terms =
                kind == CG_LARGEST_FORCE2 ? CG_FORCE2_TERMS : (cg_term_kind)kind;
            if (cg_needs_sum(view, kind))
                cg_sum_adjacent_columns(kind, cg_term_table(view, model, terms) + first, rows,
                                        sums->of[kind] + first);
        }
    }
}

/* Leaves the total in the first entry. */
CG_KERNEL void cg_sum_row(int kind, double row[CG_PARTIAL_SUMS])
{
    enum { AT_ONCE = CG_ON_A_GPU ? 32 : 1 };
    double total = 0;
    CG_NO_UNROLL
    for (int first = 0; first < CG_PARTIAL_SUMS; first += AT_ONCE) {
        double term[AT_ONCE];
        CG_UNROLL
        for (int k = 0; k < AT_ONCE; k++)
            term[k] = row[first + k];
        CG_UNROLL
        for (int k = 0; k < AT_ONCE; k++)
            total = cg_combine(kind, total, term[k]);
    }
    row[0] = total;
}

/* The totals and the control's preparation are long chains of arithmetic that do not depend on each
 * other. A GPU gives each to a warp of its own; a CPU's first thread does them all. */
CG_KERNEL bool cg_takes_chain(cg_team team, int chain)
{
    return team.rank == (CG_ON_A_GPU ? 32 * chain : 0);
}

/* One multiprocessor loads the terms of a large tissue too slowly, so a GPU shares the columns
 * among several. A CPU's team is the same in every pass, and leaves them to the next. */
CG_KERNEL void cg_sum_columns_pass(const cg_view *view, cg_work *work)
{
    if (CG_ON_A_GPU)
        cg_sum_columns(view, work->model, cg_all_teams(work->team),
                       (cg_column_sums *)view->motion.partial_sums);
}

CG_KERNEL void cg_gather_columns(const cg_view *view, cg_model model, cg_team team,
                                 cg_column_sums *sums)
{
    if (!CG_ON_A_GPU || !cg_has(view, CG_MANY_TERMS)) {
        cg_sum_columns(view, model, team, sums);
        return;
    }
    const cg_column_sums *ready = (const cg_column_sums *)view->motion.partial_sums;
    for (int32_t column = team.rank; column < CG_PARTIAL_SUMS; column += team.size)
        for (int kind = 0; kind < CG_SUM_KINDS; kind++)
            sums->of[kind][column] = ready->of[kind][column];
}

CG_KERNEL void cg_control_pass(const cg_view *view, cg_work *work)
{
    const cg_team team = work->team;
#ifdef __CUDACC__
    CG_IN_BLOCK cg_column_sums in_block;
    cg_column_sums *sums = &in_block;
#else
    cg_column_sums *sums = (cg_column_sums *)view->motion.partial_sums;
#endif
    cg_gather_columns(view, work->model, team, sums);
    cg_team_wait(team);

    CG_UNROLL
    for (int kind = 0; kind < CG_SUM_KINDS; kind++)
        if (cg_takes_chain(team, kind) && cg_needs_sum(view, kind))
            cg_sum_row(kind, sums->of[kind]);
    const bool controls = cg_takes_chain(team, CG_SUM_KINDS + 1);
    cg_controller controller = {{0, {0}, 0, 0, 0, 0, 0}, {0}, 0, 0};
    if (controls) {
        controller.state = view->progress->control;
        cg_prepare_control(view, &controller);
    }
    if (CG_ON_A_GPU)
        cg_team_wait(team);
    if (!controls)
        return;

    cg_sums totals = {sums->of[CG_SPEED2_TERMS][0], 0, 0, 0};
    if (view->now.traits & CG_MINIMISES) {
        totals.force2 = sums->of[CG_FORCE2_TERMS][0];
        totals.power = sums->of[CG_POWER_TERMS][0];
        totals.largest_force2 = sums->of[CG_LARGEST_FORCE2][0];
    }
    if (cg_apply_control(view, &controller, totals))
        view->progress->last_step = work->step;
    view->progress->control = controller.state;
}
