/* Progress: one changing line on a terminal, and ever sparser lines in a log. */
#pragma once

#include "cellgpu/frame.h"
#include "cli.h"

typedef struct {
    bool on_terminal;
    int64_t first_step, last_step;
    double started, next_report; /* by cg_seconds() */
    double cell_steps;
} cg_meter;

cg_meter cg_meter_start(int64_t first_step, int64_t last_step, bool quiet);
bool cg_meter_is_due(const cg_meter *meter);

/* `cost` is how long the frame took to update, which reports keep to a small share of the run. */
void cg_meter_report(cg_meter *meter, const cg_frame *frame, double cost);

/* Shows the progress of the tasks that follow, which come in `parts`, unless --quiet is given. */
void cg_meter_watch(const cg_arguments *arguments, int64_t parts);
