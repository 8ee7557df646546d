#include "polygon_start.h"

#include "cellgpu/cut_out.h"

bool cg_settle_boundary(cg_config *config, const cg_import *import, cg_error *error)
{
    if (import->tissue->model != CG_AVM)
        return true;
    const bool is_open = import->boundary == CG_OPEN_PLANE;
    if (!cg_config_is_given(config, CG_KEY_BOUNDARY) &&
        !cg_config_adopt_boundary(config, import->boundary, error))
        return false;
    if (is_open != (config->boundary == CG_OPEN_PLANE))
        return cg_reject(
            error,
            "its polygons are %s, and system.boundary says otherwise; leave that out, or export "
            "their centres to a table and start from that",
            is_open ? "an open tissue" : "periodic");
    if (import->boundary == CG_BOX_WITH_HOLES && !cg_config_has_rim(config))
        return cg_reject(error, "its tissue has a rim; set system.boundary = holes");
    if (!cg_config_has_rim(config) &&
        (cg_config_is_given(config, CG_KEY_SPLIT_LENGTH) || config->parameter[CG_RIM_TENSION] != 0))
        cg_note(import->notes,
                "warning: rim_tension and split_length have no effect, since %s has no rim",
                import->path);
    return cg_tissue_add(import->tissue, cg_config_edges(config), error);
}

bool cg_open_polygons(cg_tissue *tissue, int32_t duplicates[2], cg_error *error)
{
    duplicates[0] = duplicates[1] = -1;
    if (tissue->model == CG_SPV) {
        tissue->features &= ~(cg_features)(CG_RIM | CG_OPEN);
        if (!cg_polygons_round_centres(tissue, duplicates, error))
            return false;
    }
    memset(tissue->cell_wraps, 0, (size_t)tissue->mesh.cells * sizeof *tissue->cell_wraps);
    /* No point is ever wrapped into it. */
    const cg_bounds bounds = cg_bounds_of(tissue->position, (size_t)cg_vertex_count(&tissue->mesh));
    const double side = fmax(bounds.high.x - bounds.low.x, bounds.high.y - bounds.low.y);
    tissue->box = (cg_box){side, side, 0};
    return cg_box_check(tissue->box, error) && cg_tissue_add(tissue, CG_OPEN, error) &&
           cg_give_rim(tissue, error);
}
