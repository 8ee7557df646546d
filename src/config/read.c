/* Reading a config file and the command line's overrides. */
#include <ini.h>
#include <stdlib.h>
#include <strings.h>

#include "cellgpu/text.h"
#include "sections.h"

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

typedef struct {
    cg_config *config;
    cg_text text;
    char section[48]; /* with single spaces */
    char *value;      /* of the current line */
    cg_error *error;
    bool failed;
} reader;

static cg_label place_of(const reader *r)
{
    cg_label place;
    const size_t length = strlen(r->text.path);
    snprintf(place.text, sizeof place.text, "%s:%ld",
             r->text.path + (length > 290 ? length - 290 : 0), r->text.line);
    return place;
}

/* inih reports no section that has no keys, and an empty [type NAME] means something. */
static bool enter_section(reader *r, char *inside)
{
    size_t used = 0;
    r->section[0] = '\0';
    for (char *word; (word = cg_next_word(&inside, " \t"));) {
        used += (size_t)snprintf(r->section + used, sizeof r->section - used, "%s%s",
                                 used ? " " : "", word);
        if (used >= sizeof r->section)
            return cg_reject(r->error, "the name of this section is too long");
    }
    if (!cg_section_is_named(r->section))
        return true;
    const cg_config_line *earlier = cg_find_line(&r->config->lines, r->section, "");
    if (earlier)
        return cg_reject(r->error,
                         "the section [%s] is repeated; rename or merge it with the one at %s",
                         r->section, earlier->setting.place);
    return cg_put_line(&r->config->lines, r->section, "", "", place_of(r).text, r->error);
}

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
    if (*line == '[' && buffer[1] != '\n' && line[length - 1] == ']') {
        line[length - 1] = '\0';
        r->failed = !enter_section(r, line + 1);
    }
    return r->failed ? NULL : buffer;
}

static bool reject_repeat(const char *name, const cg_setting *earlier, cg_error *error)
{
    return cg_reject(error, "the key \"%s\" is repeated; remove this one or the one at %s", name,
                     earlier->place);
}

static bool add_line(reader *r, cg_list *lines, const char *name, const char *text)
{
    const cg_config_line *earlier = cg_find_line(lines, r->section, name);
    if (!*name || !*text)
        return cg_reject(r->error, "expected \"key = value\"");
    return earlier ? reject_repeat(name, &earlier->setting, r->error)
                   : cg_put_line(lines, r->section, name, text, place_of(r).text, r->error);
}

static bool set_from_file(reader *r, const char *name)
{
    if (strcasecmp(r->section, "sweep") == 0)
        return add_line(r, &r->config->sweep, name,
                        without_comment(r->value, cg_holds_a_path(cg_key_named(name))));
    if (cg_section_is_named(r->section))
        return add_line(r, &r->config->lines, name, cg_unquote(without_comment(r->value, false)));
    cg_key_id id;
    if (!cg_find_key(r->section, name, &id, r->error))
        return false;
    if (cg_config_is_given(r->config, id))
        return reject_repeat(name, &r->config->setting[id], r->error);
    return cg_config_set(r->config, id,
                         cg_unquote(without_comment(r->value, cg_holds_a_path(&cg_keys[id]))),
                         place_of(r).text, r->error);
}

static int on_key(void *context, const char *section, const char *name, const char *value)
{
    (void)section, (void)value;
    reader *r = context;
    r->failed = !set_from_file(r, name);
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
    const bool ok = (bad_line == 0 && !r.failed) || cg_text_blame(&r.text, error);
    cg_text_close(&r.text);
    return ok;
}

/* The items of a line of [sweep] have their own quotes. */
static bool set_from_command_line(cg_config *config, char *override, const char *place,
                                  cg_error *error)
{
    static const char sweep[] = "sweep.";
    char *text = strchr(override, '=');
    if (!text)
        return cg_config_set_dotted(config, "", "", place, error);
    *text = '\0';
    text = cg_trim(text + 1);
    char *name = cg_trim(override);
    if (strncasecmp(name, sweep, strlen(sweep)) != 0)
        return cg_config_set_dotted(config, name, cg_unquote(text), place, error);
    name += strlen(sweep);
    if (!*name || !*text)
        return cg_reject(error, "write it as sweep.replicas=4 or sweep.cells.p0=3.7:4:0.1");
    return cg_put_line(&config->sweep, "sweep", name, text, place, error);
}

static bool apply_override(cg_config *config, const char *override, cg_error *error)
{
    char place[220], *copy = cg_format(error, "%s", override);
    snprintf(place, sizeof place, "--set %.200s", override);
    const bool ok =
        (copy && set_from_command_line(config, copy, place, error)) || cg_blame(error, place);
    free(copy);
    return ok;
}

bool cg_config_parse(cg_config *config, const char *content, cg_error *error)
{
    cg_text text;
    return cg_config_defaults(config, "the saved config", error) &&
           cg_text_copy(&text, config->path, content, error) && read_text(config, text, error) &&
           cg_resolve_types(config, error) && cg_resolve_walls(config, error) &&
           cg_resolve_stages(config, error);
}

bool cg_config_read(cg_config *config, const char *path, const char *const *overrides,
                    size_t override_count, cg_error *error)
{
    cg_text text;
    bool ok = cg_config_defaults(config, path, error) &&
              cg_text_open(&text, path, CG_LARGEST_CONFIG, error) && read_text(config, text, error);
    for (size_t i = 0; ok && i < override_count; i++)
        ok = apply_override(config, overrides[i], error);
    return ok;
}
