/* The life of a config: copies, completion and release. */
#include <stdlib.h>
#include <unistd.h>

#include "cellgpu/files.h"
#include "cellgpu/text.h"
#include "sections.h"

bool cg_config_copy(cg_config *copy, const cg_config *config, cg_error *error)
{
    const cg_config_line *line = config->lines.items;
    bool ok = cg_config_copy_keys(copy, config, error);
    for (size_t i = 0; ok && i < config->lines.count; i++)
        ok = cg_put_line(&copy->lines, line[i].section, line[i].name, line[i].setting.text,
                         line[i].setting.place, error);
    return ok;
}

/* An absolute path keeps the effective config valid wherever it is saved. One from the command
 * line may also be relative to the working directory, as the shell completes it. */
static bool resolve_init_path(cg_config *config, const char *config_path, bool from_command_line,
                              cg_error *error)
{
    cg_setting *init = &config->setting[CG_KEY_INIT];
    const char *slash = strrchr(config_path, '/');
    const int folder = slash && *init->text != '/' ? (int)(slash + 1 - config_path) : 0;
    char *joined = cg_format(error, "%.*s%s", folder, config_path, init->text);
    if (!joined)
        return false;
    const char *path = from_command_line && access(joined, F_OK) != 0 ? init->text : joined;
    char *absolute = realpath(path, NULL);
    if (!absolute && access(path, F_OK) == 0)
        absolute = cg_format(error, "%s", path);
    if (absolute) {
        free(init->text);
        init->text = absolute;
    } else {
        cg_guess guess = {.word = init->text};
        for (const char *const *choice = cg_keys[CG_KEY_INIT].choices; *choice; choice++)
            cg_guess_consider(&guess, *choice);
        cg_error_set(error, CG_BAD_INPUT, "init must be %s, and there is no file \"%.400s\"",
                     cg_key_describe(&cg_keys[CG_KEY_INIT]).text, joined);
        cg_guess_suggest(&guess, error);
    }
    free(joined);
    return absolute || cg_config_blame(config, CG_KEY_INIT, error);
}

bool cg_config_complete_but_ramp_ends(cg_config *config, cg_error *error)
{
    const char *path = config->path;
    if (!cg_config_is_given(config, CG_KEY_MODEL))
        return cg_reject(
            error, "%s: no model is given; add \"model = spv\" or \"model = avm\" under [system]",
            path);
    if (config->init != CG_INIT_FILE &&
        !cg_check_cell_count(config->model, cg_config_has_rim(config), config->cells, error))
        return cg_config_blame(config, CG_KEY_CELLS, error);
    if (!cg_resolve_types(config, error) || !cg_resolve_walls(config, error) ||
        !cg_resolve_stages(config, error) || !cg_check_stages(config, error) ||
        !cg_check_edges(config, error))
        return false;
    if (config->init == CG_INIT_FILE) {
        const bool overridden = cg_is_from_command_line(&config->setting[CG_KEY_INIT]);
        if (!resolve_init_path(config, path, overridden, error))
            return false;
    }
    return cg_config_is_given(config, CG_KEY_FILE) ||
           cg_config_set(config, CG_KEY_FILE, cg_path_with(cg_path_stem(path).text, ".h5").text,
                         NULL, error);
}

bool cg_config_complete(cg_config *config, cg_error *error)
{
    return cg_config_complete_but_ramp_ends(config, error) && cg_check_ramp_ends(config, 0, error);
}

static void destroy_lines(cg_list *lines)
{
    for (size_t i = 0; i < lines->count; i++)
        cg_line_destroy((cg_config_line *)lines->items + i);
    free(lines->items);
}

static void destroy_settings(cg_config *config)
{
    for (int id = 0; id < CG_KEY_COUNT; id++) {
        free(config->setting[id].text);
        free(config->setting[id].place);
    }
}

void cg_config_destroy(cg_config *config)
{
    destroy_settings(config);
    destroy_lines(&config->lines);
    destroy_lines(&config->sweep);
    for (size_t i = 0; i < config->stage_count; i++)
        destroy_settings(&config->stages[i].values);
    free(config->stages);
    free(config->types);
    free(config->line_tension);
    free(config->walls);
    *config = (cg_config){0};
}
