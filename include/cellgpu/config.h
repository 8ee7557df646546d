/* The settings of a run. One table of keys drives the reader, `check`, --help and the manual. */
#pragma once

#include <stdio.h>
#include <string.h>

#include "cellgpu/engine.h"
#include "cellgpu/fields.h"
#include "cellgpu/memory.h"
#include "cellgpu/region.h"

typedef enum {
    CG_KEY_MODEL,
    CG_KEY_CELLS,
    CG_KEY_SEED,
    CG_KEY_INIT,
    CG_KEY_FRAME,
    CG_KEY_BOX,
    CG_KEY_RESCALE,
    CG_KEY_BOUNDARY,
    CG_KEY_FILL,
    CG_KEY_CELL_RADIUS,
    CG_KEY_FIRST_PARAMETER, /* then the rest of cg_parameter, in order */
    CG_KEY_A0 = CG_KEY_FIRST_PARAMETER + CG_A0,
    CG_KEY_A0_SPREAD = CG_KEY_FIRST_PARAMETER + CG_PARAMETER_COUNT,
    CG_KEY_A0_DISTRIBUTION,
    CG_KEY_DYNAMICS,
    CG_KEY_STEPS,
    CG_KEY_DT,
    CG_KEY_MOBILITY,
    CG_KEY_TEMPERATURE,
    CG_KEY_THERMOSTAT_TIME,
    CG_KEY_FORCE_TOLERANCE,
    CG_KEY_SELF_ALIGNMENT,
    CG_KEY_NEIGHBOUR_ALIGNMENT,
    CG_KEY_BODY_FORCE_X,
    CG_KEY_BODY_FORCE_Y,
    CG_KEY_DEVICE,
    CG_KEY_CUDA_GRAPH,
    CG_KEY_CUDA_GEOMETRY,
    CG_KEY_THREADS,
    CG_KEY_SIMD,
    CG_KEY_PRECISION,
    CG_KEY_REPAIR,
    CG_KEY_T1_LENGTH,
    CG_KEY_LEAST_CONTACT,
    CG_KEY_COLLISIONS,
    CG_KEY_SPLIT_LENGTH,
    CG_KEY_SORT_EVERY,
    CG_KEY_SHEAR_RATE,
    CG_KEY_SHEAR_AMPLITUDE,
    CG_KEY_SHEAR_PERIOD,
    CG_KEY_PURE_SHEAR_RATE,
    CG_KEY_DILATION_RATE,
    CG_KEY_SHEAR_INCREMENT,
    CG_KEY_INCREMENT_EVERY,
    CG_KEY_DIVISION_RATE,
    CG_KEY_DEATH_RATE,
    CG_KEY_GROWTH_RATE,
    CG_KEY_DIVISION_SIZE,
    CG_KEY_T2_AREA,
    CG_KEY_KEEP_DENSITY,
    CG_KEY_CHECK_EVERY,
    CG_KEY_FILE,
    CG_KEY_EVERY,
    CG_KEY_LOG_FRAMES,
    CG_KEY_ORIGINS,
    CG_KEY_ORIGIN_EVERY,
    CG_KEY_SCALARS_EVERY,
    CG_KEY_SAVE,
    CG_KEY_FIELDS,
    CG_KEY_COMPRESSION,
    CG_KEY_CHECKPOINT_EVERY,
    CG_KEY_COUNT
} cg_key_id;

typedef enum {
    CG_INIT_RELAXED,
    CG_INIT_RANDOM,
    CG_INIT_HEXAGONAL,
    CG_INIT_SQUARE,
    CG_INIT_FILE
} cg_init;

typedef enum { CG_UNIFORM_SPREAD, CG_NORMAL_SPREAD } cg_distribution;

/* One key's value as text, and where it came from. */
typedef struct {
    char *text;  /* NULL if the key has no value */
    char *place; /* such as "glass.ini:12"; NULL for a default */
} cg_setting;

typedef struct {
    const char *name;
    double fraction; /* 0 if it has none */
    cg_region region;
    bool pinned;
    double a0_spread;
    bool sets[CG_PARAMETER_COUNT];
    double parameter[CG_PARAMETER_COUNT];
    cg_life life;
    const cg_setting *setting[CG_KEY_COUNT]; /* NULL where it has no value of its own */
} cg_cell_type;

/* A line of [sweep], [stage NAME], [type NAME], [wall NAME] or [tension], as it was written. The
 * section's own line has an empty name. */
typedef struct {
    char *section, *name;
    cg_setting setting;
} cg_config_line;

typedef struct cg_stage cg_stage;

typedef enum { CG_PERIODIC_BOX, CG_OPEN_PLANE, CG_BOX_WITH_HOLES } cg_boundary;

typedef struct {
    cg_model model;
    int64_t cells;
    cg_init init;
    int64_t frame;
    cg_box box;
    bool rescale;
    cg_boundary boundary;
    cg_region fill;
    double cell_radius;
    double parameter[CG_PARAMETER_COUNT];
    double a0_spread;
    cg_distribution a0_distribution;
    int64_t steps;

    cg_conditions conditions;
    cg_hardware hardware;
    int64_t every, log_frames, origins, origin_every, scalars_every;
    bool save;
    cg_fields fields;
    int64_t compression;
    double checkpoint_every;

    cg_setting setting[CG_KEY_COUNT];
    const char *path;     /* of the config file; not owned */
    cg_list lines, sweep; /* cg_config_line */

    /* Filled in when the config is completed. */
    cg_stage *stages;
    size_t stage_count;
    int64_t total_steps;
    bool has_scalars;
    cg_cell_type *types;
    int type_count;
    double *line_tension;
    uint32_t pinned_types;
    cg_wall *walls;
    int wall_count;
} cg_config;

struct cg_stage {
    const char *name; /* NULL for the one stage of a config that names none */
    cg_config values;
    bool sets[CG_KEY_COUNT];
    const cg_ramp *ramp[CG_KEY_COUNT]; /* NULL for a key that is not ramped */
    double start_time;
    double swelling; /* the factor on all lengths that keeps the density as it begins */
    cg_region ablation;
    const char *ablation_place;
};

typedef enum {
    CG_VALUE_CHOICE,
    CG_VALUE_SWITCH,
    CG_VALUE_COUNT,
    CG_VALUE_COUNT_OR_AUTO,
    CG_VALUE_SEED,
    CG_VALUE_REAL,
    CG_VALUE_DURATION,
    CG_VALUE_BOX,
    CG_VALUE_REGION,
    CG_VALUE_DEVICE,
    CG_VALUE_FIELDS,
    CG_VALUE_CHOICE_OR_PATH,
    CG_VALUE_PATH,
} cg_value_kind;

/* What must hold, for one type in one stage, if a key is to have an effect there. */
typedef enum {
    CG_IF_GENERATED,
    CG_IF_FILE,
    CG_IF_CHANCE,
    CG_IF_SPV,
    CG_IF_AVM,
    CG_IF_RIM,
    CG_IF_DISCS,
    CG_IF_ACTIVE,
    CG_IF_FRICTION,
    CG_IF_THERMAL,
    CG_IF_MOBILE,
    CG_IF_BATH,
    CG_IF_NVT,
    CG_IF_FIRE,
    CG_IF_UNPINNED,
    CG_IF_DIRECTORS,
    CG_IF_PERIMETER,
    CG_IF_SPREAD,
    CG_IF_OSCILLATION,
    CG_IF_INCREMENT,
    CG_IF_SECOND_MINIMUM,
    CG_IF_GROWTH,
    CG_IF_TURNOVER,
    CG_IF_CENSUS,
    CG_IF_AREA_CHANGES,
    CG_IF_SAVED,
    CG_IF_ORIGINS,
    CG_IF_SECOND_ORIGIN,
    CG_PREREQUISITE_COUNT
} cg_prerequisite;

/* A set of prerequisites, as bits. */
typedef uint32_t cg_prerequisites;
_Static_assert(CG_PREREQUISITE_COUNT <= 32, "cg_prerequisites needs more bits");

/* Each completes "the key needs". */
extern const char *const cg_prerequisite_names[CG_PREREQUISITE_COUNT];

typedef struct {
    const char *section, *name;
    const char *fallback; /* the default, as a user would write it, or NULL */
    const char *help;
    size_t offset; /* of its value in cg_config */
    cg_value_kind kind;
    double lowest, highest;
    const char *const *choices; /* ends in NULL */
    bool may_change;            /* when a run is resumed */
    enum { CG_STAGE_MAY_NOT_SET, CG_STAGE_MAY_SET, CG_STAGE_MAY_RAMP } in_stage;
    cg_prerequisites needs;      /* to have an effect */
    cg_prerequisites ramp_needs; /* besides, for a ramp to have one */
    bool is_for_edges;           /* see cg_config_lists() */
} cg_key;

extern const cg_key cg_keys[CG_KEY_COUNT];
extern const char *const cg_model_names[];

enum { CG_WALL_KEY_COUNT = 3 };
extern const cg_key cg_wall_keys[CG_WALL_KEY_COUNT];

/* Reads a file, then applies settings of the form "section.key=value". Whether or not it succeeds,
 * the config must be destroyed. */
bool cg_config_read(cg_config *config, const char *path, const char *const *overrides,
                    size_t override_count, cg_error *error);
void cg_config_destroy(cg_config *config);

/* Checks the keys together, and settles the paths. Call it once all keys are set. */
bool cg_config_complete(cg_config *config, cg_error *error);

/* Its two halves. The second checks the stages from number `first` on. */
bool cg_config_complete_but_ramp_ends(cg_config *config, cg_error *error);
bool cg_check_ramp_ends(const cg_config *config, size_t first, cg_error *error);

/* Copies all but the [sweep] section of a config that is not yet complete. */
bool cg_config_copy(cg_config *copy, const cg_config *config, cg_error *error);

/* The same, without the named sections. */
bool cg_config_copy_keys(cg_config *copy, const cg_config *config, cg_error *error);

/* Sets "section.key", where the section may be a named one such as "type soft". */
bool cg_config_set_dotted(cg_config *config, const char *dotted, const char *text,
                          const char *place, cg_error *error);

/* The table's key for "section.key", or NULL. */
const cg_key *cg_key_named(const char *dotted);

/* The number of a [type NAME] section, or -1. */
int cg_config_find_type(const cg_config *config, const char *name);

/* The line [wall NAME] that begins the wall with this number, or NULL. */
const cg_config_line *cg_wall_heading(const cg_config *config, int wall);

/* Prefixes the error with that line and its place, and returns false. */
bool cg_blame_wall(const cg_config *config, int wall, cg_error *error);

/* Whether one of its walls is in the same place, however stiff. */
bool cg_config_has_wall(const cg_config *config, const cg_wall *wall);

/* Whether a type, a spread or growth gives the cells values of their own. */
bool cg_config_varies(const cg_config *config, cg_parameter which);

/* Whether a type's own value of a key holds in a stage. */
bool cg_type_overrules(const cg_cell_type *type, const cg_stage *stage, cg_key_id key);

bool cg_key_parse(const cg_key *key, const char *text, void *value, cg_error *error);

/* Reads and completes what cg_config_text() wrote. It looks for no file, and leaves out the checks
 * of cg_config_complete(), which may have been fewer when the text was written. */
bool cg_config_parse(cg_config *config, const char *text, cg_error *error);

/* Records the number of cells that a file turned out to hold. */
bool cg_config_adopt_cells(cg_config *config, int32_t cells, cg_error *error);

/* Checks and stores one value. `place` is NULL for a value that the program chose. */
bool cg_config_set(cg_config *config, cg_key_id key, const char *text, const char *place,
                   cg_error *error);

static inline bool cg_config_is_given(const cg_config *config, cg_key_id key)
{
    return config->setting[key].place != NULL;
}

/* Whether the run's tissue has CG_RIM. */
bool cg_config_has_rim(const cg_config *config);

/* Whether it starts from a file that may hold polygons, and leaves the boundary to that. */
bool cg_file_sets_boundary(const cg_config *config);
bool cg_config_adopt_boundary(cg_config *config, cg_boundary boundary, cg_error *error);

static inline cg_features cg_config_edges(const cg_config *config)
{
    return (cg_config_has_rim(config) ? CG_RIM : 0) |
           (config->boundary == CG_OPEN_PLANE ? CG_OPEN : 0);
}

/* Whether the effective config has a line for a key. A run without edges leaves out their keys, so
 * that older programs can read its files. */
static inline bool cg_config_lists(const cg_config *config, cg_key_id key)
{
    return !cg_keys[key].is_for_edges || cg_config_is_given(config, key) ||
           cg_config_has_rim(config);
}

static inline bool cg_is_from_command_line(const cg_setting *setting)
{
    return setting->place && strncmp(setting->place, "--set ", strlen("--set ")) == 0;
}

/* Prefixes the error with the place where the key was set, and returns false. */
bool cg_config_blame(const cg_config *config, cg_key_id key, cg_error *error);

/* Checks that a value is within a key's range. */
bool cg_key_check_range(const cg_key *key, double value, cg_error *error);

/* What a key accepts, in words. */
cg_label cg_key_describe(const cg_key *key);

/* The bytes of its value in cg_config. */
size_t cg_key_size(const cg_key *key);

/* Writes every effective value, as a config that repeats the run. */
void cg_config_print(const cg_config *config, FILE *stream);
char *cg_config_text(const cg_config *config, cg_error *error);
