/* Compares a back end with the scalar CPU code, which is the plainest reading of the kernels. */
#pragma once

#include "cellgpu/engine.h"

typedef struct {
    const char *name;
    cg_model model;
    cg_repair_mode repair;
    bool relaxed;
    int32_t cells;
    int64_t steps;
    cg_geometry geometry;
    bool together; /* beside a second tissue, as in a sweep */
    cg_dynamics_kind kind;
    cg_features features; /* of a stage, and of the tissue's edges */
    bool samples;
} cg_selftest_case;

enum { CG_SELFTEST_CASES = 25 };
extern const cg_selftest_case cg_selftest_cases[CG_SELFTEST_CASES];

typedef struct {
    bool identical;    /* bit for bit */
    bool agrees;       /* to rounding */
    double difference; /* the largest; infinite if a value is not finite or the meshes differ */
    int64_t rearrangements, t3s;
    double seconds_per_step;
} cg_selftest_result;

bool cg_selftest_run(const cg_selftest_case *test, const cg_hardware *hardware,
                     cg_selftest_result *result, cg_error *error);

/* A few milliseconds of it, with the passes of these conditions, before a run trusts a GPU. Fails
 * if the two do not agree. */
bool cg_selftest_briefly(const cg_tissue *tissue, const cg_conditions *conditions,
                         const cg_hardware *hardware, cg_error *error);
