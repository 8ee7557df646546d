#include "shared_values.h"

cg_shared_values cg_find_shared_values(const cg_tissue *tissue, const cg_config *stage)
{
    cg_shared_values shared = {0};
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++) {
        const int32_t type = tissue->species[cell];
        if (type < 0 || type >= CG_MOST_TYPES)
            continue;
        const bool is_first = shared.cells[type]++ == 0;
        for (int which = 0; which < CG_PARAMETER_COUNT; which++) {
            const cg_cell_values all = {stage->parameter[which], tissue->parameter[which].per_cell};
            const double own = cg_cell_value(&all, cell);
            double *value = &shared.value[type][which];
            *value = is_first || *value == own ? own : CG_UNSHARED;
        }
    }
    return shared;
}

bool cg_shared_values_differ(const cg_config *config_a, const cg_shared_values *a,
                             const cg_config *config_b, const cg_shared_values *b,
                             cg_label *difference)
{
    if (config_a->init != CG_INIT_FILE && config_b->init != CG_INIT_FILE)
        return false;
    for (int type = 0; type < CG_MOST_TYPES; type++) {
        const int twin = type < config_a->type_count
                             ? cg_config_find_type(config_b, config_a->types[type].name)
                             : type;
        /* One cell shares even a random value with itself. */
        if (a->cells[type] < 2 || b->cells[twin] < 2)
            continue;
        for (int which = 0; which < CG_PARAMETER_COUNT; which++) {
            const bool grows =
                which == CG_A0 && cg_has_field(config_a->fields, CG_FIELD_FIRST_PARAMETER + CG_A0);
            if (!grows && a->value[type][which] != b->value[twin][which]) {
                snprintf(difference->text, sizeof difference->text,
                         "the %s that cells have from their start", cg_parameter_names[which]);
                return true;
            }
        }
    }
    return false;
}
