#include "cellgpu/render.h"

#include "cellgpu/text.h"
#include "cli.h"
#include "meter.h"

/* Numbers with commas between them, of which the first half are below the second. */
static bool read_corners(const cg_arguments *arguments, cg_option_id id, double *values, int count,
                         cg_error *error)
{
    const char *text = arguments->option[id];
    cg_path copy = cg_path_with(text, "");
    char *cursor = copy.text, *word;
    bool ok = true;
    for (int k = 0; ok && k < count; k++)
        ok = (word = cg_next_word(&cursor, ", ")) && cg_parse_real(word, &values[k]) &&
             fabs(values[k]) <= 1e12 &&
             (k < count / 2 || values[k] - values[k - count / 2] > 1e-9 * fabs(values[k]) + 1e-30);
    return (ok && !cg_next_word(&cursor, ", ")) ||
           cg_reject(error, "--%s must be %s, from low to high, not \"%.60s\"", cg_options[id].name,
                     cg_options[id].value_name, text);
}

/* A picture of exchanges takes --every too, for how far it looks back. */
static bool read_frames(const cg_arguments *arguments, const cg_recording *recording,
                        cg_render_request *request, cg_error *error)
{
    cg_arguments others = *arguments;
    const bool takes_many = cg_is_movie(request->path) && !arguments->option[CG_OPTION_FRAME];
    if (request->colour == CG_CELL_EXCHANGES && !takes_many)
        others.option[CG_OPTION_EVERY] = NULL;
    if (!cg_option_frames(&others, recording, takes_many, &request->frames, error))
        return false;
    request->look_back = request->frames.every;
    return others.option[CG_OPTION_EVERY] ||
           cg_option_count(arguments, CG_OPTION_EVERY, 1, 1e15, &request->look_back, error);
}

static bool read_options(const cg_arguments *arguments, const cg_recording *recording,
                         cg_render_request *request, cg_error *error)
{
    const char *const *option = arguments->option;
    const bool is_movie = cg_is_movie(request->path), has_types = recording->type_names.count > 1;
    request->colour = has_types && cg_possible_cell_fields(recording) >> CG_CELL_TYPE & 1
                          ? CG_CELL_TYPE
                          : CG_CELL_SHAPE;
    request->colours_by_mode = option[CG_OPTION_MODE] && !option[CG_OPTION_COLOR];
    if (request->colours_by_mode)
        request->colour = CG_CELL_DISPLACEMENT;
    request->directors = option[CG_OPTION_DIRECTORS] != NULL;
    request->has_window = option[CG_OPTION_WINDOW] != NULL;
    request->has_range = option[CG_OPTION_RANGE] != NULL;
    request->width = is_movie ? 800 : 1600;
    request->frames_per_second = 10;
    if (option[CG_OPTION_COLOR] &&
        !cg_find_cell_field(option[CG_OPTION_COLOR], &request->colour, error))
        return false;
    if (request->has_range && cg_is_category(request->colour))
        return cg_reject(error, "--range does not apply to %s",
                         cg_cell_field_table[request->colour].name);
    return cg_find_type(recording, option[CG_OPTION_TYPE], &request->type, error) &&
           (!request->has_window ||
            read_corners(arguments, CG_OPTION_WINDOW, request->window, 4, error)) &&
           (!request->has_range ||
            read_corners(arguments, CG_OPTION_RANGE, request->range, 2, error)) &&
           cg_option_count(arguments, CG_OPTION_WIDTH, 100, 16000, &request->width, error) &&
           cg_option_real(arguments, CG_OPTION_FPS, 0.1, 120, &request->frames_per_second, error) &&
           read_frames(arguments, recording, request, error);
}

static bool find_mode(const cg_arguments *arguments, const cg_recording *recording,
                      cg_render_request *request, cg_mode_shape *mode, cg_error *error)
{
    int64_t number = 0;
    if (!arguments->option[CG_OPTION_MODE])
        return true;
    if (cg_is_movie(request->path))
        return cg_reject(error, "--mode belongs to one frame, so it goes with a picture");
    if (request->directors)
        return cg_reject(error, "--mode and --directors both draw arrows; choose one");
    request->mode = mode;
    return cg_option_count(arguments, CG_OPTION_MODE, 0, 9999, &number, error) &&
           cg_mode_shape_find(mode, recording, request->frames.last, number, cg_say, error);
}

bool cg_command_render(const cg_arguments *arguments, cg_error *error)
{
    cg_render_request request = {.path = arguments->option[CG_OPTION_OUTPUT]};
    if (!request.path)
        return cg_reject(error, "render needs -o, such as -o tissue.png or -o movie.mp4");
    cg_meter_watch(arguments, 1);
    cg_recording recording = {0};
    cg_mode_shape mode = {0};
    const bool ok = cg_check_output(arguments, request.path, error) &&
                    cg_recording_open(&recording, arguments->operands[0], error) &&
                    read_options(arguments, &recording, &request, error) &&
                    find_mode(arguments, &recording, &request, &mode, error) &&
                    cg_render(&recording, &request, error);
    cg_show_status("");
    cg_mode_shape_destroy(&mode);
    cg_recording_close(&recording);
    return ok;
}
