/* The keys of a tissue's edges, checked against the rest. */
#include "sections.h"

static bool check_model(const cg_config *config, cg_error *error)
{
    if (config->model == CG_SPV)
        return true;
    if (config->cell_radius > 0)
        return cg_refuse(config, CG_KEY_CELL_RADIUS, CG_KEY_MODEL,
                         "cell_radius cuts Voronoi cells, so it needs model = spv", error);
    return config->parameter[CG_RIM_TENSION] == 0 ||
           cg_refuse(config, CG_KEY_FIRST_PARAMETER + CG_RIM_TENSION, CG_KEY_MODEL,
                     "an AVM tissue has no rim; rim_tension needs model = spv and a cell_radius",
                     error);
}

/* Far smaller discs have areas that single precision cannot hold. */
static bool check_radius(const cg_config *config, cg_error *error)
{
    return config->cell_radius == 0 || config->cell_radius >= 1e-6 ||
           cg_refuse(config, CG_KEY_CELL_RADIUS, CG_KEY_CELL_RADIUS,
                     "cell_radius must be 0, or at least 1e-6", error);
}

bool cg_check_edges(const cg_config *config, cg_error *error)
{
    return check_model(config, error) && check_radius(config, error);
}
