#include "assign.h"

#include <stdlib.h>

#include "cellgpu/polygons.h"
#include "kernels/lanes/noise.h"

enum { UNCLAIMED = -1 };

static bool lies_in(const cg_tissue *tissue, int32_t cell, const cg_region *region)
{
    cg_xy at =
        tissue->model == CG_SPV ? tissue->position[cell] : cg_polygon_of(tissue, cell).centroid;
    cg_box_wrap(tissue->box, &at);
    if (region->shape != CG_DISC) {
        const double coordinate = region->shape == CG_X_STRIPE ? at.x : at.y;
        const double period = region->shape == CG_X_STRIPE ? tissue->box.lx : tissue->box.ly;
        const double beyond = coordinate - region->from;
        return beyond - period * floor(beyond / period) < region->to - region->from;
    }
    cg_xy centre = region->centre;
    cg_box_wrap(tissue->box, &centre);
    for (int32_t k = 0; k < 9; k++) {
        const cg_xy gap =
            cg_xy_add(cg_xy_sub(at, centre),
                      cg_image_offset(tissue->box, cg_image_pack(k % 3 - 1, k / 3 - 1)));
        if (cg_xy_dot(gap, gap) < region->radius * region->radius)
            return true;
    }
    return false;
}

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
        const uint64_t random = cg_philox(config->dynamics.seed, CG_RANDOM_TYPE, id, 0).word[0];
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
                lies_in(tissue, cell, &config->types[type].region))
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

static bool settle_species(const cg_config *config, cg_tissue *tissue, cg_notes notes,
                           cg_error *error)
{
    int32_t highest = 0, lowest = 0, count[CG_MOST_TYPES] = {0};
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++) {
        highest = tissue->species[cell] > highest ? tissue->species[cell] : highest;
        lowest = tissue->species[cell] < lowest ? tissue->species[cell] : lowest;
    }
    if (lowest < 0 || highest >= config->type_count)
        return cg_reject(
            error, "the start has cells of type %d, but the [type] sections count from 0 to %d",
            lowest < 0 ? lowest : highest, config->type_count - 1);
    if (highest > 0)
        cg_note(notes, "the cells keep the types that the file gives them");
    else if (!choose_types(config, tissue, error))
        return false;
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++)
        count[tissue->species[cell]]++;
    for (int type = 0; type < config->type_count; type++)
        if (count[type] == 0)
            cg_note(notes, "warning: no cell is of type %s", config->types[type].name);
    return true;
}

/* A normal spread is cut off, so that no preferred area is negative. */
static double area_factor(const cg_config *config, int32_t id, double spread)
{
    if (config->a0_distribution == CG_UNIFORM_SPREAD)
        return 1 +
               spread * (2 * cg_uniform(
                                 cg_philox(config->dynamics.seed, CG_RANDOM_AREA, id, 0).word[0]) -
                         1);
    cg_real normal[4];
    cg_normals(config->dynamics.seed, CG_RANDOM_AREA, id, 0, normal);
    return 1 + fmax(-0.9, fmin(0.9, spread * normal[0]));
}

static bool assign_parameter(const cg_config *config, cg_tissue *tissue, cg_parameter which,
                             cg_error *error)
{
    if (!cg_config_varies(config, which) || tissue->parameter[which].per_cell)
        return true;
    if (!cg_tissue_vary(tissue, which, error))
        return false;
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++) {
        const cg_cell_type *type =
            config->type_count ? &config->types[tissue->species[cell]] : NULL;
        double *value = &tissue->parameter[which].per_cell[cell];
        if (type && type->sets[which])
            *value = type->parameter[which];
        if (which == CG_A0)
            *value *= area_factor(config, tissue->mesh.cell_id[cell],
                                  type ? type->a0_spread : config->a0_spread);
    }
    return true;
}

bool cg_assign_types(const cg_config *config, cg_tissue *tissue, cg_notes notes, cg_error *error)
{
    if (config->type_count > 0 && !settle_species(config, tissue, notes, error))
        return cg_blame(error, config->path);
    for (int which = 0; which < CG_PARAMETER_COUNT; which++) {
        if (!assign_parameter(config, tissue, which, error))
            return false;
        const cg_key_id key = CG_KEY_FIRST_PARAMETER + which;
        for (size_t i = 0; tissue->parameter[which].per_cell && i < config->stage_count; i++) {
            if (config->stages[i].sets[key]) {
                cg_error_set(error, CG_BAD_INPUT,
                             "a stage cannot set %s, since the cells have values of their "
                             "own from a type, a spread, growth or a file",
                             cg_parameter_names[which]);
                return cg_config_blame(&config->stages[i].values, key, error);
            }
        }
    }
    return true;
}
