/* What the config's files share. The named sections are [stage NAME], [type NAME], [wall NAME] and
 * [tension]. */
#pragma once

#include "cellgpu/config.h"

/* Each reads config.lines into the config, and names the line of any mistake. */
bool cg_resolve_stages(cg_config *config, cg_error *error);
bool cg_resolve_types(cg_config *config, cg_error *error);
bool cg_resolve_walls(cg_config *config, cg_error *error);

/* Gives a stage the rates of each type. */
void cg_resolve_population(const cg_config *config, cg_stage *stage);

/* The stage's population if it stopped no type's own rate. */
cg_population_rules cg_unstopped_population(const cg_config *config, const cg_stage *stage);

/* The prerequisites that a type meets throughout the run, and in one stage. */
cg_prerequisites cg_prerequisites_of_type(const cg_config *config, int type);
cg_prerequisites cg_prerequisites_in_stage(const cg_config *config, const cg_stage *stage,
                                           int type);

/* A config with no [type] section has one kind of cell: types[0], which is blank. */
static inline int cg_kinds_of_cell(const cg_config *config)
{
    return config->type_count ? config->type_count : 1;
}

/* Refuses values that do not go together as a stage begins. The stages must be resolved. */
bool cg_check_stages(const cg_config *config, cg_error *error);

bool cg_check_edges(const cg_config *config, cg_error *error);

bool cg_same_ablation(const cg_stage *a, const cg_stage *b);

/* Whether they have the same walls in the same order, whatever their names. */
bool cg_same_walls(const cg_config *a, const cg_config *b);

/* Refuses a stage that the walls cannot stand. */
bool cg_check_walls(const cg_config *config, const cg_stage *stage, cg_error *error);

/* The value of a CG_VALUE_REAL key. In a stage that ramps it, this is the first. */
static inline double cg_real_value(const cg_config *config, cg_key_id key)
{
    return *(const double *)((const char *)config + cg_keys[key].offset);
}

double cg_last_value(const cg_stage *stage, cg_key_id key);

/* The NAME of a section "kind NAME", or NULL if it is of another kind. */
const char *cg_section_name(const char *section, const char *kind);

bool cg_section_is_named(const char *section);

/* Lists of cg_config_line. Putting a line replaces one of the same name. */
cg_config_line *cg_find_line(const cg_list *lines, const char *section, const char *name);
bool cg_put_line(cg_list *lines, const char *section, const char *name, const char *text,
                 const char *place, cg_error *error);
void cg_line_destroy(cg_config_line *line);

bool cg_config_defaults(cg_config *config, const char *path, cg_error *error);
bool cg_find_key(const char *section, const char *name, cg_key_id *found, cg_error *error);

/* By its bare name, or by what papers and other programs call it. NULL if there is none. */
const cg_key *cg_key_called(const char *name);
const cg_key *cg_key_with_alias(const char *name);

/* Takes "section.key", or a bare key of any section. */
bool cg_find_any_key(const char *name, cg_key_id *found, cg_error *error);

static inline bool cg_holds_a_path(const cg_key *key)
{
    return key && (key->kind == CG_VALUE_PATH || key->kind == CG_VALUE_CHOICE_OR_PATH);
}

static inline bool cg_blame_line(const cg_config_line *line, cg_error *error)
{
    return cg_blame(error, line->setting.place);
}

/* Refuses a combination of keys, at the place of the first if it was given, else of the second. */
static inline bool cg_refuse(const cg_config *stage, cg_key_id key, cg_key_id or_key,
                             const char *why, cg_error *error)
{
    cg_error_set(error, CG_BAD_INPUT, "%s", why);
    const cg_key_id given = cg_config_is_given(stage, key) ? key : or_key;
    return cg_config_is_given(stage, given) ? cg_config_blame(stage, given, error)
                                            : cg_blame(error, stage->path);
}
