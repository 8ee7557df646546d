/* Wall-clock time. */
#pragma once

/* Seconds from an arbitrary start; never runs backwards. */
double cg_seconds(void);
