#include "assign.h"

#include <stdlib.h>

#include "cellgpu/compare.h"
#include "cellgpu/removal.h"
#include "fit.h"
#include "kernels/lanes/noise.h"

enum { UNCLAIMED = -1 };

typedef struct {
    uint64_t ticket; /* random, with the id below to break ties */
    int32_t cell;
} lot;

static int compare_lots(const void *a, const void *b)
{
    const uint64_t first = ((const lot *)a)->ticket, second = ((const lot *)b)->ticket;
    return (first > second) - (first < second);
}

/* Each fraction is of all the cells, and is met exactly, up to rounding. */
static bool draw_fractions(const cg_config *config, cg_tissue *tissue, cg_error *error)
{
    lot *lots;
    if (!CG_NEW(lots, tissue->mesh.cells, error))
        return false;
    int64_t count = 0, drawn = 0;
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++) {
        const int32_t id = tissue->mesh.cell_id[cell];
        const uint64_t random = cg_philox(config->conditions.seed, CG_RANDOM_TYPE, id, 0).word[0];
        if (tissue->species[cell] == UNCLAIMED)
            lots[count++] = (lot){random << 32 | (uint32_t)id, cell};
    }
    qsort(lots, (size_t)count, sizeof *lots, compare_lots);
    double share = 0;
    for (int type = 0; type < config->type_count; type++) {
        share += config->types[type].fraction;
        for (; drawn < count && drawn < llround(share * tissue->mesh.cells); drawn++)
            tissue->species[lots[drawn].cell] = type;
    }
    free(lots);
    return drawn == llround(share * tissue->mesh.cells) ||
           cg_reject(error,
                     "the fractions and regions of the types add up to more than the tissue");
}

static bool choose_types(const cg_config *config, cg_tissue *tissue, cg_error *error)
{
    int rest = UNCLAIMED;
    for (int type = config->type_count - 1; type >= 0; type--)
        if (config->types[type].fraction == 0 && config->types[type].region.shape == CG_NO_REGION)
            rest = type;
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++) {
        tissue->species[cell] = UNCLAIMED;
        for (int type = config->type_count - 1; type >= 0; type--)
            if (config->types[type].region.shape != CG_NO_REGION &&
                cg_cell_lies_in(tissue, cell, &config->types[type].region))
                tissue->species[cell] = type;
    }
    if (!draw_fractions(config, tissue, error))
        return false;
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++) {
        if (tissue->species[cell] == UNCLAIMED && rest == UNCLAIMED)
            return cg_reject(error,
                             "some cells have no type; add a [type NAME] with neither a fraction "
                             "nor a region, which takes the rest");
        if (tissue->species[cell] == UNCLAIMED)
            tissue->species[cell] = rest;
    }
    return true;
}

static void warn_of_empty_types(const cg_config *config, const cg_tissue *tissue, cg_notes notes)
{
    bool has_cells[CG_MOST_TYPES] = {false};
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++)
        has_cells[tissue->species[cell]] = true;
    for (int type = 0; type < config->type_count; type++)
        if (!has_cells[type])
            cg_note(notes, "warning: no cell is of type %s", config->types[type].name);
}

/* A normal spread is cut off, so that no preferred area is negative. */
static double area_factor(const cg_config *config, int32_t id, double spread)
{
    if (config->a0_distribution == CG_UNIFORM_SPREAD)
        return 1 + spread *
                       (2 * cg_uniform(
                                cg_philox(config->conditions.seed, CG_RANDOM_AREA, id, 0).word[0]) -
                        1);
    cg_real normal[4];
    cg_normals(config->conditions.seed, CG_RANDOM_AREA, id, 0, normal);
    return 1 + fmax(-0.9, fmin(0.9, spread * normal[0]));
}

static const cg_cell_type *type_of(const cg_config *config, const cg_tissue *tissue, int32_t cell)
{
    return config->type_count ? &config->types[tissue->species[cell]] : NULL;
}

static double spread_of(const cg_config *config, const cg_cell_type *type, cg_parameter which)
{
    return which != CG_A0 ? 0 : type ? type->a0_spread : config->a0_spread;
}

/* The value of a cell's type, or else `usual`, with the cell's share of any spread. */
static double value_for(const cg_config *config, const cg_tissue *tissue, int32_t cell,
                        cg_parameter which, double usual)
{
    const cg_cell_type *type = type_of(config, tissue, cell);
    const double value = type && type->sets[which] ? type->parameter[which] : usual;
    const double spread = spread_of(config, type, which);
    return spread > 0 ? value * area_factor(config, tissue->mesh.cell_id[cell], spread) : value;
}

static bool assign_values(const cg_config *config, cg_tissue *tissue, cg_parameter which,
                          cg_error *error)
{
    if (!cg_tissue_vary(tissue, which, error))
        return false;
    double *value = tissue->parameter[which].per_cell;
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++)
        value[cell] = value_for(config, tissue, cell, which, value[cell]);
    return true;
}

/* What became of one parameter of the init file. */
typedef struct {
    int32_t replaced, kept;
    bool overrules_cells, overrules_spread, default_misleads;
    bool overrules_type[CG_MOST_TYPES];
} outcome;

static outcome merge_values(const cg_config *config, cg_tissue *tissue, cg_parameter which,
                            const uint8_t *origins)
{
    const bool is_given = cg_config_is_given(config, CG_KEY_FIRST_PARAMETER + which);
    const double usual = config->parameter[which];
    outcome result = {0};
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++) {
        const cg_cell_type *type = type_of(config, tissue, cell);
        const bool type_sets = type && type->sets[which];
        const cg_value_origin origin = origins ? origins[tissue->mesh.cell_id[cell]] : CG_OWN_VALUE;
        double *value = &tissue->parameter[which].per_cell[cell];
        const double old = *value;
        const bool takes_usual = origin == CG_USUAL_VALUE && is_given;
        if (origin != CG_OWN_VALUE)
            *value = value_for(config, tissue, cell, which, takes_usual ? usual : old);
        else if (type_sets)
            result.overrules_type[tissue->species[cell]] = true;
        result.replaced += *value != old;
        result.kept += origin == CG_OWN_VALUE || (*value == old && !type_sets && !takes_usual);
        result.overrules_spread |= origin == CG_OWN_VALUE && spread_of(config, type, which) > 0;
        if (!type_sets && !takes_usual && old != usual) {
            result.overrules_cells |= is_given;
            result.default_misleads |= origin == CG_USUAL_VALUE;
        }
        /* The next start would take this type's value for one from [cells]. */
        result.default_misleads |=
            origin == CG_TYPE_VALUE && !type_sets && !is_given && old == usual;
    }
    return result;
}

static void note_outcome(const cg_config *config, const outcome *result, int32_t cells,
                         const char *name, cg_notes notes)
{
    if (result->replaced > 0)
        cg_note(notes, "the config's %s replaces the file's in %d cells", name, result->replaced);
    char who[32] = "each cell its";
    if (result->kept < cells)
        snprintf(who, sizeof who, "%d cells their", result->kept);
    if (result->kept > 0)
        cg_note(notes, "%sthe file gives %s own %s%s", result->overrules_cells ? "warning: " : "",
                who, name, result->overrules_cells ? ", which overrules the one in [cells]" : "");
    for (int type = 0; type < config->type_count; type++)
        if (result->overrules_type[type])
            cg_note(
                notes,
                "warning: %s in [type %s] has no effect on cells that have their own from the file",
                name, config->types[type].name);
    const char *const why = "has no effect on cells that have their own a0 from the file";
    if (result->overrules_spread)
        cg_note(notes, "warning: a0_spread %s", why);
    if (result->overrules_spread && config->a0_distribution != CG_UNIFORM_SPREAD)
        cg_note(notes, "warning: a0_distribution %s", why);
}

static void warn_of_crowding(const cg_config *config, const cg_tissue *tissue, cg_notes notes)
{
    const bool a0_sizes_box =
        config->init == CG_INIT_FILE ? config->rescale : !cg_config_is_given(config, CG_KEY_BOX);
    bool types_set_a0 = false;
    for (int type = 0; type < config->type_count; type++)
        types_set_a0 |= config->types[type].sets[CG_A0];
    const double a0 = cg_mean_preferred_area(tissue),
                 area = cg_tissue_area(tissue) / tissue->mesh.cells;
    if (!cg_tissue_has(tissue, CG_RIM) && a0_sizes_box && types_set_a0 && fabs(a0 / area - 1) > 0.1)
        cg_note(notes,
                "warning: the mean a0 is %.4g but the mean cell area is %.4g, since a0 in a [type] "
                "does not size the box; a0 in [cells] does",
                a0, area);
}

bool cg_assign_types(cg_config *config, cg_tissue *tissue, const cg_inheritance *inheritance,
                     cg_notes notes, cg_error *error)
{
    if (config->type_count > 0) {
        if (!inheritance->has_types && !choose_types(config, tissue, error))
            return cg_blame(error, config->path);
        warn_of_empty_types(config, tissue, notes);
    }
    for (int which = 0; which < CG_PARAMETER_COUNT; which++) {
        if (tissue->parameter[which].per_cell) {
            const outcome result = merge_values(config, tissue, which, inheritance->origin[which]);
            note_outcome(config, &result, tissue->mesh.cells, cg_parameter_names[which], notes);
            if (result.default_misleads)
                cg_config_leave_to_init(config, which);
        } else if (cg_config_varies(config, which) &&
                   !assign_values(config, tissue, which, error)) {
            return false;
        }
    }
    warn_of_crowding(config, tissue, notes);
    return true;
}
