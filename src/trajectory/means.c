/* The means that a sweep's summary gives for each of its runs. */
#include "cellgpu/files.h"
#include "cellgpu/recording.h"
#include "cellgpu/trajectory.h"
#include "reader.h"

static double observable(cg_reader *reader, const char *name, int64_t frame)
{
    double value = 0;
    cg_reader_get(reader, cg_path_with("/observables/", name).text, (hsize_t)frame,
                  H5T_NATIVE_DOUBLE, 0, 1, &value);
    return value;
}

/* Stages differ in their physics, so the means stay within the last. */
static int64_t first_averaged(const cg_recording *recording)
{
    const int64_t last = recording->frames - 1;
    int64_t first = last;
    while (first > 0 && 2 * recording->step[first - 1] >= recording->step[last] &&
           cg_recording_stage(recording, first - 1) == cg_recording_stage(recording, last))
        first--;
    return first;
}

static void average(const cg_recording *recording, cg_trajectory_means *means)
{
    cg_reader *reader = recording->reader;
    const int64_t first = first_averaged(recording), last = recording->frames - 1;
    double all_cells = 0;
    for (int64_t frame = last; frame >= first && reader->h5.ok; frame--) {
        const double cells = cg_reader_cells(reader, (hsize_t)frame);
        means->energy_per_cell += observable(reader, "energy", frame) / cells;
        means->shape_index += observable(reader, "shape_index", frame);
        all_cells += cells;
    }
    means->frames = last - first + 1;
    means->energy_per_cell /= (double)means->frames;
    means->shape_index /= (double)means->frames;
    means->rearrangement_rate =
        (observable(reader, "rearrangements", last) - observable(reader, "rearrangements", first)) /
        (recording->time[last] - recording->time[first]) / (all_cells / (double)means->frames);
    means->last_msd = observable(reader, "msd", last);
}

bool cg_trajectory_average(const char *path, cg_trajectory_means *means, cg_error *error)
{
    cg_recording recording;
    *means = (cg_trajectory_means){0};
    bool ok = cg_recording_open(&recording, path, error);
    if (ok && recording.frames > 0) {
        average(&recording, means);
        ok = recording.reader->h5.ok || cg_blame(error, path);
    }
    cg_recording_close(&recording);
    return ok;
}
