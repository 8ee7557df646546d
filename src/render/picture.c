#include "picture.h"

#include <stdlib.h>

#include "cellgpu/colours.h"
#include "cellgpu/integers.h"
#include "framing.h"

enum { MOST_FRAMES_SAMPLED = 8, FOOTER = 20, SHORTEST_PANEL = 110 };

static void note_type(cg_picture *picture, int32_t type)
{
    int32_t place = 0;
    while (place < picture->type_count && picture->types[place] < type)
        place++;
    if (place == CG_MOST_SWATCHES || (place < picture->type_count && picture->types[place] == type))
        return;
    picture->type_count += picture->type_count < CG_MOST_SWATCHES;
    memmove(picture->types + place + 1, picture->types + place,
            (size_t)(picture->type_count - 1 - place) * sizeof type);
    picture->types[place] = type;
}

static int compare_reals(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* One cell in a hundred may lie beyond each end, or a few outliers would take all the contrast. */
static void choose_range(cg_picture *picture, cg_list *values)
{
    double *value = values->items;
    const size_t count = values->count;
    if (count > 0) {
        qsort(value, count, sizeof *value, compare_reals);
        picture->low = value[count / 100];
        picture->high = value[count - 1 - count / 100];
    }
    const double least = 1e-6 * fabs(picture->high) + 1e-10;
    if (picture->high - picture->low < least) {
        picture->low -= 1e4 * least;
        picture->high += 1e4 * least;
    }
    const double bound = cg_cell_field_table[picture->request->colour].bound;
    if (bound > 0) {
        picture->low = -bound;
        picture->high = bound;
    }
    if (picture->request->has_range) {
        picture->low = picture->request->range[0];
        picture->high = picture->request->range[1];
    }
    picture->clips_low = count > 0 && value[0] < picture->low - 1e-12 * bound;
    picture->clips_high = count > 0 && value[count - 1] > picture->high + 1e-12 * bound;
}

static bool colour_by_mode(const cg_render_request *request, cg_scene *scene, cg_error *error)
{
    const cg_tissue *tissue = &scene->snapshot.tissue;
    if (!CG_NEW(scene->value[request->colour], tissue->mesh.cells, error))
        return false;
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++)
        scene->value[request->colour][cell] = cg_is_of_type(tissue->species[cell], request->type)
                                                  ? request->mode->amplitude[cell]
                                                  : NAN;
    return true;
}

bool cg_picture_read(const cg_picture *picture, int64_t frame, cg_scene *scene, cg_error *error)
{
    const cg_render_request *request = picture->request;
    const cg_scene_request wanted = {frame, request->colours_by_mode ? 0 : 1U << request->colour,
                                     request->type, cg_larger(0, frame - request->look_back)};
    return cg_scene_fill(scene, picture->recording, wanted, error) &&
           (!request->colours_by_mode || colour_by_mode(request, scene, error));
}

static bool sample_colours(cg_picture *picture, cg_error *error)
{
    const cg_render_request *request = picture->request;
    const int64_t span = request->frames.last - request->frames.first,
                  every = 1 + span / MOST_FRAMES_SAMPLED;
    cg_scene scene = {0};
    cg_list values = {0};
    bool ok = true;
    for (int type = 0; type < (int)picture->recording->type_names.count; type++)
        if (cg_type_name(picture->recording, type))
            note_type(picture, type);
    for (int64_t frame = request->frames.first + span % every; ok && frame <= request->frames.last;
         frame += every) {
        ok = cg_picture_read(picture, frame, &scene, error);
        for (int32_t cell = 0; ok && cell < scene.snapshot.tissue.mesh.cells; cell++) {
            const double *value = &scene.value[request->colour][cell];
            note_type(picture, scene.snapshot.tissue.species[cell]);
            ok = !isfinite(*value) || cg_list_append(&values, value, sizeof *value, error);
        }
    }
    choose_range(picture, &values);
    cg_scene_destroy(&scene);
    free(values.items);
    return ok;
}

bool cg_picture_plan(cg_picture *picture, const cg_recording *recording,
                     const cg_render_request *request, cg_error *error)
{
    *picture = (cg_picture){recording, request};
    const double *window = request->window;
    const bool is_open = cg_config_edges(&recording->config) & CG_OPEN;
    picture->has_window = request->has_window || is_open;
    picture->window = (cg_bounds){{window[0], window[1]}, {window[2], window[3]}};
    if (is_open && !request->has_window &&
        !cg_frame_open_tissue(recording, request->frames, &picture->window, error))
        return false;
    picture->extent = cg_xy_sub(picture->window.high, picture->window.low);
    for (int64_t frame = request->frames.first; !is_open && frame <= request->frames.last;
         frame += request->frames.every) {
        cg_box box;
        if (!cg_recording_box(recording, frame, &box, error))
            return false;
        if (!request->has_window)
            picture->extent =
                cg_xy_of(fmax(picture->extent.x, box.lx), fmax(picture->extent.y, box.ly));
        else if (picture->extent.x > 10 * box.lx || picture->extent.y > 10 * box.ly)
            return cg_reject(error, "--window may span at most ten boxes, which are %g by %g",
                             box.lx, box.ly);
    }
    picture->panel =
        cg_xy_scale(CG_PANEL_SIDE / fmax(picture->extent.x, picture->extent.y), picture->extent);
    picture->height = CG_MARGIN + fmax(picture->panel.y, SHORTEST_PANEL) + FOOTER;
    return sample_colours(picture, error);
}

uint32_t cg_bar_colour(const cg_picture *picture, double share)
{
    const bool wraps =
        picture->request->colour == CG_CELL_ORIENTATION && !picture->request->has_range;
    return wraps ? cg_cyclic_colour(share) : cg_ramp_colour(share);
}

uint32_t cg_colour_of(const cg_picture *picture, double value)
{
    const uint32_t undefined = 0xD0D0D0;
    if (!isfinite(value))
        return undefined;
    if (picture->request->colour == CG_CELL_NEIGHBOURS)
        return cg_ramp_colour((value - 4) / 4);
    static const uint32_t by_exchanges[] = {0xFFFFFF, 0xFDC778, 0xF5853F, 0xD7442E};
    if (picture->request->colour == CG_CELL_EXCHANGES)
        return by_exchanges[(int)fmin(value, 3)];
    if (picture->request->colour != CG_CELL_TYPE)
        return cg_bar_colour(picture, (value - picture->low) / (picture->high - picture->low));
    for (int32_t k = 0; k < picture->type_count; k++)
        if (picture->types[k] == value)
            return picture->type_count <= CG_DISTINCT_COLOURS
                       ? cg_distinct_colour(k)
                       : cg_ramp_colour(k / (picture->type_count - 1.0));
    return undefined;
}

void cg_use_colour(cairo_t *cairo, uint32_t colour)
{
    cairo_set_source_rgb(cairo, (colour >> 16) / 255.0, (colour >> 8 & 255) / 255.0,
                         (colour & 255) / 255.0);
}
