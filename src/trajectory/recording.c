#include "cellgpu/recording.h"

#include <inttypes.h>
#include <stdlib.h>

#include "cellgpu/integers.h"
#include "cellgpu/schedule.h"
#include "parameters.h"
#include "reader.h"

/* In pieces, since HDF5 sets up more memory for each chunk of a read than the chunk holds. */
static void read_flat(cg_h5 *h5, const char *path, hid_t type, int64_t first, int64_t count,
                      void *values)
{
    enum { PIECE = 1 << 16, VALUE_BYTES = 8 };
    for (int64_t done = 0; h5->ok && done < count; done += PIECE)
        cg_h5_read_row(h5, path, type, (cg_h5_shape){1, {(hsize_t)cg_smaller(PIECE, count - done)}},
                       (hsize_t)first + (hsize_t)done, (char *)values + done * VALUE_BYTES);
}

static void *read_start(cg_h5 *h5, const char *path, hid_t type, int64_t count)
{
    void *values = h5->ok ? cg_allocate((size_t)count, H5Tget_size(type), h5->error) : NULL;
    h5->ok = values != NULL;
    read_flat(h5, path, type, 0, count, values);
    return values;
}

bool cg_recording_open(cg_recording *recording, const char *path, cg_error *error)
{
    *recording = (cg_recording){.path = path};
    if (!CG_NEW(recording->reader, 1, error))
        return false;
    *recording->reader = cg_reader_open(path, error);
    cg_h5 *h5 = &recording->reader->h5;
    recording->model = recording->reader->model;
    recording->frames = (int64_t)recording->reader->frames;
    recording->step =
        read_start(h5, "/particles/cells/position/step", H5T_NATIVE_INT64, recording->frames);
    recording->time =
        read_start(h5, "/particles/cells/position/time", H5T_NATIVE_DOUBLE, recording->frames);
    for (int64_t frame = 0; h5->ok && frame < recording->frames; frame++)
        if (recording->step[frame] <= (frame ? recording->step[frame - 1] : -1) ||
            !isfinite(recording->time[frame]))
            cg_h5_reject(h5, "the step or time of frame %" PRId64 " is damaged", frame);
    cg_read_type_names(h5, &recording->type_names);
    char *text = cg_h5_get_text(h5, "/parameters", "config");
    const bool ok = text && cg_config_parse(&recording->config, text, error);
    free(text);
    return ok || cg_blame(error, path);
}

void cg_recording_close(cg_recording *recording)
{
    cg_error ignored;
    if (recording->reader) {
        recording->reader->h5.error = &ignored;
        cg_h5_close(&recording->reader->h5);
    }
    cg_config_destroy(&recording->config);
    cg_texts_destroy(&recording->type_names);
    free(recording->reader);
    free(recording->step);
    free(recording->time);
    *recording = (cg_recording){0};
}

bool cg_recording_has(const cg_recording *recording, const char *path)
{
    return cg_h5_exists(&recording->reader->h5, path);
}

bool cg_recording_count_rows(const cg_recording *recording, const char *path, int64_t *count,
                             cg_error *error)
{
    cg_reader reader = cg_reader_borrow(recording->reader, error);
    cg_h5 *h5 = &reader.h5;
    *count = cg_smaller(*count, (int64_t)cg_h5_shape_of(h5, path).size[0]);
    if (strcmp(path, "/scalars/step") == 0)
        *count = cg_smaller(*count, (int64_t)cg_h5_count_up_to(h5, path, INT64_MAX));
    return h5->ok || cg_blame(error, recording->path);
}

bool cg_recording_rows(const cg_recording *recording, const char *path, int64_t first,
                       int64_t count, double *values, cg_error *error)
{
    cg_reader reader = cg_reader_borrow(recording->reader, error);
    cg_h5 *h5 = &reader.h5;
    read_flat(h5, path, H5T_NATIVE_DOUBLE, first, count, values);
    for (int64_t row = 0; h5->ok && row < count; row++)
        if (!isfinite(values[row]))
            cg_h5_reject(h5, "row %" PRId64 " of %s is not a finite number", first + row, path);
    return h5->ok || cg_blame(error, recording->path);
}

double *cg_recording_series(const cg_recording *recording, const char *path, int64_t *count,
                            cg_error *error)
{
    double *values = NULL;
    if (cg_recording_count_rows(recording, path, count, error) && CG_NEW(values, *count, error) &&
        cg_recording_rows(recording, path, 0, *count, values, error))
        return values;
    free(values);
    return NULL;
}

bool cg_recording_box(const cg_recording *recording, int64_t frame, cg_box *box, cg_error *error)
{
    cg_reader reader = cg_reader_borrow(recording->reader, error);
    *box = cg_reader_box(&reader, (hsize_t)frame);
    return reader.h5.ok || cg_blame(error, recording->path);
}

int32_t cg_recording_most_cells(const cg_recording *recording)
{
    return recording->reader->cells;
}

double cg_recording_frame_bytes(const cg_recording *recording)
{
    const double bytes_per_cell = 1000;
    return bytes_per_cell * cg_recording_most_cells(recording);
}

bool cg_pick_frame(int64_t wanted, int64_t frames, int64_t *frame, cg_error *error)
{
    *frame = wanted < 0 ? frames + wanted : wanted;
    return (*frame >= 0 && *frame < frames) ||
           cg_reject(error, "it has %" PRId64 " frames, so there is no frame %" PRId64, frames,
                     wanted);
}

const cg_stage *cg_recording_stage(const cg_recording *recording, int64_t frame)
{
    const cg_stage *before = cg_stage_after(&recording->config, recording->step[frame] - 1);
    return before->values.save ? before
                               : cg_stage_after(&recording->config, recording->step[frame]);
}
