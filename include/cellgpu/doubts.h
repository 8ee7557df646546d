/* Values of a config that are accepted, but are probably not what was meant. */
#pragma once

#include "cellgpu/config.h"

typedef struct {
    cg_key_id key;
    cg_label place;
    char remark[640]; /* such as "t1_length has no effect, since it needs model = avm" */
    bool is_routine;  /* the effective config would list this value unasked */
} cg_idle_value;

/* Appends a cg_idle_value for each given value of a complete config that has no effect. */
bool cg_config_find_idle_values(const cg_config *config, cg_list *found, cg_error *error);

/* What a start's file turned out to hold, and need not be drawn. */
typedef struct {
    bool types, velocities;
} cg_brought;

/* Whether the seed can change the result. */
bool cg_config_has_chance(const cg_config *config, cg_brought brought);

/* Says how each count such as 10.000 was read. The config need not be complete. */
void cg_config_warn_of_counts(const cg_config *config, cg_notes notes);

/* The same for the counts in one text, which may be a list or a range. `place` may be NULL. */
void cg_warn_of_counts(const char *place, const char *name, const char *text, cg_notes notes);
