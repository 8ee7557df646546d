/* The `measure` functions of linear response. */
#pragma once

#include "measurement.h"

bool cg_measure_moduli(cg_measurement *measurement, cg_error *error);
bool cg_measure_modes(cg_measurement *measurement, cg_error *error);
bool cg_measure_density_of_states(cg_measurement *measurement, cg_error *error);
