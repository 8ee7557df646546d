#include "match_types.h"

#include <strings.h>

static const char *name_of(const cg_import *import, int32_t species)
{
    const bool is_listed = species >= 0 && (size_t)species < import->type_names.count;
    return is_listed ? ((char **)import->type_names.items)[species] : "";
}

static bool has_name(const cg_import *import, const char *name)
{
    for (int32_t species = 0; (size_t)species < import->type_names.count; species++)
        if (strcasecmp(name_of(import, species), name) == 0)
            return true;
    return false;
}

static bool has_fractions_or_regions(const cg_config *config)
{
    for (int type = 0; type < config->type_count; type++)
        if (config->types[type].fraction > 0 || config->types[type].region.shape != CG_NO_REGION)
            return true;
    return false;
}

/* A tissue of one type is a blank one, which a config may divide into several. */
bool cg_keeps_types(const cg_import *import)
{
    const cg_tissue *tissue = import->tissue;
    int names = 0;
    for (int32_t species = 0; (size_t)species < import->type_names.count; species++)
        names += *name_of(import, species) != '\0';
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++)
        if (tissue->species[cell] != 0)
            return true;
    if (names != 1)
        return names > 1;
    const int section = cg_config_find_type(import->config, name_of(import, 0));
    if (!import->has_type_numbers && section != 0)
        return true;
    return section >= 0 && !has_fractions_or_regions(import->config);
}

/* A type that the file numbers, and the config does not name, is taken to have been renamed. */
int cg_section_for_species(const cg_import *import, int32_t species)
{
    const cg_config *config = import->config;
    const int named = cg_config_find_type(config, name_of(import, species));
    const bool has_number = import->has_type_numbers || import->type_names.count == 0;
    if (named >= 0 || !has_number || species < 0 || species >= config->type_count)
        return named;
    return has_name(import, config->types[species].name) ? -1 : species;
}

static bool reject_type(const cg_import *import, int32_t cell, cg_error *error)
{
    const int32_t species = import->tissue->species[cell];
    const char *name = name_of(import, species);
    if (!*name)
        return cg_reject(error,
                         "it has cells of type %d, but the [type] sections count from 0 to %d",
                         species, import->config->type_count - 1);
    return cg_reject(error, "%s %ld has the type \"%.60s\", but the config has no such section",
                     import->line_of_cell ? "line" : "cell",
                     import->line_of_cell ? import->line_of_cell[cell] : cell, name);
}

bool cg_match_types(const cg_import *import, cg_error *error)
{
    const cg_config *config = import->config;
    int32_t *species = import->tissue->species;
    bool is_seen[CG_MOST_TYPES] = {false};
    for (int32_t cell = 0; cell < import->tissue->mesh.cells; cell++) {
        const int section = cg_section_for_species(import, species[cell]);
        if (section < 0)
            return reject_type(import, cell, error);
        const char *name = name_of(import, species[cell]);
        if (!is_seen[section] && *name && strcasecmp(name, config->types[section].name) != 0)
            cg_note(
                import->notes,
                "warning: the file's type \"%.60s\" has no section, so its cells join [type %s], "
                "which has the same number",
                name, config->types[section].name);
        is_seen[section] = true;
        species[cell] = section;
    }
    cg_note(import->notes, "the cells keep the types that the file gives them%s",
            has_fractions_or_regions(config) ? ", so no fraction or region is used" : "");
    return true;
}
