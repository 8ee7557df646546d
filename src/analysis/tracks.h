/* Where the cells are in one frame, unwrapped, and how far they have moved between two. */
#pragma once

#include "affine.h"
#include "cellgpu/recording.h"

typedef struct {
    int32_t cells, *id, *species;
    cg_xy *position;
    bool *is_pinned;
    bool is_held; /* by pins or walls, against which it has no drift */
    cg_box_at when;
} cg_places;

enum { CG_PLACE_BYTES = 2 * sizeof(int32_t) + sizeof(cg_xy) + sizeof(bool) }; /* for each cell */

/* Replaces what `places` held. Start it as {0}, and destroy it whatever the outcome. */
bool cg_places_read(cg_places *places, const cg_recording *recording, int64_t frame,
                    cg_error *error);
void cg_places_destroy(cg_places *places);

typedef struct {
    const cg_recording *recording;
    cg_places spare[2];
} cg_tracks;

/* Either way, it must be closed. */
bool cg_tracks_open(cg_tracks *tracks, const cg_recording *recording, cg_error *error);
void cg_tracks_close(cg_tracks *tracks);

/* The result lasts until the next call with the same `slot`, which is 0 or 1. */
const cg_places *cg_tracks_at(cg_tracks *tracks, int64_t frame, int slot, cg_error *error);

/* For each cell of `from`, its displacement less that of the box, and less the drift unless the
 * tissue is held. It is NaN for a cell that is not in `to`. */
bool cg_find_displacements(const cg_tracks *tracks, const cg_places *from, const cg_places *to,
                           cg_xy *displacement, cg_error *error);

static inline bool cg_type_is_pinned(const cg_config *config, int32_t species)
{
    return species >= 0 && species < config->type_count && config->types[species].pinned;
}
