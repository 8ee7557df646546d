/* The two boxes give the map exactly, but for the whole lengths that the run took off the tilt in
 * between. The protocol gives their number, for which a rough sum is enough. */
#include "affine.h"

#include <inttypes.h>

#include "cellgpu/integers.h"

enum { MOST_PIECES = 1024 };

/* The mean of a rate over the steps from `start` to `end`, counted from the stage's first. */
static double mean_rate(const cg_stage *stage, cg_key_id key, int64_t start, int64_t end)
{
    const cg_ramp *ramp = stage->ramp[key];
    if (!ramp)
        return *(const double *)((const char *)&stage->values + cg_keys[key].offset);
    const double share = (double)(start + end - 1) / 2 / (double)stage->values.steps;
    return (1 - share) * ramp->from + share * ramp->to;
}

/* The simple shear of a stage's first steps. */
static double strain_after(const cg_stage *stage, int64_t steps)
{
    const cg_conditions *d = &stage->values.conditions;
    const cg_deformation_rates *plan = &d->deform;
    const double time = (double)steps * d->dt;
    const int64_t increments = cg_larger(steps - 1, 0) / plan->increment_every;
    return mean_rate(stage, CG_KEY_SHEAR_RATE, 0, steps) * time +
           plan->shear_amplitude * sin(2 * M_PI * time / plan->shear_period) +
           plan->shear_increment * (double)increments;
}

typedef struct {
    double tilt, aspect; /* xy / Lx and Ly / Lx */
} box_shape;

static void follow_stage(const cg_stage *stage, int64_t start, int64_t end, box_shape *shape)
{
    const cg_conditions *d = &stage->values.conditions;
    const cg_deformation_rates *plan = &d->deform;
    const bool stretches =
        cg_is_used(d, &plan->pure_shear_rate) || cg_is_used(d, &plan->dilation_rate);
    const int64_t piece = 1 + (end - start) / (stretches ? MOST_PIECES : 1);
    for (int64_t from = start, to; from < end; from = to) {
        to = cg_smaller(from + piece, end);
        const double stretch =
            mean_rate(stage, CG_KEY_PURE_SHEAR_RATE, from, to) * (double)(to - from) * d->dt;
        const double swell = mean_rate(stage, CG_KEY_DILATION_RATE, from, to) * d->dt / 2;
        shape->tilt += (strain_after(stage, to) - strain_after(stage, from)) * shape->aspect *
                       exp(-stretch - swell);
        shape->aspect *= exp(-2 * stretch);
    }
}

bool cg_find_affine_map(const cg_config *config, cg_box_at from, cg_box_at to, cg_deformation *map,
                        cg_error *error)
{
    /* An open tissue's box is only for its mesh, and carries nothing along. */
    *map = (cg_deformation){1, 1, 0};
    if (cg_config_edges(config) & CG_OPEN)
        return true;
    const double first_tilt = from.box.xy / from.box.lx, last_tilt = to.box.xy / to.box.lx;
    box_shape shape = {first_tilt, from.box.ly / from.box.lx};
    for (size_t k = 0; k < config->stage_count; k++) {
        const cg_conditions *d = &config->stages[k].values.conditions;
        const int64_t start = cg_larger(from.step, d->first_step),
                      end = cg_smaller(to.step, d->last_step);
        if (start < end)
            follow_stage(&config->stages[k], start - d->first_step, end - d->first_step, &shape);
    }
    const double laps = rint(shape.tilt - last_tilt);
    *map = (cg_deformation){to.box.lx / from.box.lx, to.box.ly / from.box.ly,
                            (last_tilt - first_tilt + laps) * to.box.lx / from.box.ly};
    return fabs(shape.tilt - last_tilt - laps) < 0.25 ||
           cg_reject(error,
                     "its config does not tell how the box got from step %" PRId64
                     " to step %" PRId64 ", so displacements are not defined",
                     from.step, to.step);
}
