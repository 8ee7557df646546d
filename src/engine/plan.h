/* A stage's conditions, resolved once into its features and the passes of its step. */
#pragma once

#include "backend.h"
#include "cellgpu/engine.h"

/* A set of passes, as bits. They run from the lowest up. */
typedef uint32_t cg_pass_set;

typedef struct {
    cg_features features;
    int64_t wrap_every, sort_every; /* the second is 0 for never */
    cg_pass_set every_step, at_a_census, at_a_sample, with_many_flips;
} cg_plan;

/* The features of the stage itself, and of the model and the precision. */
cg_features cg_features_of(const cg_conditions *conditions, cg_model model, double a0,
                           cg_precision precision);

cg_plan cg_make_plan(const cg_tissue *tissue, const cg_conditions *conditions,
                     cg_precision precision);

/* The passes of the step with this number. */
cg_pass_set cg_passes_of_step(const cg_plan *plan, const cg_conditions *conditions, int64_t step);

/* Those of a stage and of the tissue together. */
cg_features cg_features_with(const cg_tissue *tissue, const cg_conditions *conditions,
                             cg_precision precision);
