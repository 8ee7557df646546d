/* The Fourier components of the density of points in a periodic box. */
#pragma once

#include "cellgpu/box.h"

/* exp(2 pi i (h s + l t)), where s and t are coordinates in box vectors. h is not negative. */
typedef struct {
    int32_t h, l;
} cg_wave;

/* For each wave, the squared modulus of its sum over the points, which are given as (s, t). */
bool cg_find_wave_powers(const cg_xy *points, int32_t point_count, const cg_wave *waves,
                         size_t wave_count, double *power, cg_error *error);
