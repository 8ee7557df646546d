/* The neighbours that cells have gained between two frames. A T1 gives two cells one each, and so
 * does a meeting across a gap. */
#pragma once

#include "cellgpu/recording.h"

/* A side of the later frame. Where a division or a death may have made it, it is left out. */
typedef enum { CG_OLD_SIDE, CG_NEW_SIDE, CG_SIDE_LEFT_OUT, CG_NO_SHARED_SIDE } cg_side_history;

/* For each corner of the later frame, the cg_side_history of the side between its cell and that of
 * the next corner. Both snapshots have their mesh. The result is to be released with free(). */
uint8_t *cg_compare_sides(const cg_recording *recording, int64_t later_frame,
                          const cg_snapshot *earlier, const cg_snapshot *later, cg_error *error);

typedef struct {
    int32_t all, compared, gained;
} cg_side_counts;

cg_side_counts cg_count_sides(const cg_mesh *mesh, const uint8_t *history, int32_t cell);
