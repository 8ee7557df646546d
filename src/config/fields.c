#include "cellgpu/fields.h"

#include <stdlib.h>
#include <strings.h>

#include "cellgpu/memory.h"
#include "cellgpu/text.h"

const cg_field_info cg_field_table[CG_FIELD_COUNT] = {
    [CG_FIELD_IMAGE] = {"image", true, "periodic images, to unwrap positions"},
    [CG_FIELD_SPECIES] = {"species", true, "the type of each cell"},
    [CG_FIELD_AREA] = {"area", true, "the area of each cell"},
    [CG_FIELD_PERIMETER] = {"perimeter", true, "the perimeter of each cell"},
    [CG_FIELD_CONNECTIVITY] = {"connectivity", true, "the three cells at each vertex"},
    [CG_FIELD_VERTICES] = {"vertices", true, "the vertices of an AVM tissue"},
    [CG_FIELD_FORCE] = {"force", false, "minus the gradient of the energy"},
    [CG_FIELD_DIRECTOR] = {"director", false, "the angle of self-propulsion"},
    [CG_FIELD_VELOCITY] = {"velocity", false, "mobility times force, plus self-propulsion"},
    [CG_FIELD_ENERGY] = {"energy", false, "the energy of each cell"},
    [CG_FIELD_STRESS] = {"stress", false, "the stress of each cell, and total_stress"},
    [CG_FIELD_TOTAL_STRESS] = {"total_stress", false,
                               "of the tissue; always saved under deformation"},
    [CG_FIELD_STRAIN] = {"strain", false, "simple shear so far; always saved under deformation"},
    [CG_FIELD_KINETIC_ENERGY] = {"kinetic_energy", false,
                                 "always saved with langevin, nve and nvt"},
    [CG_FIELD_LARGEST_FORCE] = {"largest_force", false, "always saved with fire"},
};

static bool apply_word(const char *word, cg_fields *fields, cg_error *error)
{
    const bool remove = *word == '-';
    const char *name = word + (remove || *word == '+');
    cg_guess guess = {.word = name};
    for (int field = 0; field < CG_FIELD_COUNT; field++) {
        if (strcasecmp(name, cg_field_table[field].name) == 0) {
            *fields = remove ? *fields & ~(1U << field) : *fields | 1U << field;
            return true;
        }
        cg_guess_consider(&guess, cg_field_table[field].name);
    }
    /* Asking for what is always there is harmless. */
    if (strcasecmp(name, "position") == 0)
        return !remove || cg_reject(error, "positions are always saved");
    cg_error_set(error, CG_BAD_INPUT, "unknown field \"%.60s\"", name);
    if (!cg_guess_suggest(&guess, error))
        for (int field = 0; field < CG_FIELD_COUNT; field++)
            cg_error_append(error, "%s%s", field ? ", " : "; the fields are ",
                            cg_field_table[field].name);
    return false;
}

bool cg_fields_parse(const char *text, cg_fields *fields, cg_error *error)
{
    *fields = 0;
    for (int field = 0; field < CG_FIELD_COUNT; field++)
        *fields |= (cg_fields)cg_field_table[field].by_default << field;
    char *copy = cg_format(error, "%s", text), *cursor = copy;
    bool ok = copy != NULL;
    for (char *word; ok && (word = cg_next_word(&cursor, ", \t"));)
        ok = apply_word(cg_unquote(word), fields, error);
    free(copy);
    return ok;
}
