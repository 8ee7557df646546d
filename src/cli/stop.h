/* Requests to stop early: SIGTERM, SIGINT, SIGUSR1 and --walltime. */
#pragma once

#include "cli.h"

/* Starts the wall clock and catches the signals. */
bool cg_stop_watch(const cg_arguments *arguments, cg_error *error);

/* While nothing would be lost, as during a long start-up, a signal ends the process at once. */
void cg_stop_at_once(bool at_once);

/* Such as "SIGTERM", or NULL if the work should go on. */
const char *cg_stop_reason(void);

/* Whether it was SIGUSR1, Slurm's warning, after which the job has two minutes to requeue itself.
 */
bool cg_stop_is_for_requeue(void);
