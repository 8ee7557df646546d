/* [wall NAME] sections. */
#include "cellgpu/walls.h"

#include <strings.h>

#include "cellgpu/text.h"
#include "sections.h"

enum { INSIDE, OUTSIDE, STIFFNESS };

const cg_key cg_wall_keys[CG_WALL_KEY_COUNT] = {
    [INSIDE] = {"wall", "inside", NULL, "the cells are confined to this region",
                .kind = CG_VALUE_REGION},
    [OUTSIDE] = {"wall", "outside", NULL, "or they are kept out of this one",
                 .kind = CG_VALUE_REGION},
    [STIFFNESS] = {"wall", "stiffness", "10",
                   "a point at the depth d in the wall has the energy stiffness * d^2",
                   .kind = CG_VALUE_REAL, 1e-12, 1e12},
};

static bool set_wall_key(cg_wall *wall, const cg_config_line *line, cg_error *error)
{
    cg_guess guess = {.word = line->name};
    for (int id = 0; id < CG_WALL_KEY_COUNT; id++) {
        const cg_key *key = &cg_wall_keys[id];
        cg_guess_consider(&guess, key->name);
        if (strcasecmp(line->name, key->name) != 0)
            continue;
        if (id == STIFFNESS)
            return cg_key_parse(key, line->setting.text, &wall->stiffness, error);
        if (wall->region.shape != CG_NO_REGION)
            return cg_reject(error, "a wall takes inside or outside, not both; add another wall");
        wall->confines = id == INSIDE;
        return cg_key_parse(key, line->setting.text, &wall->region, error);
    }
    cg_error_set(error, CG_BAD_INPUT, "unknown key \"%.60s\" in [%s]", line->name, line->section);
    if (!cg_guess_suggest(&guess, error))
        cg_error_append(error, "; it takes inside or outside, and stiffness");
    return false;
}

static bool read_wall(cg_config *config, const cg_config_line *heading, cg_error *error)
{
    const cg_key *stiffness = &cg_wall_keys[STIFFNESS];
    cg_wall wall = {0};
    if (!cg_key_parse(stiffness, stiffness->fallback, &wall.stiffness, error))
        return false;
    const cg_config_line *line = config->lines.items;
    for (size_t i = 0; i < config->lines.count; i++)
        if (*line[i].name && strcasecmp(line[i].section, heading->section) == 0 &&
            !set_wall_key(&wall, &line[i], error))
            return cg_blame_line(&line[i], error);
    if (config->wall_count == CG_MOST_WALLS)
        cg_error_set(error, CG_BAD_INPUT, "there may be at most %d walls", CG_MOST_WALLS);
    else if (wall.region.shape == CG_NO_REGION)
        cg_error_set(error, CG_BAD_INPUT, "[%s] needs inside = REGION or outside = REGION",
                     heading->section);
    else {
        config->walls[config->wall_count++] = wall;
        return true;
    }
    return cg_blame_line(heading, error);
}

const cg_config_line *cg_wall_heading(const cg_config *config, int wall)
{
    const cg_config_line *line = config->lines.items;
    for (size_t i = 0; i < config->lines.count; i++)
        if (!*line[i].name && cg_section_name(line[i].section, "wall") && wall-- == 0)
            return &line[i];
    return NULL;
}

bool cg_resolve_walls(cg_config *config, cg_error *error)
{
    if (cg_wall_heading(config, 0) && !CG_NEW(config->walls, CG_MOST_WALLS, error))
        return false;
    for (const cg_config_line *heading; (heading = cg_wall_heading(config, config->wall_count));)
        if (!read_wall(config, heading, error))
            return false;
    return true;
}

bool cg_blame_wall(const cg_config *config, int wall, cg_error *error)
{
    const cg_config_line *heading = cg_wall_heading(config, wall);
    cg_error_prefix(error, "[%s]: ", heading->section);
    return cg_blame_line(heading, error);
}

static bool same_place(const cg_wall *a, const cg_wall *b)
{
    return a->confines == b->confines && cg_same_region(&a->region, &b->region);
}

bool cg_config_has_wall(const cg_config *config, const cg_wall *wall)
{
    for (int k = 0; k < config->wall_count; k++)
        if (same_place(&config->walls[k], wall))
            return true;
    return false;
}

bool cg_same_walls(const cg_config *a, const cg_config *b)
{
    bool same = a->wall_count == b->wall_count;
    for (int k = 0; same && k < a->wall_count; k++)
        same = same_place(&a->walls[k], &b->walls[k]) &&
               a->walls[k].stiffness == b->walls[k].stiffness;
    return same;
}

static bool is_ever_set(const cg_stage *stage, cg_key_id key)
{
    return cg_real_value(&stage->values, key) != 0 || cg_last_value(stage, key) != 0;
}

/* Simple shear slides along a wall that runs along x. Nothing else that changes the box does. */
static bool check_box_is_fixed(const cg_config *config, const cg_stage *stage, cg_error *error)
{
    static const cg_key_id shears[] = {CG_KEY_SHEAR_RATE, CG_KEY_SHEAR_AMPLITUDE,
                                       CG_KEY_SHEAR_INCREMENT};
    static const cg_key_id stretches[] = {CG_KEY_PURE_SHEAR_RATE, CG_KEY_DILATION_RATE};
    static const char fixed[] = "walls are fixed in space, so the box cannot change its size";
    const cg_config *values = &stage->values;
    for (size_t k = 0; k < CG_COUNT(stretches); k++)
        if (is_ever_set(stage, stretches[k]))
            return cg_refuse(values, stretches[k], stretches[k], fixed, error);
    if (values->conditions.population.keep_density)
        return cg_refuse(values, CG_KEY_KEEP_DENSITY, CG_KEY_KEEP_DENSITY, fixed, error);
    for (int wall = 0; wall < config->wall_count; wall++)
        for (size_t k = 0; k < CG_COUNT(shears); k++)
            if (config->walls[wall].region.shape != CG_Y_STRIPE && is_ever_set(stage, shears[k]))
                return cg_refuse(values, shears[k], shears[k],
                                 "walls are fixed in space, so shear needs each to be a \"stripe "
                                 "y\", which lies along the flow",
                                 error);
    return true;
}

/* Beyond this, one step throws a point right out of the wall; at twice this it blows up. */
static bool check_stiffness(const cg_config *config, const cg_stage *stage, cg_error *error)
{
    const cg_conditions *d = &stage->values.conditions;
    const double mobility = fmax(d->mobility, cg_last_value(stage, CG_KEY_MOBILITY));
    const double most = 0.5 / (d->dt * (cg_is(d, CG_COASTS) ? d->dt : mobility));
    for (int wall = 0; wall < config->wall_count; wall++) {
        if (config->walls[wall].stiffness > most * (1 + 1e-9)) {
            cg_error_set(
                error, CG_BAD_INPUT,
                "stiffness = %g is unstable with dt = %g; lower dt, or the stiffness to %g",
                config->walls[wall].stiffness, d->dt, most);
            return cg_blame_wall(config, wall, error);
        }
    }
    return true;
}

bool cg_check_walls(const cg_config *config, const cg_stage *stage, cg_error *error)
{
    return config->wall_count == 0 ||
           (check_box_is_fixed(config, stage, error) && check_stiffness(config, stage, error));
}
