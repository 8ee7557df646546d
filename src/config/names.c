/* Finding a key by its name, and setting it. */
#include <stdlib.h>
#include <strings.h>

#include "cellgpu/text.h"
#include "sections.h"

const cg_key *cg_key_called(const char *name)
{
    for (const cg_key *key = cg_keys; key < cg_keys + CG_KEY_COUNT; key++)
        if (strcasecmp(name, key->name) == 0)
            return key;
    return NULL;
}

const cg_key *cg_key_with_alias(const char *name)
{
    static const char *const aliases[CG_KEY_COUNT][6] = {
        [CG_KEY_CELLS] = {"N", "ncells", "n_cells", "num_cells"},
        [CG_KEY_BOX] = {"L", "Lx", "Ly"},
        [CG_KEY_FIRST_PARAMETER + CG_P0] = {"s0", "q0", "shape_index"},
        [CG_KEY_FIRST_PARAMETER + CG_V0] = {"v", "speed", "motility"},
        [CG_KEY_FIRST_PARAMETER + CG_DR] = {"D_r", "D_theta", "Drot"},
        [CG_KEY_DYNAMICS] = {"integrator", "ensemble"},
        [CG_KEY_STEPS] = {"nsteps", "n_steps", "num_steps", "timesteps"},
        [CG_KEY_DT] = {"timestep", "time_step", "delta_t", "deltaT"},
        [CG_KEY_MOBILITY] = {"mu"},
        [CG_KEY_TEMPERATURE] = {"T", "kT", "kBT", "k_BT"},
        [CG_KEY_SHEAR_RATE] = {"gamma_dot", "gammadot", "strain_rate"},
    };
    for (int id = 0; id < CG_KEY_COUNT; id++)
        for (const char *const *alias = aliases[id]; *alias; alias++)
            if (strcasecmp(name, *alias) == 0)
                return &cg_keys[id];
    return NULL;
}

/* An alias is a surer guess than a near spelling. `section` is NULL where any key may stand. */
static bool suggest_key(const cg_guess *guess, const char *section, cg_error *error)
{
    const cg_key *meant = cg_key_with_alias(guess->word);
    if (!meant)
        return cg_guess_suggest(guess, error);
    if (section && strcasecmp(section, meant->section) != 0)
        cg_error_append(error, "; did you mean \"%s\" in [%s]?", meant->name, meant->section);
    else
        cg_error_append(error, "; did you mean \"%s\"?", meant->name);
    return true;
}

static bool reject_section(const char *section, cg_error *error)
{
    cg_guess guess = {.word = section};
    for (int id = 0; id < CG_KEY_COUNT; id++)
        cg_guess_consider(&guess, cg_keys[id].section);
    static const char *const others[] = {"sweep", "tension", "stage NAME", "type NAME",
                                         "wall NAME"};
    for (size_t k = 0; k < CG_COUNT(others); k++)
        cg_guess_consider(&guess, others[k]);
    cg_error_set(error, CG_BAD_INPUT, "unknown section [%.60s]", section);
    if (!cg_guess_suggest(&guess, error))
        cg_error_append(error, "; \"cellgpu help config\" lists the sections and keys");
    return false;
}

bool cg_find_key(const char *section, const char *name, cg_key_id *found, cg_error *error)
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
    if (*section)
        cg_error_set(error, CG_BAD_INPUT, "unknown key \"%.60s\" in [%s]", name, section);
    else
        cg_error_set(error, CG_BAD_INPUT, "unknown key \"%.60s\" outside any section", name);
    if (!suggest_key(&guess, section, error))
        cg_error_append(error, "; \"cellgpu help config\" lists the keys");
    return false;
}

const cg_key *cg_key_named(const char *dotted)
{
    for (const cg_key *key = cg_keys; key < cg_keys + CG_KEY_COUNT; key++) {
        const size_t length = strlen(key->section);
        if (strncasecmp(dotted, key->section, length) == 0 && dotted[length] == '.' &&
            strcasecmp(dotted + length + 1, key->name) == 0)
            return key;
    }
    return NULL;
}

bool cg_find_any_key(const char *name, cg_key_id *found, cg_error *error)
{
    cg_guess guess = {.word = name};
    for (int id = 0; id < CG_KEY_COUNT; id++) {
        *found = id;
        if (strcasecmp(cg_keys[id].name, name) == 0 || cg_key_named(name) == &cg_keys[id])
            return true;
        cg_guess_consider(&guess, cg_keys[id].name);
    }
    cg_error_set(error, CG_BAD_INPUT, "unknown key \"%.60s\"", name);
    suggest_key(&guess, NULL, error);
    return false;
}

const char *cg_section_name(const char *section, const char *kind)
{
    const size_t length = strlen(kind);
    return strncasecmp(section, kind, length) == 0 && section[length] == ' ' ? section + length + 1
                                                                             : NULL;
}

bool cg_section_is_named(const char *section)
{
    return cg_section_name(section, "stage") || cg_section_name(section, "type") ||
           cg_section_name(section, "wall") || strcasecmp(section, "tension") == 0;
}

cg_config_line *cg_find_line(const cg_list *lines, const char *section, const char *name)
{
    cg_config_line *line = lines->items;
    for (size_t i = 0; i < lines->count; i++)
        if (strcasecmp(line[i].section, section) == 0 && strcasecmp(line[i].name, name) == 0)
            return &line[i];
    return NULL;
}

bool cg_put_line(cg_list *lines, const char *section, const char *name, const char *text,
                 const char *place, cg_error *error)
{
    enum { MOST_LINES = 10000 };
    if (lines->count == MOST_LINES)
        return cg_reject(error, "the named sections may have at most %d lines", MOST_LINES);
    const cg_config_line added = {cg_format(error, "%s", section),
                                  cg_format(error, "%s", name),
                                  {cg_format(error, "%s", text), cg_format(error, "%s", place)}};
    cg_config_line *old = cg_find_line(lines, section, name), spare = added;
    const bool ok = added.section && added.name && added.setting.text && added.setting.place &&
                    (old || cg_list_append(lines, &added, sizeof added, error));
    if (ok && !old)
        return true;
    if (ok) {
        spare = *old;
        *old = added;
    }
    cg_line_destroy(&spare);
    return ok;
}

void cg_line_destroy(cg_config_line *line)
{
    free(line->section);
    free(line->name);
    free(line->setting.text);
    free(line->setting.place);
}

bool cg_config_set_dotted(cg_config *config, const char *dotted, const char *text,
                          const char *place, cg_error *error)
{
    char copy[256];
    snprintf(copy, sizeof copy, "%s", dotted);
    char *dot = strrchr(copy, '.');
    if (!dot || !dot[1])
        return cg_reject(error, "write it as section.key=value, such as cells.p0=3.9");
    *dot = '\0';
    const char *section = cg_trim(copy), *name = cg_trim(dot + 1);
    cg_key_id id;
    if (!cg_section_is_named(section))
        return cg_find_key(section, name, &id, error) &&
               cg_config_set(config, id, text, place, error);
    /* A stage, type or wall that the config lacks is more likely a slip than a new one. */
    const bool is_new = !cg_find_line(&config->lines, section, "");
    if (is_new && strcasecmp(section, "tension") != 0)
        return cg_reject(error, "the config has no section [%.60s]", section);
    if (is_new && !cg_put_line(&config->lines, section, "", "", place, error))
        return false;
    if (text[strcspn(text, "\r\n")] || !*text)
        return cg_reject(error, "%.60s needs a value, on one line", name);
    return cg_put_line(&config->lines, section, name, text, place, error);
}
