/* Checkpoints: the exact state of a run, beside its trajectory. */
#pragma once

#include "cellgpu/config.h"
#include "cellgpu/files.h"

enum { CG_NEWEST_CHECKPOINT, CG_PREVIOUS_CHECKPOINT, CG_CHECKPOINTS_KEPT };

cg_path cg_checkpoint_path(const cg_config *config, int age);

/* The newest checkpoint becomes the previous one only once the
 * new one is safely on disk. */
bool cg_checkpoint_write(const cg_config *config, const cg_tissue *tissue, cg_error *error);

typedef struct {
    cg_tissue tissue;
    char *config_text;
} cg_checkpoint;

/* Fails if anything in it is damaged. Either way, it must be destroyed. */
bool cg_checkpoint_read(const char *path, cg_checkpoint *checkpoint, cg_error *error);
void cg_checkpoint_destroy(cg_checkpoint *checkpoint);
