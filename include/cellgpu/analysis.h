/* Curves and numbers from trajectories. docs/analysis.md defines each. */
#pragma once

#include <stdint.h>
#include <stdio.h>

#include "cellgpu/error.h"
#include "cellgpu/memory.h"

/* A number that is 0 takes its default from the first file. */
typedef struct {
    const char *stage; /* NULL for the last that is saved */
    const char *type;  /* of the cells that count; NULL for all */
    double from;       /* earlier frames are left out */
    double max;        /* the end of the table's first column */
    double q, radius;
    int64_t samples, bins;
    int64_t every;        /* exchanges compare frames this far apart, */
    double interval;      /* which should always be this long */
    int64_t count, frame; /* of modes; and the one frame to take, as cg_pick_frame() counts */
    bool cage, has_frame;
} cg_analysis_options;

enum { CG_MOST_VALUES = 12 };

/* Options that only some quantities have, as bits. */
enum {
    CG_USES_CAGE = 1 << 0,
    CG_USES_Q = 1 << 1,
    CG_USES_RADIUS = 1 << 2,
    CG_USES_BINS = 1 << 3,
    CG_USES_MAX = 1 << 4,
    CG_USES_COUNT = 1 << 5,
    CG_USES_FRAME = 1 << 6, /* it takes one frame of each file */
    CG_USES_TYPE = 1 << 7,
    CG_USES_EVERY = 1 << 8,
    CG_USES_EVERY_ROW = 1 << 9, /* of what was saved, so --samples does not apply */
};

typedef struct cg_measurement cg_measurement;
typedef struct cg_pool cg_pool;
typedef struct cg_drive cg_drive;

/* One of a row's values. In the table, its error follows it. */
typedef struct {
    const char *name, *label; /* in the table, and in a plot */
    bool is_logarithmic;
    double threshold; /* between two phases; or 0 */
    const char *why_undefined;
    /* It and those after it stand behind `samples`, so that older columns keep their places. */
    bool follows_samples;
    bool is_setting; /* it comes from the config, and has no error */
} cg_column;

/* The tissues for which a quantity is defined. */
typedef enum {
    CG_FOR_CONFLUENT, /* one that tiles a periodic box */
    CG_FOR_BULK,      /* one in a periodic box with no walls; it may have gaps */
    CG_FOR_ANY,       /* also with a rim, open, or between walls */
} cg_scope;

typedef struct {
    const char *name, *help;
    cg_scope scope;
    const char *x_name; /* NULL if the result is a single row */
    cg_column columns[CG_MOST_VALUES];
    unsigned uses;
    bool log_x;
    /* Adds one file's samples to the pool, and turns the pooled sums into a row's values. `series`
     * has neither; see series.h. */
    bool (*measure)(cg_measurement *measurement, cg_error *error);
    void (*estimate)(const cg_pool *pool, size_t row, double *values);
    /* What may mislead in a result, or NULL. */
    const char *(*doubt)(const cg_pool *pool);
    const cg_drive *drive; /* if it has a row for each stage that is driven in this way */
} cg_quantity;

extern const cg_quantity cg_quantities[]; /* ends in one with no name */
const cg_quantity *cg_find_quantity(const char *name, cg_error *error);

int cg_count_columns(const cg_quantity *quantity);
bool cg_find_column(const cg_quantity *quantity, const char *name, int *column, cg_error *error);

/* NaN marks a value or an error that is not defined. */
typedef struct {
    double x, samples;
    double value[CG_MOST_VALUES], error[CG_MOST_VALUES];
} cg_result_row;

/* Files that are averaged together, and their result. */
typedef struct {
    cg_list paths;  /* char *, owned */
    cg_list values; /* char *, owned: one for each swept key */
    cg_list rows;   /* cg_result_row */
} cg_group_of_runs;

/* Start it as {0}. */
typedef struct {
    cg_list keys;   /* char *, owned; empty unless it is a sweep */
    cg_list groups; /* cg_group_of_runs */
} cg_study;

bool cg_study_of_files(cg_study *study, char *const *paths, size_t count, cg_error *error);

/* The finished points of a sweep, with the replicas of each as one group. */
bool cg_study_of_sweep(cg_study *study, const char *folder, cg_notes notes, cg_error *error);
void cg_study_destroy(cg_study *study);

bool cg_analyse(const cg_quantity *quantity, cg_analysis_options options, cg_group_of_runs *group,
                cg_notes notes, cg_error *error);

/* In place of the above, for a quantity with a `drive`. A group may be left with no rows. */
bool cg_analyse_driven_stages(const cg_quantity *quantity, cg_analysis_options options,
                              cg_study *study, cg_notes notes, cg_error *error);

void cg_study_print(const cg_study *study, const cg_quantity *quantity, FILE *stream);

/* Curves; or for a single number, a line over one swept key or a phase diagram over two. A
 * negative column stands for the default. */
bool cg_study_plot(const cg_study *study, const cg_quantity *quantity, int column,
                   const cg_analysis_options *options, const char *picture, cg_error *error);
