#include "plan.h"

#include "kernels/physics/protocol.h"

_Static_assert(CG_PASS_COUNT <= 8 * sizeof(cg_pass_set), "widen cg_pass_set");

static cg_features only_if(bool condition, cg_features features)
{
    return condition ? features : 0;
}

cg_features cg_features_to_add(const cg_conditions *conditions)
{
    const uint32_t traits = cg_traits_of(conditions->kind);
    return only_if(traits & CG_COASTS, CG_MOMENTA) | only_if(traits & CG_CONTROLLED, CG_RANKS) |
           only_if(cg_population_changes(&conditions->population), CG_LINEAGE) |
           only_if(cg_cells_grow(&conditions->population), CG_OWN_VALUES << CG_A0);
}

cg_features cg_features_of(const cg_conditions *conditions, cg_model model, double a0,
                           cg_precision precision)
{
    const uint32_t traits = cg_traits_of(conditions->kind);
    const bool aligns = cg_is_used(conditions, &conditions->self_alignment) ||
                        cg_is_used(conditions, &conditions->neighbour_alignment);
    const bool swells = cg_swelling_after(conditions, a0, conditions->first_step) != 1 ||
                        cg_swelling_after(conditions, a0, conditions->last_step - 1) != 1;
    cg_features features = only_if(conditions->pinned_types, CG_PINS) |
                           only_if(conditions->line_tension, CG_SIDE_TERMS) |
                           only_if(conditions->wall_count, CG_WALLS) |
                           only_if(cg_has_body_force(conditions), CG_BODY_FORCE) |
                           only_if(aligns && traits & CG_PROPELLED, CG_ALIGNMENT) |
                           only_if(traits & CG_CONTROLLED, CG_CONTROL) |
                           only_if(cg_deforms(conditions) || swells, CG_DEFORMS);
    features |= features || conditions->kind != CG_ACTIVE ? CG_GENERAL : CG_PLAIN;
    features |= only_if(cg_population_changes(&conditions->population), CG_EVENTS);
    features |= only_if(features & (CG_DEFORMS | CG_EVENTS) || conditions->ramp_count > 0 ||
                            traits & CG_MINIMISES,
                        CG_VARIES);
    /* In SPV the stress and the energy of the sides come with the force. */
    features |=
        only_if(conditions->observes_force || conditions->observes_velocity ||
                    (model == CG_SPV && (conditions->observes_stress || features & CG_SIDE_TERMS)),
                CG_OBSERVES_POINTS);
    return features | only_if(conditions->observes_force, CG_OBSERVES_FORCE) |
           only_if(conditions->observes_velocity, CG_OBSERVES_VELOCITY) |
           only_if(conditions->observes_stress, CG_OBSERVES_STRESS) |
           only_if(model == CG_AVM, CG_POLYGONS) |
           only_if(model == CG_AVM && conditions->collisions == CG_COLLIDE_ALWAYS, CG_COLLISIONS) |
           only_if(precision == CG_SINGLE_PRECISION, CG_FIXED_POINT);
}

/* About the steps in which a free cell would cross four others, or shear tilt the box by a quarter.
 * Wrapping rounds positions, so this may owe nothing to sorting or to output. */
static int64_t steps_to_mix(const cg_tissue *tissue, const cg_conditions *conditions)
{
    const cg_deformation_rates *deform = &conditions->deform;
    const bool is_propelled = cg_traits_of(conditions->kind) & CG_PROPELLED;
    double speed = is_propelled ? 0 : 0.1 * tissue->first_spacing;
    for (int32_t cell = 0; is_propelled && cell < tissue->mesh.cells; cell++)
        speed = fmax(speed, cg_cell_value(&tissue->parameter[CG_V0], cell));
    speed += conditions->mobility * hypot(conditions->body_force_x, conditions->body_force_y);
    const double thousands = 4 * tissue->first_spacing / (speed * conditions->dt) / 1000;
    if (deform->shear_increment != 0)
        return deform->increment_every;
    const double most =
        cg_deforms(conditions) || cg_population_changes(&conditions->population) ? 1 : 100;
    return (int64_t)fmax(1, fmin(1000 * floor(fmax(1, fmin(most, thousands))),
                                 0.25 / fabs(deform->shear_rate * conditions->dt)));
}

static cg_pass_set passes_with(cg_features features, cg_timing timing)
{
    cg_pass_set set = 0;
    for (int pass = 0; pass < CG_PASS_COUNT; pass++)
        if (cg_passes[pass].timing == timing &&
            (features & cg_passes[pass].needs) == cg_passes[pass].needs)
            set |= 1U << pass;
    return set;
}

/* With a rim the number of vertices varies, and the plain move knows nothing of the outside. */
cg_features cg_features_with(const cg_tissue *tissue, const cg_conditions *conditions,
                             cg_precision precision)
{
    cg_features features =
        tissue->features |
        cg_features_of(conditions, tissue->model, tissue->parameter[CG_A0].uniform, precision);
    if (cg_has_free_edges(tissue))
        features = (features & ~(cg_features)CG_PLAIN) | CG_GENERAL | CG_COLLISIONS | CG_VARIES;
    return features;
}

cg_plan cg_make_plan(const cg_tissue *tissue, const cg_conditions *conditions,
                     cg_precision precision)
{
    cg_plan plan = {.features = cg_features_with(tissue, conditions, precision),
                    .wrap_every = steps_to_mix(tissue, conditions)};
    /* Finite cells have a move pass of their own. */
    plan.features = cg_has_discs(tissue)
                        ? (plan.features & ~(cg_features)(CG_PLAIN | CG_GENERAL)) | CG_DISCS
                        : plan.features | CG_NO_DISCS;
    enum { MANY_TERMS = 16384 };
    plan.features |= only_if(plan.features & CG_CONTROL && cg_tissue_points(tissue) >= MANY_TERMS,
                             CG_MANY_TERMS);
    plan.sort_every = conditions->sort_every == CG_AUTO ? plan.wrap_every : conditions->sort_every;
    plan.every_step = passes_with(plan.features, CG_EVERY_STEP);
    plan.at_a_census = passes_with(plan.features, CG_AT_A_CENSUS);
    plan.at_a_sample = passes_with(plan.features, CG_AT_A_SAMPLE);
    plan.with_many_flips =
        passes_with(plan.features | CG_MANY_FLIPS, CG_EVERY_STEP) & ~plan.every_step;
    assert(plan.every_step >> CG_PASS_REPAIR == 1);
    return plan;
}

cg_pass_set cg_passes_of_step(const cg_plan *plan, const cg_conditions *conditions, int64_t step)
{
    const bool has_census = cg_is_due(CG_AT_A_CENSUS, CG_EVENTS, plan->features, conditions, step);
    const bool has_sample = cg_is_due(CG_AT_A_SAMPLE, CG_ALWAYS, plan->features, conditions, step);
    return plan->every_step | (has_census ? plan->at_a_census : 0) |
           (has_sample ? plan->at_a_sample : 0);
}
