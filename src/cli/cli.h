/* The commands, and what they share. */
#pragma once

#include "cellgpu/files.h"
#include "cellgpu/recording.h"

typedef enum {
    CG_OPTION_SET,
    CG_OPTION_OUTPUT,
    CG_OPTION_OVERWRITE,
    CG_OPTION_RESUME,
    CG_OPTION_WALLTIME,
    CG_OPTION_SHARD,
    CG_OPTION_SLURM,
    CG_OPTION_JOBS,
    CG_OPTION_QUIET,
    CG_OPTION_QUICK,
    CG_OPTION_CELLS,
    CG_OPTION_PLOT,
    CG_OPTION_X,
    CG_OPTION_Y,
    CG_OPTION_CAGE,
    CG_OPTION_STAGE,
    CG_OPTION_TYPE,
    CG_OPTION_FROM,
    CG_OPTION_MAX,
    CG_OPTION_SAMPLES,
    CG_OPTION_BINS,
    CG_OPTION_Q,
    CG_OPTION_RADIUS,
    CG_OPTION_MODES,
    CG_OPTION_FRAME,
    CG_OPTION_EVERY,
    CG_OPTION_COLOR,
    CG_OPTION_RANGE,
    CG_OPTION_DIRECTORS,
    CG_OPTION_MODE,
    CG_OPTION_WINDOW,
    CG_OPTION_WIDTH,
    CG_OPTION_FPS,
    CG_OPTION_COUNT
} cg_option_id;

typedef struct {
    const char *name, *value_name; /* no value_name for a flag */
    char letter;
    const char *help;
} cg_option;

typedef struct cg_command cg_command;

typedef struct {
    const char *option[CG_OPTION_COUNT]; /* NULL if absent, and "" for a flag that is present */
    cg_list overrides;                   /* every --set, as const char * */
    char *const *operands;
    int operand_count;
    const cg_command *commands; /* all of them, for help to describe */
} cg_arguments;

struct cg_command {
    const char *name, *operands, *help, *examples;
    uint64_t options; /* a bit for each cg_option_id */
    int fewest_operands, most_operands;
    bool (*run)(const cg_arguments *arguments, cg_error *error);
};

extern const cg_option cg_options[CG_OPTION_COUNT];
extern const cg_command cg_commands[]; /* ends in one with no name */

bool cg_command_run(const cg_arguments *arguments, cg_error *error);
bool cg_command_check(const cg_arguments *arguments, cg_error *error);
bool cg_command_info(const cg_arguments *arguments, cg_error *error);
bool cg_command_selftest(const cg_arguments *arguments, cg_error *error);
bool cg_command_bench(const cg_arguments *arguments, cg_error *error);
bool cg_command_sweep(const cg_arguments *arguments, cg_error *error);
bool cg_command_analyze(const cg_arguments *arguments, cg_error *error);
bool cg_command_render(const cg_arguments *arguments, cg_error *error);
bool cg_command_export(const cg_arguments *arguments, cg_error *error);
bool cg_command_help(const cg_arguments *arguments, cg_error *error);

const cg_command *cg_find_command(const cg_command *commands, const char *name, cg_error *error);
void cg_print_overview(const cg_command *commands, FILE *stream);
void cg_print_command_help(const cg_command *command);
void cg_print_manual(const cg_command *commands);

#define CG_EXIT_STATUSES                                                                           \
    "0 done, 1 the run failed, 2 bad usage or input,\n75 stopped early with a checkpoint."

/* The version, compiler, processor and GPUs. */
void cg_print_machine(void);

/* The config that the first operand, --set and -o describe. It is complete unless it is a sweep. */
bool cg_config_of_arguments(const cg_arguments *arguments, cg_config *config, cg_error *error);

/* Each leaves the value as it is if the option is absent. */
bool cg_option_real(const cg_arguments *arguments, cg_option_id id, double lowest, double highest,
                    double *value, cg_error *error);
bool cg_option_count(const cg_arguments *arguments, cg_option_id id, double lowest, double highest,
                     int64_t *value, cg_error *error);

/* From --frame and --every. By default it is all frames if the output takes many, else the last. */
bool cg_option_frames(const cg_arguments *arguments, const cg_recording *recording, bool takes_many,
                      cg_frame_range *frames, cg_error *error);

/* Refuses an output that is an input, or that exists without --overwrite. */
bool cg_check_output(const cg_arguments *arguments, const char *path, cg_error *error);

/* Prints a line to standard error, clearing any progress line first. A cg_notes. */
void cg_say(const char *message);

/* Replaces the progress line of a terminal. An empty one clears it. */
void cg_show_status(const char *line);

/* Such as "3.2 s" or "4 h 05 min". */
cg_label cg_print_duration(double seconds);
