/* How a tissue is to move during one stage of a run. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "kernels/state/walls.h"

/* Rates are of strain per unit time. */
typedef struct {
    double shear_rate, shear_amplitude, shear_period;
    double pure_shear_rate, dilation_rate;
    double shear_increment;
    int64_t increment_every;
} cg_deformation_rates;

/* Rates are per cell and unit time. */
typedef struct {
    double division_rate, death_rate, growth_rate, division_size;
} cg_life;

typedef struct {
    cg_life usual, of_type[CG_MOST_TYPES];
    double t2_area;
    bool keep_density;
    int64_t check_every; /* 0 for never */
} cg_population_rules;

typedef enum { CG_COLLIDE_IF_RIM, CG_COLLIDE_ALWAYS, CG_COLLIDE_NEVER } cg_collision_mode;

/* A value that changes linearly over the stage. */
typedef struct {
    int parameter; /* a cg_parameter, or -1 for the double at `offset` in cg_conditions */
    size_t offset;
    double from, to;
} cg_ramp;
enum { CG_MOST_RAMPS = 20 };

typedef struct {
    uint64_t seed;
    int kind; /* a cg_dynamics_kind */
    double dt, mobility, t1_length, least_contact, split_length;
    cg_collision_mode collisions;
    double temperature, thermostat_time, force_tolerance;
    double self_alignment, neighbour_alignment;
    double body_force_x, body_force_y;
    cg_deformation_rates deform;
    cg_population_rules population;
    cg_repair_mode repair;
    int64_t sort_every; /* 0 for never, or CG_AUTO */

    const double *line_tension; /* [CG_MOST_TYPES][CG_MOST_TYPES], or NULL */
    uint32_t pinned_types;      /* a bit for each */
    int wall_count;
    const cg_wall *walls;           /* on the host */
    const cg_wall_line *wall_lines; /* the engine works them out, for its back end */

    int64_t first_step, last_step;
    bool starts_from_rest; /* it takes over no momenta from the stage before */
    double dt_before;      /* of that stage, if it does; else 0 */
    cg_ramp ramps[CG_MOST_RAMPS];
    int ramp_count;

    bool observes_force, observes_velocity, observes_stress;
    int64_t sample_every; /* 0 for only on request */
} cg_conditions;
