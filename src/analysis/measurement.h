/* One file's part in an analysis: which frames and lags to take, and where their samples go. */
#pragma once

#include "cellgpu/cell_types.h"
#include "pool.h"
#include "shared_values.h"

struct cg_measurement {
    cg_analysis_options *options; /* shared by the files, the first of which fills in defaults */
    cg_recording recording;
    const cg_stage *plan;
    const cg_config *stage; /* the plan's values */
    int64_t first, last;    /* frames */
    /* The first, or the next if that one still has the box of the stage before. It serves as an
     * origin of displacements all the same, since they leave out what the box does. */
    int64_t first_in_box;
    int32_t type;              /* of the cells that count, or CG_EVERY_TYPE */
    int32_t cells, free_cells; /* of that type, in that frame */
    double spacing;            /* of all its cells */
    double free_diffusion;     /* the free cells' mean of v0^2 / (2 dr), or NaN */
    cg_shared_values values;   /* of those cells */
    cg_pool *pool;
    int block;         /* of all its samples, or -1 if it is the only file and is cut into blocks */
    bool is_over_time; /* each frame gives a row of its own, and is not averaged with the others */
    cg_notes notes;
};

/* The block of one of several samples that follow each other in time. */
int cg_block_of(const cg_measurement *measurement, size_t sample, size_t samples);

/* Whether what was saved at this step shows the stage before, in a box of another size. */
bool cg_is_before_swelling(const cg_measurement *measurement, int64_t step);

/* Not so for the frame that ends the stage before, which has that one's forces and velocities. */
static inline bool cg_is_of_this_stage(const cg_measurement *measurement, int64_t frame)
{
    return cg_recording_stage(&measurement->recording, frame) == measurement->plan;
}

/* What the stage lacks for the velocities of its cells, as in "this needs ..."; or NULL. */
const char *cg_why_no_velocities(const cg_measurement *measurement);

/* Appends int64_t, spread evenly in time: time origins, or else frames that show the stage. */
bool cg_choose_frames(const cg_measurement *measurement, bool origins_only, cg_list *frames,
                      cg_error *error);

/* The next multiple of `every` in a series that thins out to 2% apart. */
int64_t cg_next_even_lag(int64_t lag, int64_t every);

/* Leaves out the errors of the lags that are too long for one file's blocks. */
void cg_mark_long_lags(const cg_measurement *measurement, double span);

/* Calls `sample` on each chosen frame. The first goes alone, and may fill in defaults and make
 * notes. The others go on all cores at once, each with a copy of the measurement: they may read the
 * recording and call cg_pool_add(), but must change nothing else. A frame with no cell of the
 * chosen type is skipped, and one of CG_CENTRES_ONLY holds no other cells. */
typedef bool (*cg_sampler)(cg_measurement *measurement, const cg_snapshot *snapshot, int block,
                           cg_error *error);
bool cg_sample_frames(cg_measurement *measurement, cg_snapshot_depth depth, cg_sampler sample,
                      cg_error *error);

/* The same for a sampler that reads its frame itself. `frames` is a list of int64_t. */
typedef bool (*cg_frame_sampler)(cg_measurement *measurement, int64_t frame, int block,
                                 cg_error *error);
bool cg_sample_chosen_frames(cg_measurement *measurement, cg_frame_sampler sample, cg_error *error);
bool cg_sample_listed_frames(cg_measurement *measurement, const cg_list *frames,
                             cg_frame_sampler sample, cg_error *error);

static inline void cg_default_to(double *option, double value)
{
    if (*option == 0)
        *option = value;
}

/* The `measure` and `estimate` functions of the table. */
bool cg_measure_msd(cg_measurement *measurement, cg_error *error);
bool cg_measure_diffusion(cg_measurement *measurement, cg_error *error);
bool cg_measure_scattering(cg_measurement *measurement, cg_error *error);
bool cg_measure_overlap(cg_measurement *measurement, cg_error *error);
bool cg_measure_stress(cg_measurement *measurement, cg_error *error);
bool cg_measure_flow(cg_measurement *measurement, cg_error *error);
bool cg_measure_oscillation(cg_measurement *measurement, cg_error *error);
bool cg_measure_pairs(cg_measurement *measurement, cg_error *error);
bool cg_measure_structure_factor(cg_measurement *measurement, cg_error *error);
bool cg_measure_psi6(cg_measurement *measurement, cg_error *error);
bool cg_measure_neighbours(cg_measurement *measurement, cg_error *error);
bool cg_measure_shapes(cg_measurement *measurement, cg_error *error);
bool cg_measure_means(cg_measurement *measurement, cg_error *error);
bool cg_measure_mixing(cg_measurement *measurement, cg_error *error);
bool cg_measure_aspect_ratios(cg_measurement *measurement, cg_error *error);
bool cg_measure_velocities(cg_measurement *measurement, cg_error *error);
bool cg_measure_exchanges(cg_measurement *measurement, cg_error *error);
bool cg_measure_exchange_rate(cg_measurement *measurement, cg_error *error);

void cg_estimate_means(const cg_pool *pool, size_t row, double *values);
void cg_estimate_velocities(const cg_pool *pool, size_t row, double *values);
void cg_estimate_exchanges(const cg_pool *pool, size_t row, double *values);
void cg_estimate_chi4(const cg_pool *pool, size_t row, double *values);
void cg_estimate_diffusion(const cg_pool *pool, size_t row, double *values);
void cg_estimate_relaxation(const cg_pool *pool, size_t row, double *values);
const char *cg_doubt_relaxation(const cg_pool *pool);
