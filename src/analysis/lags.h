/* Pairs of frames: each time origin, and the frames at the chosen lags after it. */
#pragma once

#include "measurement.h"
#include "tracks.h"

typedef struct {
    int64_t frame;
    int block;
    cg_places places;
    /* With --cage, a cell's neighbours run from first_neighbour[cell] to the next cell's first. */
    int32_t *first_neighbour, *neighbour;
} cg_origin;

typedef struct {
    const cg_measurement *measurement;
    const cg_origin *origin;
    const cg_xy *displacement; /* of each of the origin's cells, as from cg_find_displacements() */
    double lag;
} cg_frame_pair;

/* Adds a pair's sample to the pool. Several threads do this at once, each with its own pool. */
typedef bool (*cg_pair_sampler)(const cg_frame_pair *pair, const void *context, cg_pool *pool,
                                cg_error *error);

/* Up to the lag of --max. The memory that it takes does not grow with the length of the run. */
bool cg_sample_pairs(const cg_measurement *measurement, cg_pair_sampler sample, const void *context,
                     cg_error *error);
