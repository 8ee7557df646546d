/* The names that a table or a mesh gives to the types of its cells. */
#include <strings.h>

#include "cellgpu/csv.h"
#include "import.h"

enum { MOST_NAMES = 100 };

static int32_t find_name(const char *const *names, int32_t count, const char *name)
{
    int32_t type = 0;
    while (type < count && !(names[type] && strcmp(names[type], name) == 0))
        type++;
    return type;
}

/* Returns the first cell whose number and name do not pair up as the others' do, or -1. */
static int32_t pair_with_numbers(const cg_tissue *tissue, const char *const *name_of_cell,
                                 const char **names, int32_t *count)
{
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++) {
        const char *name = cg_csv_plain(name_of_cell[cell]);
        const int32_t type = tissue->species[cell], known = find_name(names, *count, name);
        if (type < 0 || type >= MOST_NAMES || !*name ||
            (known < *count ? known != type : names[type] != NULL))
            return cell;
        names[type] = name;
        *count = type < *count ? *count : type + 1;
    }
    return -1;
}

/* With no [type] sections, each spelling is a species. */
static void note_species(const cg_import *import, const char *const *names, int32_t type)
{
    cg_note(import->notes, "type \"%.60s\" is species %d", names[type], type);
    for (int32_t other = 0; other < type; other++)
        if (strcasecmp(names[other], names[type]) == 0)
            cg_note(import->notes, "warning: \"%.60s\" and \"%.60s\" are two different types",
                    names[other], names[type]);
}

static bool number_by_appearance(cg_import *import, const char *const *name_of_cell,
                                 const char **names, int32_t *count, cg_error *error)
{
    for (int32_t cell = 0; cell < import->tissue->mesh.cells; cell++) {
        const char *name = cg_csv_plain(name_of_cell[cell]);
        const int32_t type = find_name(names, *count, name);
        if (type == MOST_NAMES)
            return cg_reject(error, "the types have more than %d different names", MOST_NAMES);
        if (type == *count) {
            names[(*count)++] = name;
            if (import->config->type_count == 0)
                note_species(import, names, type);
        }
        import->tissue->species[cell] = type;
    }
    return true;
}

bool cg_import_name_types(cg_import *import, const char *const *name_of_cell, cg_error *error)
{
    const char *names[MOST_NAMES] = {0};
    int32_t count = 0;
    if (import->has_type_numbers) {
        const int32_t odd = pair_with_numbers(import->tissue, name_of_cell, names, &count);
        if (odd >= 0) {
            cg_note(import->notes,
                    "warning: %s: type and type_name do not pair up (cell %d has %d and "
                    "\"%.60s\"), so the names are ignored; remove type to use them",
                    import->path, odd, import->tissue->species[odd], name_of_cell[odd]);
            return true;
        }
    } else if (!number_by_appearance(import, name_of_cell, names, &count, error)) {
        return false;
    }
    for (int32_t type = 0; type < count; type++)
        if (!cg_texts_append(&import->type_names,
                             cg_format(error, "%s", names[type] ? names[type] : ""), error))
            return false;
    return true;
}
