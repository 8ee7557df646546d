#include "tracks.h"

#include <stdlib.h>

static const size_t most_kept_bytes = (size_t)256 << 20;

bool cg_tracks_open(cg_tracks *tracks, const cg_recording *recording, cg_error *error)
{
    *tracks = (cg_tracks){.recording = recording};
    if (!cg_recording_has(recording, "/particles/cells/image"))
        return cg_reject(error, "%s: displacements need the field image, which was switched off",
                         recording->path);
    if (cg_recording_has(recording, "/observables/strain")) {
        int64_t count = recording->frames;
        tracks->strain = cg_recording_series(recording, "/observables/strain/value", &count, error);
        if (!tracks->strain)
            return false;
        if (count < recording->frames)
            return cg_reject(error, "%s: /observables/strain lacks some frames", recording->path);
    }
    return CG_NEW(tracks->kept, recording->frames, error);
}

static void forget(cg_places *places)
{
    free(places->id);
    free(places->position);
    *places = (cg_places){0};
}

void cg_tracks_close(cg_tracks *tracks)
{
    for (int64_t frame = 0; tracks->kept && frame < tracks->recording->frames; frame++)
        forget(&tracks->kept[frame]);
    forget(&tracks->spare[0]);
    forget(&tracks->spare[1]);
    free(tracks->kept);
    free(tracks->strain);
}

const cg_places *cg_tracks_at(cg_tracks *tracks, int64_t frame, int slot, cg_error *error)
{
    if (tracks->kept[frame].id)
        return &tracks->kept[frame];
    cg_snapshot snapshot = {0};
    cg_places *places = NULL;
    if (cg_recording_load(tracks->recording, frame, CG_CENTRES_ONLY, &snapshot, error)) {
        const cg_tissue *tissue = &snapshot.tissue;
        tracks->kept_bytes += tissue->mesh.cells * (sizeof(int32_t) + sizeof(cg_xy));
        places =
            tracks->kept_bytes <= most_kept_bytes ? &tracks->kept[frame] : &tracks->spare[slot];
        forget(places);
        *places = (cg_places){tissue->mesh.cells, snapshot.id, snapshot.centre, tissue->box,
                              tracks->strain ? tracks->strain[frame] : 0};
        snapshot.id = NULL;
        snapshot.centre = NULL;
        for (int32_t cell = 0; cell < places->cells; cell++) {
            const cg_wraps wraps = tissue->cell_wraps[cell];
            places->position[cell] =
                cg_xy_add(places->position[cell], cg_box_vector(tissue->box, wraps.i, wraps.j));
        }
    }
    cg_snapshot_destroy(&snapshot);
    return places;
}

bool cg_find_displacements(const cg_places *from, const cg_places *to, cg_xy *displacement,
                           cg_error *error)
{
    const double along_x = to->box.lx / from->box.lx, along_y = to->box.ly / from->box.ly;
    const cg_deformation affine = {along_x, along_y, (to->strain - from->strain) * along_y};
    if (affine.shear != 0 && fabs(along_x / along_y - 1) > 1e-6)
        return cg_reject(error,
                         "displacements are not defined under simple and pure shear at once, since "
                         "the frames do not tell how the box got from one to the other");
    cg_xy drift = {0, 0};
    int32_t shared = 0;
    for (int32_t cell = 0, other = 0; cell < from->cells; cell++) {
        while (other < to->cells - 1 && to->id[other] < from->id[cell])
            other++;
        displacement[cell] = cg_xy_of(NAN, NAN);
        if (to->id[other] != from->id[cell])
            continue;
        displacement[cell] =
            cg_xy_sub(to->position[other], cg_deform(affine, from->position[cell]));
        drift = cg_xy_add(drift, displacement[cell]);
        shared++;
    }
    for (int32_t cell = 0; cell < from->cells; cell++)
        displacement[cell] = cg_xy_sub(displacement[cell], cg_xy_scale(1.0 / shared, drift));
    return true;
}
