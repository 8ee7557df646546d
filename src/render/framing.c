#include "framing.h"

#include "cellgpu/contour.h"

/* Finite cells need no mesh for this. */
static bool hold_frames(const cg_recording *recording, cg_frame_range frames, cg_bounds *view,
                        cg_error *error)
{
    const cg_snapshot_depth depth = recording->model == CG_SPV ? CG_CENTRES_ONLY : CG_WITH_MESH;
    cg_snapshot snapshot = {0};
    bool ok = true;
    *view = (cg_bounds){{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
    for (int64_t frame = frames.first; ok && frame <= frames.last; frame += frames.every) {
        ok = cg_recording_read(recording, frame, depth, &snapshot, error);
        for (int32_t cell = 0; ok && cell < snapshot.tissue.mesh.cells; cell++)
            *view = cg_join_bounds(*view, cg_bounds_of_cell(&snapshot.tissue, cell));
    }
    cg_snapshot_destroy(&snapshot);
    return ok;
}

static double size_of(cg_bounds bounds)
{
    return fmax(bounds.high.x - bounds.low.x, bounds.high.y - bounds.low.y);
}

bool cg_frame_open_tissue(const cg_recording *recording, cg_frame_range frames, cg_bounds *view,
                          cg_error *error)
{
    cg_bounds tissue;
    if (!hold_frames(recording, frames, &tissue, error))
        return false;
    *view = tissue;
    for (int wall = 0; wall < recording->config.wall_count; wall++) {
        const cg_bounds wider = cg_join_bounds(
            *view, cg_bounds_of_region(&recording->config.walls[wall].region, tissue));
        if (size_of(wider) <= 3 * size_of(tissue))
            *view = wider;
    }
    const cg_xy margin = cg_xy_scale(0.03 * size_of(*view), cg_xy_of(1, 1));
    *view = (cg_bounds){cg_xy_sub(view->low, margin), cg_xy_add(view->high, margin)};
    return true;
}
