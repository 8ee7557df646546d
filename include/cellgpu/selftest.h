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
    bool general;  /* with line tension, pins, alignment and shear */
    bool populous; /* with division, death and growth */
} cg_selftest_case;

enum { CG_SELFTEST_CASES = 16 };
extern const cg_selftest_case cg_selftest_cases[CG_SELFTEST_CASES];

typedef struct {
    bool identical;    /* bit for bit */
    bool agrees;       /* to rounding */
    double difference; /* the largest; infinite if a value is not finite or the meshes differ */
    int64_t rearrangements;
    double seconds_per_step;
} cg_selftest_result;

bool cg_selftest_run(const cg_selftest_case *test, const cg_hardware *hardware,
                     cg_selftest_result *result, cg_error *error);

/* A few milliseconds of it, before a run trusts a GPU. Fails if the two do not agree. */
bool cg_selftest_briefly(cg_model model, const cg_hardware *hardware, cg_error *error);
