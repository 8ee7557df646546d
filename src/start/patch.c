#include "patch.h"

#include <stdlib.h>

#include "cellgpu/finite_cells.h"
#include "cellgpu/removal.h"
#include "leave_out.h"
#include "polygon_start.h"

static bool is_open_and_generated(const cg_config *config)
{
    return config->boundary == CG_OPEN_PLANE && config->init != CG_INIT_FILE;
}

static bool is_round_patch(const cg_config *config)
{
    return is_open_and_generated(config) && config->fill.shape == CG_NO_REGION;
}

/* A square number suits lattices, whose boxes are a little narrower than a square. */
int64_t cg_cells_of_sheet(const cg_config *config)
{
    const int64_t side = (int64_t)(1.22 * sqrt((double)config->cells)) + 4;
    return is_round_patch(config) ? side * side : config->cells;
}

/* The sheet repeats over the plane. Each cell goes to its image in the rectangle about `middle`. */
static void unroll_about(cg_tissue *tissue, cg_xy middle)
{
    const cg_box box = tissue->box;
    for (cg_xy *at = tissue->position; at < tissue->position + tissue->mesh.cells; at++) {
        at->x -= box.xy * cg_wrap_coordinate(&at->y, middle.y - box.ly / 2, box.ly);
        cg_wrap_coordinate(&at->x, middle.x - box.lx / 2, box.lx);
    }
    tissue->features |= CG_OPEN;
}

typedef struct {
    double squared;
    int32_t id, cell;
} distance;

static int compare_distances(const void *a, const void *b)
{
    const distance *first = a, *second = b;
    return first->squared != second->squared
               ? (first->squared > second->squared) - (first->squared < second->squared)
               : first->id - second->id;
}

/* The cell with the id 0 goes to the origin, and its nearest cells stay. */
static bool choose_round_patch(cg_tissue *tissue, int64_t cells, bool *is_gone, cg_error *error)
{
    distance *list;
    if (!CG_NEW(list, tissue->mesh.cells, error))
        return false;
    int32_t first = 0;
    while (tissue->mesh.cell_id[first] != 0)
        first++;
    const cg_xy middle = tissue->position[first];
    unroll_about(tissue, middle);
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++) {
        const cg_xy at = tissue->position[cell] = cg_xy_sub(tissue->position[cell], middle);
        list[cell] = (distance){cg_xy_dot(at, at), tissue->mesh.cell_id[cell], cell};
    }
    qsort(list, (size_t)tissue->mesh.cells, sizeof *list, compare_distances);
    for (int64_t k = cells; k < tissue->mesh.cells; k++)
        is_gone[list[k].cell] = true;
    free(list);
    return true;
}

static bool choose_cells(const cg_config *config, cg_tissue *tissue, bool *is_gone, cg_notes notes,
                         cg_error *error)
{
    if (is_round_patch(config))
        return choose_round_patch(tissue, config->cells, is_gone, error);
    if (is_open_and_generated(config)) {
        const cg_box box = tissue->box;
        const cg_bounds bounds =
            cg_bounds_of_region(&config->fill, (cg_bounds){{0, 0}, {box.lx, box.ly}});
        const cg_xy size = cg_xy_sub(bounds.high, bounds.low);
        if (size.x > box.lx || size.y > box.ly)
            cg_note(notes,
                    "warning: system.fill is %g by %g, but it is cut out of a sheet of only %g by "
                    "%g; raise system.cells, or set system.box",
                    size.x, size.y, box.lx, box.ly);
        unroll_about(tissue, cg_middle_of_bounds(bounds));
    }
    for (int32_t cell = 0; config->fill.shape != CG_NO_REGION && cell < tissue->mesh.cells; cell++)
        is_gone[cell] = !cg_cell_lies_in(tissue, cell, &config->fill);
    return true;
}

/* That sorts the cells, so the marks go along by id. */
static bool make_polygons(cg_tissue *tissue, bool *is_gone, cg_error *error)
{
    int32_t duplicates[2];
    bool *by_id;
    if (!CG_NEW(by_id, tissue->mesh.cells, error))
        return false;
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++)
        by_id[tissue->mesh.cell_id[cell]] = is_gone[cell];
    const bool ok = cg_open_polygons(tissue, duplicates, error);
    for (int32_t cell = 0; ok && cell < tissue->mesh.cells; cell++)
        is_gone[cell] = by_id[tissue->mesh.cell_id[cell]];
    free(by_id);
    return ok;
}

bool cg_cut_out_start(const cg_config *config, cg_tissue *tissue, cg_inheritance *inheritance,
                      cg_notes notes, cg_error *error)
{
    if (config->boundary != CG_OPEN_PLANE && config->fill.shape == CG_NO_REGION)
        return config->cell_radius == 0 ||
               cg_tissue_cut_by_discs(tissue, config->cell_radius, error);
    const int32_t cells = tissue->mesh.cells;
    bool *is_gone;
    if (!CG_NEW(is_gone, cells, error))
        return false;
    tissue->cell_radius = config->cell_radius;
    const bool ok = choose_cells(config, tissue, is_gone, notes, error) &&
                    (tissue->model == config->model || make_polygons(tissue, is_gone, error)) &&
                    cg_tissue_add(tissue, cg_config_edges(config), error) &&
                    (cg_leave_out(tissue, is_gone, inheritance, error) ||
                     cg_config_blame(config, CG_KEY_FILL, error));
    free(is_gone);
    if (ok && config->fill.shape != CG_NO_REGION)
        cg_note(notes, "%ssystem.fill keeps %d of the %d cells%s",
                tissue->mesh.cells == cells ? "warning: " : "", tissue->mesh.cells, cells,
                tissue->mesh.cells == cells ? ", so it has no effect" : "");
    return ok;
}
