#include "cellgpu/export.h"

#include <inttypes.h>
#include <stdlib.h>

#include "cellgpu/files.h"
#include "cellgpu/text.h"
#include "formats.h"

typedef void (*writer)(const cg_recording *recording, const cg_scene *scene, FILE *file);

static bool write_frame(const cg_recording *recording, int64_t frame, writer write,
                        const char *path, cg_error *error)
{
    cg_scene scene = {0};
    const cg_path draft = cg_draft_of(path);
    FILE *file = cg_scene_read(&scene, recording, frame, cg_possible_cell_fields(recording), error)
                     ? cg_file_create(draft.text, error)
                     : NULL;
    if (file)
        write(recording, &scene, file);
    cg_scene_destroy(&scene);
    return file && cg_draft_finish(path, cg_file_finish(file, path, error), error);
}

/* Beside the .pvd file, and named after it. */
static cg_path frame_path(const char *collection, int64_t frame)
{
    cg_path path;
    snprintf(path.text, sizeof path.text, "%.*s_%06" PRId64 ".vtp",
             (int)(strlen(collection) - strlen(".pvd")), collection, frame);
    return path;
}

static bool write_series(const cg_recording *recording, const cg_export_request *request,
                         cg_error *error)
{
    const char *slash = strrchr(request->path, '/');
    const size_t folder = slash ? (size_t)(slash + 1 - request->path) : 0;
    if (strcmp(cg_plain_text(request->path + folder).text, request->path + folder) != 0)
        return cg_reject(error, "%s: XML cannot hold this name; use printable characters in UTF-8",
                         request->path);
    for (int64_t frame = request->frames.first; frame <= request->frames.last;
         frame += request->frames.every)
        if (!cg_file_may_create(frame_path(request->path, frame).text, request->overwrite, error))
            return false;
    FILE *file = cg_file_create(cg_draft_of(request->path).text, error);
    if (!file)
        return false;
    bool ok = true;
    cg_start_pvd(file);
    for (int64_t frame = request->frames.first; ok && frame <= request->frames.last;
         frame += request->frames.every) {
        const cg_path path = frame_path(request->path, frame);
        ok = write_frame(recording, frame, cg_write_vtp, path.text, error);
        cg_add_to_pvd(file, recording->time[frame], path.text + folder);
    }
    cg_end_pvd(file);
    cg_error later;
    return cg_draft_finish(request->path,
                           cg_file_finish(file, request->path, ok ? error : &later) && ok, error);
}

bool cg_export(const cg_recording *recording, const cg_export_request *request, cg_error *error)
{
    static const struct {
        const char *suffix;
        writer write;
    } formats[] = {{".vtp", cg_write_vtp}, {".csv", cg_write_table}, {".obj", cg_write_obj}};
    if (cg_has_suffix(request->path, ".pvd"))
        return write_series(recording, request, error);
    for (size_t k = 0; k < CG_COUNT(formats); k++)
        if (cg_has_suffix(request->path, formats[k].suffix))
            return write_frame(recording, request->frames.last, formats[k].write, request->path,
                               error);
    return cg_reject(error, "%s: an export must end in .pvd, .vtp, .csv or .obj", request->path);
}
