/* Finding where an earlier run left off. */
#pragma once

#include "cellgpu/checkpoint.h"

typedef struct {
    cg_config earlier;           /* the one that the trajectory holds */
    int64_t frames, *frame_step; /* of the frames that stay */

    /* Its config_text is NULL if there is none, and the run is computed again from its start. */
    cg_checkpoint checkpoint;
    const cg_stage *stage; /* of the new config: the one that its tissue is in */
    bool is_unusable[CG_CHECKPOINTS_KEPT];
} cg_resumption;

/* Checks the config against the existing trajectory, gives it what the first run took from the init
 * file, and chooses the frames that stay. It changes no file. Whatever the outcome, the resumption
 * must be destroyed. */
bool cg_resumption_plan(cg_resumption *resumption, cg_config *config, cg_error *error);

/* The step of the last frame that stays and is not after `step`, or -1. */
int64_t cg_resumption_frame_before(const cg_resumption *resumption, int64_t step);

/* Reads the newest usable checkpoint, if there is one. It changes no file. */
bool cg_resumption_read(cg_resumption *resumption, const cg_config *config, cg_notes notes,
                        cg_error *error);

/* Renames the unusable checkpoints, or the next one would push a sound one out instead. */
bool cg_resumption_set_aside(const cg_resumption *resumption, const cg_config *config,
                             cg_error *error);

void cg_resumption_destroy(cg_resumption *resumption);
