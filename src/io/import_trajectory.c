/* One frame of one of our trajectories, as a start. */
#include "cellgpu/recording.h"
#include "import.h"

static bool adopt(cg_import *import, cg_snapshot *snapshot, cg_error *error)
{
    const int32_t cells = snapshot->tissue.mesh.cells;
    if (snapshot->id[cells - 1] != cells - 1)
        cg_note(import->notes,
                "the file's ids have gaps, so its cells are numbered afresh, in the same order");
    *import->tissue = snapshot->tissue;
    snapshot->tissue = (cg_tissue){0};
    import->tissue->step = 0;
    import->has_box = true;
    import->has_directors = snapshot->has_directors;
    for (int which = 0; which < CG_PARAMETER_COUNT; which++)
        import->tissue->parameter[which].uniform = import->config->parameter[which];
    return cg_check_cell_count(import->config->model, cells, error) ||
           cg_blame(error, import->path);
}

bool cg_import_trajectory(cg_import *import, cg_error *error)
{
    cg_recording recording;
    cg_snapshot snapshot = {0};
    int64_t frame;
    bool ok = cg_recording_open(&recording, import->path, error) &&
              (cg_import_pick_frame(import, recording.frames, &frame, error) ||
               cg_blame(error, import->path));
    /* Between the two models, only the centres carry over. */
    const bool keeps_polygons = import->config->model == CG_AVM && recording.model == CG_AVM;
    ok = ok &&
         cg_recording_load(&recording, frame, keeps_polygons ? CG_WITH_MESH : CG_CENTRES_ONLY,
                           &snapshot, error) &&
         adopt(import, &snapshot, error);
    cg_snapshot_destroy(&snapshot);
    cg_recording_close(&recording);
    return ok;
}
