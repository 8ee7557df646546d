/* Reading a config file and the command line's overrides. */

#include <ini.h>
#include <stdlib.h>
#include <strings.h>
#include <unistd.h>

#include "cellgpu/config.h"
#include "cellgpu/files.h"
#include "cellgpu/memory.h"
#include "cellgpu/text.h"

static bool reject_section(const char *section, cg_error *error)
{
    cg_guess guess = {.word = section};
    for (int id = 0; id < CG_KEY_COUNT; id++)
        cg_guess_consider(&guess, cg_keys[id].section);
    cg_guess_consider(&guess, "sweep");
    cg_error_set(error, CG_BAD_INPUT, "unknown section [%.60s]", section);
    if (!cg_guess_suggest(&guess, error))
        cg_error_append(error, "; \"cellgpu help config\" lists the sections and keys");
    return false;
}

static bool find_key(const char *section, const char *name, cg_key_id *found, cg_error *error)
{
    cg_guess guess = {.word = name};
    const char *home = NULL;
    bool section_exists = false;
    for (int id = 0; id < CG_KEY_COUNT; id++) {
        const bool in_section = strcasecmp(cg_keys[id].section, section) == 0;
        if (strcasecmp(cg_keys[id].name, name) == 0) {
            *found = id;
            if (in_section)
                return true;
            home = cg_keys[id].section;
        }
        if (in_section)
            cg_guess_consider(&guess, cg_keys[id].name);
        section_exists |= in_section;
    }
    if (*section && !section_exists)
        return reject_section(section, error);
    if (home)
        return cg_reject(error, "the key \"%s\" belongs in [%s]", name, home);
    if (!*section)
        return cg_reject(error, "unknown key \"%.60s\" outside any section", name);
    cg_error_set(error, CG_BAD_INPUT, "unknown key \"%.60s\" in [%s]", name, section);
    if (!cg_guess_suggest(&guess, error))
        cg_error_append(error, "; \"cellgpu help config\" lists the keys");
    return false;
}

/* A path may hold # or ; unless a space comes before it. Quotes protect anything. */
static char *without_comment(char *value, bool is_path)
{
    value += strspn(value, " \t");
    char quote = *value == '"' || *value == '\'' ? *value : '\0';
    for (char *c = value + (quote != '\0'); *c; c++) {
        if (quote && *c == quote && *++c != quote)
            quote = '\0';
        if (!*c)
            break;
        if (!quote && strchr("#;", *c) && (!is_path || c == value || strchr(" \t\"'", c[-1]))) {
            *c = '\0';
            break;
        }
    }
    return cg_trim(value);
}

static bool holds_a_path(cg_key_id id)
{
    return cg_keys[id].kind == CG_VALUE_PATH || cg_keys[id].kind == CG_VALUE_CHOICE_OR_PATH;
}

typedef struct {
    cg_config *config;
    cg_text text;
    char *value; /* of the current line */
    cg_error *error;
    bool failed;
} reader;

/* inih splits long lines, takes indentation for a continuation, and keeps # comments. So it is
 * given each line unindented and cut after its "=", and the value bypasses it. */
static char *next_line(char *buffer, int size, void *context)
{
    reader *r = context;
    char *line = r->failed ? NULL : cg_text_next_line(&r->text);
    if (!line)
        return NULL;
    line = cg_trim(line);
    size_t length = strcspn(line, *line == '[' ? "]#;" : "=:#;");
    length += line[length] && strchr("]=:", line[length]);
    r->value = line + length;
    const bool too_long = length + 2 > (size_t)size;
    const bool trailing_text = *line == '[' && *without_comment(r->value, false);
    /* A lone "[" is a syntax error, which inih reports with this line's number. */
    if (too_long || trailing_text)
        snprintf(buffer, (size_t)size, "[\n");
    else
        snprintf(buffer, (size_t)size, "%.*s\n", (int)length, line);
    return buffer;
}

static bool reject_repeat(const char *name, const cg_setting *earlier, cg_error *error)
{
    return cg_reject(error, "the key \"%s\" is repeated; remove this one or the one at %s", name,
                     earlier->place);
}

/* The name is "replicas" or "section.key". */
static bool add_sweep_line(reader *r, const char *name)
{
    cg_key_id id = 0;
    char section[256];
    snprintf(section, sizeof section, "%s", name);
    char *dot = strchr(section, '.');
    if (dot)
        *dot = '\0';
    else if (strcasecmp(name, "replicas") != 0)
        return cg_reject(r->error,
                         "a key in [sweep] is \"replicas\" or \"section.key\", such as "
                         "cells.p0, not \"%.60s\"",
                         name);
    if (dot && !find_key(section, dot + 1, &id, r->error))
        return false;
    cg_sweep_line line = {.key = dot ? (int)id : CG_REPLICAS};
    const cg_sweep_line *earlier = r->config->sweep.items;
    for (size_t i = 0; i < r->config->sweep.count; i++)
        if (earlier[i].key == line.key)
            return reject_repeat(name, &earlier[i].setting, r->error);
    line.setting.text =
        cg_format(r->error, "%s", without_comment(r->value, dot && holds_a_path(id)));
    line.setting.place = cg_format(r->error, "%s:%ld", r->text.path, r->text.line);
    if (line.setting.text && line.setting.place &&
        cg_list_append(&r->config->sweep, &line, sizeof line, r->error))
        return true;
    free(line.setting.text);
    free(line.setting.place);
    return false;
}

static bool set_from_file(reader *r, const char *section, const char *name)
{
    if (strcasecmp(section, "sweep") == 0)
        return add_sweep_line(r, name);
    cg_key_id id;
    if (!find_key(section, name, &id, r->error))
        return false;
    if (cg_config_is_given(r->config, id))
        return reject_repeat(name, &r->config->setting[id], r->error);
    char *place = cg_format(r->error, "%s:%ld", r->text.path, r->text.line);
    const bool ok = place && cg_config_set(r->config, id,
                                           cg_unquote(without_comment(r->value, holds_a_path(id))),
                                           place, r->error);
    free(place);
    return ok;
}

static int on_key(void *context, const char *section, const char *name, const char *value)
{
    (void)value;
    reader *r = context;
    char trimmed[64];
    snprintf(trimmed, sizeof trimmed, "%s", section);
    r->failed = !set_from_file(r, cg_trim(trimmed), name);
    return !r->failed;
}

static bool read_text(cg_config *config, cg_text text, cg_error *error)
{
    reader r = {.config = config, .text = text, .error = error};
    const int bad_line = ini_parse_stream(next_line, &r, on_key, &r);
    if (bad_line != 0 && (!r.failed || bad_line != r.text.line)) {
        cg_error_set(error, CG_BAD_INPUT, "expected \"[section]\" or \"key = value\"");
        r.text.line = bad_line;
    }
    if (bad_line != 0)
        cg_text_blame(&r.text, error);
    cg_text_close(&r.text);
    return bad_line == 0;
}

static bool apply_override(cg_config *config, const char *override, cg_error *error)
{
    char *copy = cg_format(error, "%s", override);
    char *place = cg_format(error, "--set %.200s", override);
    bool ok = copy && place;
    if (ok) {
        char *equals = strchr(copy, '='), *dot = strchr(copy, '.');
        cg_key_id id;
        if (equals && dot && dot < equals) {
            *equals = *dot = '\0';
            ok = find_key(cg_trim(copy), cg_trim(dot + 1), &id, error) &&
                 cg_config_set(config, id, cg_unquote(cg_trim(equals + 1)), place, error);
        } else {
            ok = cg_reject(error, "write it as section.key=value, such as cells.p0=3.9");
        }
        if (!ok)
            cg_error_prefix(error, "%s: ", place);
    }
    free(copy);
    free(place);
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

static bool check_together(const cg_config *config, const char *path, cg_error *error)
{
    if (!cg_config_is_given(config, CG_KEY_MODEL))
        return cg_reject(error,
                         "%s: no model is given; add \"model = spv\" or \"model = avm\" "
                         "under [system]",
                         path);
    if (config->init != CG_INIT_FILE && !cg_check_cell_count(config->model, config->cells, error))
        return cg_config_blame(config, CG_KEY_CELLS, error);
    if (config->temperature > 0) {
        cg_error_set(error, CG_BAD_INPUT,
                     "active dynamics has no temperature; its noise comes from "
                     "cells.v0 and cells.dr");
        return cg_config_blame(config, CG_KEY_TEMPERATURE, error);
    }
    return true;
}

static bool set_defaults(cg_config *config, const char *path, cg_error *error)
{
    *config = (cg_config){.path = path};
    bool ok = cg_fields_parse("", &config->fields, error);
    for (int id = 0; ok && id < CG_KEY_COUNT; id++)
        ok = !cg_keys[id].fallback || cg_config_set(config, id, cg_keys[id].fallback, NULL, error);
    return ok;
}

bool cg_config_parse(cg_config *config, const char *content, cg_error *error)
{
    cg_text text;
    return set_defaults(config, "the saved config", error) &&
           cg_text_copy(&text, config->path, content, error) && read_text(config, text, error);
}

bool cg_config_read(cg_config *config, const char *path, const char *const *overrides,
                    size_t override_count, cg_error *error)
{
    cg_text text;
    bool ok = set_defaults(config, path, error) && cg_text_open(&text, path, error) &&
              read_text(config, text, error);
    for (size_t i = 0; ok && i < override_count; i++)
        ok = apply_override(config, overrides[i], error);
    return ok;
}

bool cg_config_copy(cg_config *copy, const cg_config *config, cg_error *error)
{
    bool ok = set_defaults(copy, config->path, error);
    for (int id = 0; ok && id < CG_KEY_COUNT; id++)
        ok = !cg_config_is_given(config, id) ||
             cg_config_set(copy, id, config->setting[id].text, config->setting[id].place, error);
    return ok;
}

bool cg_config_complete(cg_config *config, cg_error *error)
{
    const char *path = config->path;
    if (!check_together(config, path, error))
        return false;

    config->dynamics.survey_force = cg_has_field(config->fields, CG_FIELD_FORCE);
    config->dynamics.survey_velocity = cg_has_field(config->fields, CG_FIELD_VELOCITY);
    if (config->init == CG_INIT_FILE) {
        const bool overridden = strncmp(config->setting[CG_KEY_INIT].place, "--set ", 6) == 0;
        if (!resolve_init_path(config, path, overridden, error))
            return false;
    }
    return cg_config_is_given(config, CG_KEY_FILE) ||
           cg_config_set(config, CG_KEY_FILE, cg_path_with(cg_path_stem(path).text, ".h5").text,
                         NULL, error);
}

void cg_config_destroy(cg_config *config)
{
    for (int id = 0; id < CG_KEY_COUNT; id++) {
        free(config->setting[id].text);
        free(config->setting[id].place);
    }
    const cg_sweep_line *line = config->sweep.items;
    for (size_t i = 0; i < config->sweep.count; i++) {
        free(line[i].setting.text);
        free(line[i].setting.place);
    }
    free(config->sweep.items);
    *config = (cg_config){0};
}
