#include "parameters.h"

#include <stdlib.h>
#include <string.h>

static const char species_path[] = "/parameters/species";

/* An attribute's name must fit in its group's header. */
enum { LONGEST_TYPE_NAME = 1000, MOST_NAMED_SPECIES = 1 << 16 };

/* Numbers are stored as numbers, so that a script need not parse them. */
static void write_setting(cg_h5 *h5, const cg_config *config, cg_key_id id)
{
    const cg_key *key = &cg_keys[id];
    const void *value = (const char *)config + key->offset;
    char group[64];
    snprintf(group, sizeof group, "/parameters/%s", key->section);
    if (key->kind == CG_VALUE_REAL)
        cg_h5_set_numbers(h5, group, key->name, H5T_NATIVE_DOUBLE, value, 0);
    else if (key->kind == CG_VALUE_COUNT)
        cg_h5_set_numbers(h5, group, key->name, H5T_NATIVE_INT64, value, 0);
    else if (key->kind == CG_VALUE_SEED)
        cg_h5_set_numbers(h5, group, key->name, H5T_NATIVE_UINT64, value, 0);
    else if (key->kind == CG_VALUE_CHOICE)
        cg_h5_set_text(h5, group, key->name, key->choices[*(const int *)value]);
    else if (config->setting[id].text)
        cg_h5_set_text(h5, group, key->name, config->setting[id].text);
    else
        cg_h5_remove_attribute(h5, group, key->name);
}

static bool same_text(const char *a, const char *b)
{
    return a && b ? strcmp(a, b) == 0 : a == b;
}

/* The text goes last, so that a run that is killed on the way finds the same work to do again. */
void cg_write_config(cg_h5 *h5, const cg_config *config, const cg_config *earlier)
{
    for (int id = 0; id < CG_KEY_COUNT; id++)
        if (cg_config_lists(config, id) &&
            (!earlier || !same_text(config->setting[id].text, earlier->setting[id].text)))
            write_setting(h5, config, id);
    if (earlier)
        cg_h5_flush(h5);
    char *text = h5->ok ? cg_config_text(config, h5->error) : NULL;
    h5->ok = text != NULL;
    char *old_text = earlier ? cg_h5_get_text(h5, "/parameters", "config") : NULL;
    if (!same_text(text, old_text)) {
        cg_h5_set_numbers(h5, "/parameters", "total_steps", H5T_NATIVE_INT64, &config->total_steps,
                          0);
        cg_h5_set_text(h5, "/parameters", "config", text);
    }
    free(old_text);
    free(text);
}

void cg_write_type_names(cg_h5 *h5, const cg_list *names)
{
    char *const *name = names->items;
    for (int type = 0; type < (int)names->count && type < MOST_NAMED_SPECIES; type++)
        if (*name[type] && strlen(name[type]) <= LONGEST_TYPE_NAME)
            cg_h5_set_numbers(h5, species_path, name[type], H5T_NATIVE_INT, &type, 0);
}

static void read_type_name(cg_h5 *h5, const char *name, void *context)
{
    cg_list *names = context;
    const long species = cg_h5_get_integer(h5, species_path, name);
    if (species < 0 || species >= MOST_NAMED_SPECIES)
        cg_h5_reject(h5, "%s gives the type \"%.60s\" an impossible number", species_path, name);
    while (h5->ok && names->count <= (size_t)species)
        h5->ok = cg_texts_append(names, cg_format(h5->error, "%s", ""), h5->error);
    char *copy = h5->ok ? cg_format(h5->error, "%s", name) : NULL;
    h5->ok = copy != NULL;
    if (!h5->ok)
        return;
    char **slot = (char **)names->items + species;
    free(*slot);
    *slot = copy;
}

void cg_read_type_names(cg_h5 *h5, cg_list *names)
{
    if (cg_h5_exists(h5, species_path))
        cg_h5_visit_attributes(h5, species_path, read_type_name, names);
}
