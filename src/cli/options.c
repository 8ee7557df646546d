/* The values of options. */
#include "cellgpu/doubts.h"
#include "cellgpu/text.h"
#include "cli.h"
#include "warnings.h"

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
    frames->stride = 1;
    if (!cg_option_count(arguments, CG_OPTION_FRAME, -1e15, 1e15, &wanted, error) ||
        !cg_option_count(arguments, CG_OPTION_EVERY, 1, 1e15, &frames->stride, error))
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

bool cg_load_arguments(const cg_arguments *arguments, cg_config *config, cg_error *error)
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
           cg_config_complete(config, error) && cg_warn_of_run(config, error);
}
