/* The keys of a tissue's edges, checked against the rest. */
#include "sections.h"

static bool check_polygons(const cg_config *config, cg_error *error)
{
    if (config->cell_radius > 0)
        return cg_refuse(config, CG_KEY_CELL_RADIUS, CG_KEY_MODEL,
                         "cell_radius cuts Voronoi cells, so it needs model = spv", error);
    for (size_t i = 0; i < config->stage_count && cg_config_has_rim(config); i++)
        if (config->stages[i].values.conditions.collisions == CG_COLLIDE_NEVER)
            return cg_refuse(
                &config->stages[i].values, CG_KEY_COLLISIONS, CG_KEY_COLLISIONS,
                "a tissue with a rim needs collisions, or its cells would pass through each other",
                error);
    return true;
}

static bool check_discs(const cg_config *config, cg_error *error)
{
    if (config->boundary == CG_BOX_WITH_HOLES)
        return cg_refuse(config, CG_KEY_BOUNDARY, CG_KEY_MODEL,
                         "boundary = holes is for model = avm; Voronoi cells leave holes if they "
                         "have a cell_radius",
                         error);
    /* Far smaller discs have areas that single precision cannot hold. */
    if (config->cell_radius > 0)
        return config->cell_radius >= 1e-6 ||
               cg_refuse(config, CG_KEY_CELL_RADIUS, CG_KEY_CELL_RADIUS,
                         "cell_radius must be 0, or at least 1e-6", error);
    const bool is_open = config->boundary == CG_OPEN_PLANE;
    return (!is_open && config->fill.shape == CG_NO_REGION) ||
           cg_refuse(config, is_open ? CG_KEY_BOUNDARY : CG_KEY_FILL, CG_KEY_MODEL,
                     "Voronoi cells at an edge would spread over all the empty space; bound them "
                     "with system.cell_radius, such as sqrt(a0)",
                     error);
}

static bool check_open_stage(const cg_stage *stage, cg_error *error)
{
    static const cg_key_id strains[] = {CG_KEY_SHEAR_RATE, CG_KEY_SHEAR_AMPLITUDE,
                                        CG_KEY_PURE_SHEAR_RATE, CG_KEY_DILATION_RATE,
                                        CG_KEY_SHEAR_INCREMENT};
    const cg_config *values = &stage->values;
    for (const cg_key_id *key = strains; key < strains + CG_COUNT(strains); key++)
        if (cg_real_value(values, *key) != 0 || cg_last_value(stage, *key) != 0)
            return cg_refuse(values, *key, CG_KEY_BOUNDARY,
                             "an open tissue has no box to deform; use boundary = periodic", error);
    return !values->conditions.population.keep_density ||
           cg_refuse(
               values, CG_KEY_KEEP_DENSITY, CG_KEY_BOUNDARY,
               "an open tissue finds its own density, and has no box for keep_density to change",
               error);
}

static bool check_open(const cg_config *config, cg_error *error)
{
    const bool is_cut_from_a_sheet =
        config->init != CG_INIT_FILE && config->fill.shape != CG_NO_REGION;
    if (cg_config_is_given(config, CG_KEY_BOX) && !is_cut_from_a_sheet)
        return cg_refuse(config, CG_KEY_BOX, CG_KEY_BOX,
                         "an open tissue has no box; system.box can only size the generated sheet "
                         "that system.fill is cut out of",
                         error);
    for (size_t i = 0; i < config->stage_count; i++)
        if (!check_open_stage(&config->stages[i], error))
            return false;
    return true;
}

bool cg_check_edges(const cg_config *config, cg_error *error)
{
    return (config->model == CG_SPV ? check_discs(config, error) : check_polygons(config, error)) &&
           (config->boundary != CG_OPEN_PLANE || check_open(config, error));
}

bool cg_config_adopt_boundary(cg_config *config, cg_boundary boundary, cg_error *error)
{
    if (boundary == CG_PERIODIC_BOX || (boundary == CG_BOX_WITH_HOLES && cg_config_has_rim(config)))
        return true;
    config->fields |= 1U << CG_FIELD_POPULATION;
    return cg_config_set(config, CG_KEY_BOUNDARY, cg_keys[CG_KEY_BOUNDARY].choices[boundary], NULL,
                         error) &&
           cg_check_edges(config, error);
}

bool cg_same_ablation(const cg_stage *a, const cg_stage *b)
{
    const void *first = &a->ablation, *second = &b->ablation;
    return memcmp(first, second, sizeof a->ablation) == 0;
}
