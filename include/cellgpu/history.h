/* The numbers that a trajectory holds for the whole tissue, step by step. */
#pragma once

#include "cellgpu/recording.h"

enum { CG_MOST_OBSERVABLES = 32 };

typedef struct {
    char name[CG_MOST_OBSERVABLES][32];
    int count;
} cg_observables;

/* All that a file may hold, "time" first. The scalars are among them. */
cg_observables cg_list_observables(void);

typedef enum { CG_OF_FRAMES, CG_OF_SCALARS } cg_history_source;

bool cg_has_history(const cg_recording *recording, cg_history_source source, const char *name);

typedef struct {
    int64_t count;
    double *step, *value; /* by rising step */
} cg_history;

/* It is empty if the file lacks it. Destroy it whatever the outcome. */
bool cg_history_read(const cg_recording *recording, cg_history_source source, const char *name,
                     cg_history *history, cg_error *error);
void cg_history_destroy(cg_history *history);
