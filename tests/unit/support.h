/* What the unit tests share. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "cellgpu/engine.h"

/* Declares a test. */
#define TEST(name) static void name(void **state __attribute__((unused)))

/* Holds the message of a call that fails. */
extern cg_error failure;
void assert_ok(bool succeeded);

/* Fails on NaN too. */
void assert_near(double found, double expected, double tolerance);

/* A relaxed tissue in a tilted box, in which all six parameters differ from cell to cell. */
cg_tissue mixed_tissue(cg_model model, int32_t cells, uint64_t seed);

cg_conditions usual_conditions(double dt);
cg_engine *cpu_engine(cg_tissue *tissue, cg_conditions conditions);
