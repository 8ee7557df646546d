#include "walls.h"

#include <stdlib.h>

#include "cellgpu/walls.h"
#include "fit.h"
#include "leave_out.h"

static bool is_confluent_spv(const cg_config *config)
{
    return config->model == CG_SPV && config->cell_radius == 0;
}

static bool check_walls(const cg_config *config, const cg_tissue *tissue, cg_error *error)
{
    for (int wall = 0; wall < config->wall_count; wall++)
        if (!cg_check_wall_on(&config->walls[wall], tissue, error))
            return cg_blame_wall(config, wall, error);
    return true;
}

/* Walls act on points, so a side can pass over one that is thinner than the side is long. */
static void warn_if_thin(const cg_config *config, int wall, double thickness, double spacing,
                         cg_notes notes)
{
    if (thickness < (config->model == CG_AVM ? 2 : 1) * spacing)
        cg_note(notes,
                "warning: [%s] is only %.3g thick, and acts only on the cells' %s, so cells %.3g "
                "across may slip through it",
                cg_wall_heading(config, wall)->section, thickness,
                config->model == CG_AVM ? "vertices" : "centres", spacing);
}

/* The stiffest wall throws a point by its depth, and a tenth of a cell is not yet a jump. A file
 * may come from a run in which cells leant on the wall. */
static double tolerated_depth(const cg_config *config, double spacing)
{
    return (config->init == CG_INIT_FILE ? 0.25 : 0.1) * spacing;
}

typedef struct {
    bool *is_gone;
    int32_t count;
} marks;

static bool mark_cells_in_wall(const cg_config *config, int wall, const cg_tissue *tissue,
                               bool is_settled, marks *found, cg_notes notes, cg_error *error)
{
    const double spacing = fmin(cg_tissue_spacing(tissue), sqrt(cg_mean_preferred_area(tissue)));
    const cg_wall_line line = cg_line_of_wall(&config->walls[wall], tissue);
    warn_if_thin(config, wall, cg_thickness_of_wall(&line, tissue->box), spacing, notes);
    for (int32_t cell = 0; !is_settled && cell < tissue->mesh.cells; cell++) {
        const double depth = cg_depth_in_wall(&line, tissue, cell);
        /* Cells that had to cover so much would pull their own centres into the wall. */
        if (depth > cg_tissue_spacing(tissue) && is_confluent_spv(config)) {
            cg_error_set(error, CG_BAD_INPUT,
                         "it is too thick for a confluent tissue, whose cells must cover the whole "
                         "box; set system.cell_radius, such as %.2g, so that they end at the wall",
                         0.7 * spacing);
            return cg_blame_wall(config, wall, error);
        }
        if (depth > tolerated_depth(config, spacing) && !found->is_gone[cell]) {
            found->is_gone[cell] = true;
            found->count++;
        }
    }
    return true;
}

static bool leave_out_marked(const cg_config *config, cg_tissue *tissue, marks found,
                             cg_inheritance *inheritance, cg_notes notes, cg_error *error)
{
    const int32_t left = tissue->mesh.cells - found.count;
    if (!cg_check_cell_count(tissue->model, cg_tissue_has(tissue, CG_RIM), left, error))
        return cg_reject(error, "%s: the walls leave room for only %d of the %d cells of the start",
                         config->path, left, tissue->mesh.cells);
    if (!cg_leave_out(tissue, found.is_gone, inheritance, error)) {
        cg_error_prefix(error, "%s: %d cells start in a wall: ", config->path, found.count);
        return false;
    }
    cg_note(notes, "%d cells start in a wall and are left out, which leaves %d", found.count, left);
    if (is_confluent_spv(config))
        cg_note(notes, "warning: the tissue is confluent, so the cells beside a wall also cover "
                       "the area in it; with a cell_radius, they end at the wall");
    return true;
}

bool cg_clear_walls(const cg_config *config, cg_tissue *tissue, cg_inheritance *inheritance,
                    cg_notes notes, cg_error *error)
{
    if (config->wall_count == 0)
        return true;
    marks found = {0};
    bool ok =
        check_walls(config, tissue, error) && CG_NEW(found.is_gone, tissue->mesh.cells, error);
    for (int wall = 0; ok && wall < config->wall_count; wall++)
        ok = mark_cells_in_wall(config, wall, tissue, inheritance->settled_walls >> wall & 1,
                                &found, notes, error);
    ok = ok &&
         (found.count == 0 || leave_out_marked(config, tissue, found, inheritance, notes, error));
    free(found.is_gone);
    return ok;
}
