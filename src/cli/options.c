/* The table of options, and their values. */
#include "cellgpu/doubts.h"
#include "cellgpu/old_runs.h"
#include "cellgpu/text.h"
#include "cli.h"
#include "warnings.h"

/* clang-format off */
const cg_option cg_options[CG_OPTION_COUNT] = {
    [CG_OPTION_SET] = {"set", "SECTION.KEY=VALUE", 0, "override a key of the config; may be repeated"},
    [CG_OPTION_OUTPUT] = {"output", "PATH", 'o', "where to write"},
    [CG_OPTION_OVERWRITE] = {"overwrite", NULL, 0, "replace an existing output"},
    [CG_OPTION_RESUME] = {"resume", NULL, 0, "continue the run, or start it if there is none"},
    [CG_OPTION_WALLTIME] = {"walltime", "TIME", 0, "stop with a checkpoint after this long"},
    [CG_OPTION_SHARD] = {"shard", "I/N", 0, "run only every Nth point, from the Ith (0 to N - 1)"},
    [CG_OPTION_SLURM] = {"slurm", NULL, 0, "write a job-array script instead of running"},
    [CG_OPTION_JOBS] = {"jobs", "N", 0, "the length of that array"},
    [CG_OPTION_QUIET] = {"quiet", NULL, 'q', "print no progress"},
    [CG_OPTION_QUICK] = {"quick", NULL, 0, "up to 16384 cells, in under a minute"},
    [CG_OPTION_CELLS] = {"cells", "N", 0, "only this number of cells"},
    [CG_OPTION_PLOT] = {"plot", "FILE", 0, "also draw it, as .png, .svg or .pdf"},
    [CG_OPTION_X] = {"x", "COLUMN", 0, "what a series is plotted against (time)"},
    [CG_OPTION_Y] = {"y", "COLUMN", 0, "the value to plot; by default the first"},
    [CG_OPTION_CAGE] = {"cage", NULL, 0, "take motion relative to each cell's first neighbours"},
    [CG_OPTION_STAGE] = {"stage", "NAME", 0, "the stage to take; by default the last that is saved"},
    [CG_OPTION_TYPE] = {"type", "NAME", 0, "only the cells of this type"},
    [CG_OPTION_FROM] = {"from", "TIME", 0, "leave out earlier frames"},
    [CG_OPTION_MAX] = {"max", "X", 0, "the longest lag or last time, or the end of a histogram"},
    [CG_OPTION_SAMPLES] = {"samples", "N", 0, "about how many frames or time origins to take (200)"},
    [CG_OPTION_BINS] = {"bins", "N", 0, "of a histogram (100)"},
    [CG_OPTION_Q] = {"q", "Q", 0, "the wave number of fs and tau (2 pi / cell spacing)"},
    [CG_OPTION_RADIUS] = {"radius", "A", 0, "of the overlap (half a cell spacing)"},
    [CG_OPTION_MODES] = {"count", "K", 0, "how many modes (10)"},
    [CG_OPTION_FRAME] = {"frame", "K", 0, "only this frame; negative counts from the end"},
    [CG_OPTION_EVERY] = {"every", "N", 0, "only every Nth frame; exchanges are between those"},
    [CG_OPTION_COLOR] = {"color", "FIELD", 0, "what the colours show"},
    [CG_OPTION_RANGE] = {"range", "LOW,HIGH", 0, "of the colour bar"},
    [CG_OPTION_DIRECTORS] = {"directors", NULL, 0, "draw each cell's direction of self-propulsion"},
    [CG_OPTION_MODE] = {"mode", "K", 0, "draw this normal mode of a minimised tissue, from 0"},
    [CG_OPTION_WINDOW] = {"window", "X0,Y0,X1,Y1", 0, "zoom to this rectangle"},
    [CG_OPTION_WIDTH] = {"width", "PIXELS", 0, "1600 for a picture and 800 for a movie"},
    [CG_OPTION_FPS] = {"fps", "N", 0, "frames per second of a movie (10)"},
};
/* clang-format on */

static bool read_number(const cg_arguments *arguments, cg_option_id id, cg_key key, void *value,
                        cg_error *error)
{
    const cg_path name = cg_path_with("--", cg_options[id].name);
    key.name = name.text;
    if (arguments->option[id] && key.kind == CG_VALUE_COUNT)
        cg_warn_of_counts(NULL, name.text, arguments->option[id], cg_say);
    return !arguments->option[id] || cg_key_parse(&key, arguments->option[id], value, error);
}

bool cg_option_real(const cg_arguments *arguments, cg_option_id id, double lowest, double highest,
                    double *value, cg_error *error)
{
    return read_number(arguments, id, (cg_key){.kind = CG_VALUE_REAL, lowest, highest}, value,
                       error);
}

bool cg_option_count(const cg_arguments *arguments, cg_option_id id, double lowest, double highest,
                     int64_t *value, cg_error *error)
{
    return read_number(arguments, id, (cg_key){.kind = CG_VALUE_COUNT, lowest, highest}, value,
                       error);
}

bool cg_option_frames(const cg_arguments *arguments, const cg_recording *recording, bool takes_many,
                      cg_frame_range *frames, cg_error *error)
{
    int64_t wanted = -1;
    takes_many &= !arguments->option[CG_OPTION_FRAME];
    if (arguments->option[CG_OPTION_EVERY] && !takes_many)
        return cg_reject(error, "--every goes with a movie or a .pvd file, and not with --frame");
    frames->every = 1;
    if (!cg_option_count(arguments, CG_OPTION_FRAME, -1e15, 1e15, &wanted, error) ||
        !cg_option_count(arguments, CG_OPTION_EVERY, 1, 1e15, &frames->every, error))
        return false;
    if (!cg_pick_frame(wanted, recording->frames, &frames->last, error))
        return cg_blame(error, recording->path);
    frames->first = takes_many ? 0 : frames->last;
    return true;
}

bool cg_check_output(const cg_arguments *arguments, const char *path, cg_error *error)
{
    for (int k = 0; k < arguments->operand_count; k++)
        if (cg_is_same_file(arguments->operands[k], path))
            return cg_reject(error, "%s is the input; name another output", path);
    return cg_file_may_create(path, arguments->option[CG_OPTION_OVERWRITE] != NULL, error);
}

bool cg_config_of_arguments(const cg_arguments *arguments, cg_config *config, cg_error *error)
{
    const char *output = arguments->option[CG_OPTION_OUTPUT];
    if (!cg_config_read(config, arguments->operands[0], arguments->overrides.items,
                        arguments->overrides.count, error))
        return false;
    cg_threads_limit(config->hardware.threads);
    if (config->sweep.count > 0)
        return true;
    const cg_setting *file = &config->setting[CG_KEY_FILE];
    if (output && cg_is_from_command_line(file))
        cg_note(cg_say, "warning: %s: file has no effect, since -o overrules it", file->place);
    return (!output || cg_config_set(config, CG_KEY_FILE, output, "-o", error)) &&
           (arguments->option[CG_OPTION_RESUME] ? cg_config_complete_to_resume(config, error)
                                                : cg_config_complete(config, error)) &&
           cg_warn_of_run(config, error);
}
