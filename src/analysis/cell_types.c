#include "cellgpu/cell_types.h"

#include <strings.h>

#include "cellgpu/text.h"

enum { MOST_LISTED = 8 };

const char *cg_type_name(const cg_recording *recording, int32_t species)
{
    char *const *names = recording->type_names.items;
    const bool is_listed = species >= 0 && (size_t)species < recording->type_names.count;
    return is_listed && *names[species] ? names[species] : NULL;
}

/* A table may name one type "a" and another "A", so an exact match goes first. */
static bool find_name(const cg_recording *recording, const char *name, int32_t *type)
{
    for (int is_exact = 1; is_exact >= 0; is_exact--) {
        for (*type = 0; (size_t)*type < recording->type_names.count; ++*type) {
            const char *own = cg_type_name(recording, *type);
            if (own && (is_exact ? strcmp : strcasecmp)(own, name) == 0)
                return true;
        }
    }
    return false;
}

static bool reject_name(const cg_recording *recording, const char *name, cg_error *error)
{
    cg_error_set(error, CG_BAD_INPUT, "%s: it has no type \"%.60s\"", recording->path, name);
    int listed = 0;
    for (int32_t type = 0; (size_t)type < recording->type_names.count; type++)
        if (cg_type_name(recording, type) && listed++ < MOST_LISTED)
            cg_error_append(error, "%s\"%.40s\"", listed > 1 ? ", " : "; its types are ",
                            cg_plain_text(cg_type_name(recording, type)).text);
    if (listed > MOST_LISTED)
        cg_error_append(error, " and %d more", listed - MOST_LISTED);
    if (listed == 0)
        cg_error_append(error, "; its types have no names, so give a number");
    return false;
}

bool cg_find_type(const cg_recording *recording, const char *name, int32_t *type, cg_error *error)
{
    *type = CG_EVERY_TYPE;
    if (!name)
        return true;
    if (!cg_recording_has(recording, "/particles/cells/species"))
        return cg_reject(error, "%s: --type needs the field species, which was switched off",
                         recording->path);
    if (find_name(recording, name, type))
        return true;
    int64_t number;
    if (!cg_parse_count(name, &number) || number < 0 || number > INT32_MAX ||
        cg_type_name(recording, (int32_t)number) || recording->config.type_count > 0)
        return reject_name(recording, name, error);
    *type = (int32_t)number;
    return true;
}

int32_t cg_count_of_type(const cg_tissue *tissue, int32_t type)
{
    int32_t count = 0;
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++)
        count += cg_is_of_type(tissue->species[cell], type);
    return count;
}
