/* The account of a trajectory that `cellgpu info` prints. */
#include <inttypes.h>
#include <stdlib.h>

#include "cellgpu/files.h"
#include "cellgpu/trajectory.h"
#include "elements.h"
#include "reader.h"

static void print_attribute(cg_h5 *h5, const char *label, const char *name, FILE *stream)
{
    char *text = cg_h5_get_text(h5, "/parameters", name);
    if (text)
        fprintf(stream, "%s%s\n", label, text);
    free(text);
}

static void print_frames(cg_reader *reader, FILE *stream)
{
    fprintf(stream, "frames:     %llu\n", (unsigned long long)reader->frames);
    if (reader->frames == 0)
        return;
    const hsize_t last = reader->frames - 1;
    const int64_t planned = cg_h5_get_integer(&reader->h5, "/parameters", "total_steps");
    const int64_t reached = cg_reader_step(reader, last);
    const double time = cg_reader_time(reader, last);
    const cg_box box = cg_reader_box(reader, last);
    if (!reader->h5.ok)
        return;
    fprintf(stream, "steps:      %" PRId64 " of %" PRId64 " (%s), time %g\n", reached, planned,
            reached >= planned ? "finished" : "unfinished", time);
    fprintf(stream, "box:        %g %g %g\n", box.lx, box.ly, box.xy);
}

static void print_elements(cg_reader *reader, FILE *stream)
{
    cg_element elements[CG_MOST_ELEMENTS];
    const size_t count = cg_elements_for(reader->model, ~0U, ~0U, elements);
    fprintf(stream, "\nelements, with each observable's first and last value:\n");
    for (size_t i = 0; i < count; i++) {
        if (!cg_h5_exists(&reader->h5, elements[i].path))
            continue;
        const cg_h5_shape shape =
            cg_h5_shape_of(&reader->h5, cg_path_with(elements[i].path, "/value").text);
        fprintf(stream, "  %-30s [%llu", elements[i].path, (unsigned long long)reader->frames);
        for (int k = 1; k < shape.rank; k++)
            fprintf(stream, ", %llu", (unsigned long long)shape.size[k]);
        fputc(']', stream);
        for (hsize_t end = 0; shape.rank == 1 && reader->frames > 0 && end < 2; end++) {
            double value = 0;
            cg_reader_get(reader, elements[i].path, end * (reader->frames - 1), H5T_NATIVE_DOUBLE,
                          0, 1, &value);
            if (reader->h5.ok)
                fprintf(stream, "  %-12.8g", value);
        }
        fputc('\n', stream);
    }
}

bool cg_trajectory_describe(const char *path, FILE *stream, cg_error *error)
{
    cg_reader reader = cg_reader_open(path, error);
    if (reader.h5.ok) {
        fprintf(stream, "file:       %s (H5MD 1.1, format version %ld)\n", path,
                reader.format_version);
        print_attribute(&reader.h5, "written by: cellgpu ", "program_version", stream);
        print_attribute(&reader.h5, "back end:   ", "backend", stream);
        fprintf(stream, "model:      %s\ncells:      %s%d\n", cg_model_names[reader.model],
                reader.cells_change ? "up to " : "", reader.cells);
        print_frames(&reader, stream);
        print_elements(&reader, stream);
        print_attribute(&reader.h5, "\nconfig:\n", "config", stream);
    }
    return cg_reader_close(&reader, path);
}
