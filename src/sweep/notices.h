/* How shards tell each other that they have ended: an empty file each, all read in one listing. */
#pragma once

#include "cellgpu/sweep.h"

typedef struct {
    cg_shard shard;
    uint64_t digest; /* of the rows that it wants in summary.csv */
} cg_notice;

bool cg_notice_post(const cg_sweep *sweep, cg_notice notice, cg_error *error);

/* Replaces what the list of cg_notice held, in order of shard. */
bool cg_notices_list(const cg_sweep *sweep, cg_list *notices, cg_error *error);
