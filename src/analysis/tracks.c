#include "tracks.h"

#include <stdlib.h>

bool cg_tracks_open(cg_tracks *tracks, const cg_recording *recording, cg_error *error)
{
    *tracks = (cg_tracks){.recording = recording};
    if (!cg_recording_has(recording, "/particles/cells/image"))
        return cg_reject(error, "%s: displacements need the field image, which was switched off",
                         recording->path);
    return true;
}

void cg_places_destroy(cg_places *places)
{
    free(places->id);
    free(places->species);
    free(places->position);
    free(places->is_pinned);
    *places = (cg_places){0};
}

void cg_tracks_close(cg_tracks *tracks)
{
    cg_places_destroy(&tracks->spare[0]);
    cg_places_destroy(&tracks->spare[1]);
}

/* Takes over the snapshot's ids and centres. Without the field species, nothing tells which cells
 * are pinned, but the config still tells that some are. */
static bool take_places(const cg_recording *recording, cg_snapshot *snapshot, cg_places *places,
                        cg_error *error)
{
    const cg_tissue *tissue = &snapshot->tissue;
    const bool has_types = cg_recording_has(recording, "/particles/cells/species");
    cg_places_destroy(places);
    if (!CG_NEW(places->is_pinned, tissue->mesh.cells, error) ||
        !CG_NEW(places->species, tissue->mesh.cells, error))
        return false;
    places->cells = tissue->mesh.cells;
    places->when = (cg_box_at){tissue->step, tissue->box};
    places->is_held =
        recording->config.wall_count > 0 || (!has_types && recording->config.pinned_types);
    places->id = snapshot->id;
    places->position = snapshot->centre;
    snapshot->id = NULL;
    snapshot->centre = NULL;
    for (int32_t cell = 0; cell < places->cells; cell++) {
        const cg_wraps wraps = tissue->cell_wraps[cell];
        places->position[cell] =
            cg_xy_add(places->position[cell], cg_box_vector(tissue->box, wraps.i, wraps.j));
        places->species[cell] = tissue->species[cell];
        places->is_pinned[cell] =
            has_types && cg_type_is_pinned(&recording->config, tissue->species[cell]);
        places->is_held |= places->is_pinned[cell];
    }
    return true;
}

bool cg_places_read(cg_places *places, const cg_recording *recording, int64_t frame,
                    cg_error *error)
{
    cg_snapshot snapshot = {0};
    const bool ok = cg_recording_read(recording, frame, CG_CENTRES_ONLY, &snapshot, error) &&
                    take_places(recording, &snapshot, places, error);
    cg_snapshot_destroy(&snapshot);
    return ok;
}

const cg_places *cg_tracks_at(cg_tracks *tracks, int64_t frame, int slot, cg_error *error)
{
    cg_places *places = &tracks->spare[slot];
    return cg_places_read(places, tracks->recording, frame, error) ? places : NULL;
}

bool cg_find_displacements(const cg_tracks *tracks, const cg_places *from, const cg_places *to,
                           cg_xy *displacement, cg_error *error)
{
    cg_deformation affine;
    if (!cg_find_affine_map(&tracks->recording->config, from->when, to->when, &affine, error))
        return cg_blame(error, tracks->recording->path);
    cg_xy drift = {0, 0};
    int32_t shared = 0;
    for (int32_t cell = 0, other = 0; cell < from->cells; cell++) {
        while (other < to->cells - 1 && to->id[other] < from->id[cell])
            other++;
        displacement[cell] = cg_xy_of(NAN, NAN);
        if (to->id[other] != from->id[cell])
            continue;
        const cg_xy carried = cg_deform(affine, from->position[cell]);
        displacement[cell] =
            from->is_pinned[cell] ? cg_xy_of(0, 0) : cg_xy_sub(to->position[other], carried);
        drift = cg_xy_add(drift, displacement[cell]);
        shared++;
    }
    for (int32_t cell = 0; !from->is_held && cell < from->cells; cell++)
        displacement[cell] = cg_xy_sub(displacement[cell], cg_xy_scale(1.0 / shared, drift));
    return true;
}
