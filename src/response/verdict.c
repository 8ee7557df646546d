/* Whether a frame is a smooth and rigid minimum.
 *
 * A minimiser leaves small forces, and with them stresses that can pass for rigidity. So the frame
 * is compared with the tissue one Newton step further on, and what that step changes is not
 * believed. */
#include <stdarg.h>
#include <stdlib.h>

#include "cellgpu/polygons.h"
#include "hessian.h"
#include "modes.h"
#include "solvers/solvers.h"

/* Lengths are in cell spacings, and eigenvalues in the response's stiffness. */
static const double LARGEST_FORCE = 1e-3;
static const double LONGEST_STEP = 1e-3;      /* the change of any side in the Newton step */
static const double NO_LENGTH = 1e-7;         /* of a side */
static const double NO_EIGENVALUE = 1e-10;    /* well above the Hessian's errors */
static const double LARGEST_SOFTENING = 0.05; /* of the lowest eigenvalue in the Newton step */

static CG_PRINTF(3) void pronounce(cg_response *response, cg_verdict verdict, const char *format,
                                   ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(response->reason, sizeof response->reason, format, arguments);
    va_end(arguments);
    response->verdict = verdict;
}

static double length_of(cg_xy vector)
{
    return sqrt(cg_xy_dot(vector, vector));
}

/* The side of the corner's cell that begins there. */
static cg_xy side_at(const cg_tissue *tissue, int32_t corner)
{
    return cg_xy_sub(cg_vertex_at(tissue, cg_swing(&tissue->mesh, corner)),
                     cg_vertex_at(tissue, corner));
}

static double force_on(const cg_response *response, int32_t point)
{
    return length_of(cg_entry_of(&response->hessian, response->hessian.force, point));
}

static double largest_force(const cg_response *response)
{
    double largest = 0;
    for (int32_t point = 0; point < cg_tissue_points(&response->snapshot.tissue); point++)
        largest = fmax(largest, force_on(response, point));
    return largest;
}

static void pronounce_kink(cg_response *response, int32_t corner)
{
    const cg_snapshot *snapshot = &response->snapshot;
    const int32_t *cell = snapshot->tissue.mesh.corner_cell;
    pronounce(response, CG_KINKED,
              "has a kink: the side between the cells %d and %d has shrunk to %.2g, and at a "
              "four-fold vertex the energy has no derivatives",
              snapshot->id[cell[corner]], snapshot->id[cell[cg_previous(corner)]],
              length_of(side_at(&snapshot->tissue, corner)));
}

/* The largest on the points that place a corner's vertex. */
static double force_at(const cg_response *response, int32_t corner)
{
    const cg_tissue *tissue = &response->snapshot.tissue;
    const int32_t *cell = tissue->mesh.corner_cell;
    return tissue->model == CG_AVM ? force_on(response, cg_triangle_of(corner))
                                   : fmax(force_on(response, cell[corner]),
                                          fmax(force_on(response, cell[cg_next(corner)]),
                                               force_on(response, cell[cg_previous(corner)])));
}

/* A minimiser that is caught at a kink flips one short side to and fro, and its largest forces are
 * there. */
static void explain_forces(cg_response *response)
{
    const cg_tissue *tissue = &response->snapshot.tissue;
    const bool minimises = cg_is(&response->conditions, CG_MINIMISES);
    const double force = largest_force(response);
    const double short_side = tissue->model == CG_AVM ? 2 * response->conditions.t1_length
                                                      : 1e-3 * cg_tissue_spacing(tissue);
    const bool has_run = minimises && tissue->step > response->conditions.first_step;
    for (int32_t corner = 0; has_run && corner < cg_corner_count(&tissue->mesh); corner++)
        if (force_at(response, corner) > force / 2 &&
            length_of(side_at(tissue, corner)) <= short_side) {
            pronounce_kink(response, corner);
            return;
        }
    pronounce(response, CG_UNBALANCED, "is not a minimum: a force of %.2g remains; %s", force,
              minimises
                  ? "take the end of a minimisation with more steps or a lower force_tolerance"
                  : "end the run with a stage of dynamics = fire");
}

bool cg_response_may_be_at_rest(cg_response *response)
{
    const cg_tissue *tissue = &response->snapshot.tissue;
    const double spacing = cg_tissue_spacing(tissue);
    for (int32_t corner = 0; corner < cg_corner_count(&tissue->mesh); corner++)
        if (length_of(side_at(tissue, corner)) < NO_LENGTH * spacing) {
            pronounce_kink(response, corner);
            return false;
        }
    const double stiffness = cg_hessian_typical_diagonal(&response->hessian);
    if (largest_force(response) <= LARGEST_FORCE * stiffness * spacing)
        return true;
    explain_forces(response);
    return false;
}

static void judge_step(cg_response *response, const cg_tissue *after)
{
    const cg_tissue *before = &response->snapshot.tissue;
    const double longest = LONGEST_STEP * cg_tissue_spacing(before);
    int32_t vanishing = -1;
    for (int32_t corner = 0; corner < cg_corner_count(&before->mesh); corner++) {
        const cg_xy side = side_at(before, corner), moved = side_at(after, corner);
        if (!(length_of(cg_xy_sub(moved, side)) <= longest)) {
            explain_forces(response);
            return;
        }
        if (cg_xy_dot(side, moved) < cg_xy_dot(side, side) / 2)
            vanishing = corner;
    }
    if (vanishing >= 0)
        pronounce_kink(response, vanishing);
}

/* Fills in the relaxed Hessian, or gives a verdict. */
static bool take_newton_step(cg_response *response, double *step, cg_error *error)
{
    const cg_tissue *tissue = &response->snapshot.tissue;
    cg_tissue after = *tissue;
    if (!cg_find_displacement(response, response->hessian.force, step, error) ||
        !CG_NEW(after.position, cg_tissue_points(tissue), error))
        return false;
    for (int32_t point = 0; point < cg_tissue_points(tissue); point++)
        after.position[point] =
            cg_xy_add(tissue->position[point], cg_entry_of(&response->hessian, step, point));
    judge_step(response, &after);
    const bool ok = response->verdict != CG_RIGID ||
                    cg_hessian_create(&response->relaxed, &after, &response->conditions, error);
    free(after.position);
    return ok;
}

static void judge_soft_mode(cg_response *response, const double *mode)
{
    const double before = cg_hessian_curvature(&response->hessian, mode);
    const double after = cg_hessian_curvature(&response->relaxed, mode);
    if (fabs(after) <= NO_EIGENVALUE * response->stiffness ||
        fabs(after - before) > LARGEST_SOFTENING * fabs(before))
        pronounce(response, CG_FLOPPY,
                  "is floppy: it has a mode whose eigenvalue, %.2g, cannot be told from 0 while a "
                  "force of %.2g remains",
                  before, largest_force(response));
    else if (after < 0)
        pronounce(response, CG_SADDLE,
                  "is not a minimum but a saddle: its forces balance, but it has a mode with the "
                  "eigenvalue %.2g; disturb it and minimise again",
                  after);
}

bool cg_response_judge(cg_response *response, cg_error *error)
{
    if (!cg_require_solvers(error))
        return false;
    if (!cg_response_may_be_at_rest(response))
        return true;
    double *vector = NULL;
    response->factor = cg_factor_create(&response->hessian, error);
    bool ok = response->factor &&
              cg_factorise(response->factor, NO_EIGENVALUE * response->stiffness, error) &&
              CG_NEW(vector, cg_hessian_order(&response->hessian), error) &&
              take_newton_step(response, vector, error);
    if (ok && response->verdict == CG_RIGID) {
        ok = cg_find_soft_mode(response, vector, error);
        if (ok)
            judge_soft_mode(response, vector);
    }
    free(vector);
    return ok;
}
