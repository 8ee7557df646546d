#include "cellgpu/export.h"

#include <inttypes.h>
#include <stdlib.h>

#include "cellgpu/files.h"
#include "cellgpu/tasks.h"
#include "cellgpu/text.h"
#include "formats.h"
#include "matrix.h"

typedef void (*writer)(const cg_recording *recording, const cg_whole_frame *whole, FILE *file);

/* If it fails, it leaves nothing. */
static bool write_draft(const cg_recording *recording, int64_t frame, writer write,
                        const char *path, cg_error *error)
{
    cg_whole_frame whole = {0};
    FILE *file = cg_whole_frame_read(&whole, recording, frame, error)
                     ? cg_file_create(cg_draft_of(path).text, error)
                     : NULL;
    if (file)
        write(recording, &whole, file);
    cg_whole_frame_destroy(&whole);
    return file && (cg_file_finish(file, path, error) || cg_draft_finish(path, false, error));
}

/* Beside the .pvd file, and named after it. */
static cg_path frame_path(const char *collection, int64_t frame)
{
    cg_path path;
    snprintf(path.text, sizeof path.text, "%.*s_%06" PRId64 ".vtp",
             (int)(strlen(collection) - strlen(".pvd")), collection, frame);
    return path;
}

typedef struct {
    const cg_recording *recording;
    const cg_export_request *request;
    size_t folder; /* the length of that part of the path */
    FILE *collection;
} series;

/* A frame gets its name only in its turn, so that none appears after one that failed. */
typedef struct {
    cg_path path;
    bool is_draft;
} frame_file;

static bool draft_frame(const void *context, int64_t task, void *result, cg_error *error)
{
    const series *s = context;
    frame_file *file = result;
    const int64_t frame = cg_nth_frame(s->request->frames, task);
    file->path = frame_path(s->request->path, frame);
    file->is_draft = write_draft(s->recording, frame, cg_write_vtp, file->path.text, error);
    return file->is_draft;
}

static bool add_frame(void *context, int64_t task, void *result, cg_error *error)
{
    const series *s = context;
    frame_file *file = result;
    file->is_draft = false;
    cg_add_to_pvd(s->collection, s->recording->time[cg_nth_frame(s->request->frames, task)],
                  file->path.text + s->folder);
    return cg_draft_finish(file->path.text, true, error);
}

static void drop_draft(void *result)
{
    const frame_file *file = result;
    if (file->is_draft)
        remove(cg_draft_of(file->path.text).text);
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
    series s = {recording, request, folder, file};
    const cg_tasks tasks = {cg_range_length(request->frames),
                            &s,
                            draft_frame,
                            add_frame,
                            drop_draft,
                            sizeof(frame_file),
                            cg_recording_frame_bytes(recording),
                            .share = 1};
    cg_start_pvd(file);
    const bool ok = cg_tasks_run(&tasks, error);
    cg_end_pvd(file);
    cg_error later;
    return cg_draft_finish(request->path,
                           cg_file_finish(file, request->path, ok ? error : &later) && ok, error);
}

bool cg_export(const cg_recording *recording, const cg_export_request *request, cg_notes notes,
               cg_error *error)
{
    static const struct {
        const char *suffix;
        writer write;
    } formats[] = {{".vtp", cg_write_vtp}, {".csv", cg_write_table}, {".obj", cg_write_obj}};
    if (cg_has_suffix(request->path, ".pvd"))
        return write_series(recording, request, error);
    if (cg_has_suffix(request->path, ".obj") && recording->config.cell_radius > 0)
        return cg_reject(error,
                         "%s: an .obj cannot hold the arcs of finite cells; export a .vtp to look "
                         "at, or a .csv to start from",
                         request->path);
    if (cg_has_suffix(request->path, ".mtx"))
        return cg_export_hessian(recording, request->frames.last, request->path, notes, error);
    for (size_t k = 0; k < CG_COUNT(formats); k++)
        if (cg_has_suffix(request->path, formats[k].suffix))
            return write_draft(recording, request->frames.last, formats[k].write, request->path,
                               error) &&
                   cg_draft_finish(request->path, true, error);
    return cg_reject(error, "%s: an export must end in .pvd, .vtp, .csv, .obj or .mtx",
                     request->path);
}
