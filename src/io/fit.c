#include "fit.h"

/* The smallest box round the points, plus a seam of one cell spacing s: (w + s)(h + s) = N s^2. */
static bool enclose(cg_tissue *tissue, cg_notes notes, cg_error *error)
{
    const int32_t cells = tissue->mesh.cells;
    cg_xy low = tissue->position[0], high = low;
    for (int32_t cell = 1; cell < cells; cell++) {
        const cg_xy at = tissue->position[cell];
        low = cg_xy_of(fmin(low.x, at.x), fmin(low.y, at.y));
        high = cg_xy_of(fmax(high.x, at.x), fmax(high.y, at.y));
    }
    const double w = high.x - low.x, h = high.y - low.y;
    if (!(w > 1e-9 * h && h > 1e-9 * w))
        return cg_reject(error, "all its points lie on one line, so they imply no box; check the "
                                "columns x and y, or set system.box");
    const double seam =
        (w + h + sqrt((w + h) * (w + h) + 4 * (cells - 1) * w * h)) / (2 * (cells - 1));
    const cg_xy shift = cg_xy_of(seam / 2 - low.x, seam / 2 - low.y);
    tissue->box = (cg_box){w + seam, h + seam, 0};
    for (int32_t cell = 0; cell < cells; cell++)
        tissue->position[cell] = cg_xy_add(tissue->position[cell], shift);
    cg_note(notes,
            "the table has no box, so its points are shifted by (%g, %g) into a periodic box "
            "of %g by %g, which leaves one cell spacing (%.3g) across the seam",
            shift.x, shift.y, tissue->box.lx, tissue->box.ly, seam);
    return cg_box_check(tissue->box, error);
}

static void stretch(cg_tissue *tissue, cg_box box)
{
    for (int32_t point = 0; point < cg_tissue_points(tissue); point++) {
        const cg_xy fraction = cg_box_fraction(tissue->box, tissue->position[point]);
        tissue->position[point] = cg_box_vector(box, fraction.x, fraction.y);
    }
    tissue->box = box;
}

static void impose_box(const cg_import *import)
{
    cg_tissue *tissue = import->tissue;
    const cg_box old = tissue->box, box = import->config->box;
    if (import->has_box && (old.lx != box.lx || old.ly != box.ly || old.xy != box.xy)) {
        cg_note(import->notes, "system.box overrules the file's box of %g %g %g; %s", old.lx,
                old.ly, old.xy,
                tissue->model == CG_AVM ? "the mesh is stretched to fit"
                                        : "the centres keep their coordinates");
        if (tissue->model == CG_AVM)
            stretch(tissue, box);
    }
    tissue->box = box;
}

static double mean_preferred_area(const cg_tissue *tissue)
{
    const cg_cell_values *a0 = &tissue->parameter[CG_A0];
    double sum = 0;
    for (int32_t cell = 0; a0->per_cell && cell < tissue->mesh.cells; cell++)
        sum += a0->per_cell[cell];
    return a0->per_cell ? sum / tissue->mesh.cells : a0->uniform;
}

static bool settle_units(const cg_import *import, cg_error *error)
{
    cg_tissue *tissue = import->tissue;
    const cg_box box = tissue->box;
    const double area = cg_box_area(box) / tissue->mesh.cells, a0 = mean_preferred_area(tissue);
    if (import->config->rescale) {
        const double factor = sqrt(a0 / area);
        cg_note(import->notes, "lengths are multiplied by %.6g, so that the mean cell area is %g",
                factor, a0);
        tissue->box = (cg_box){factor * box.lx, factor * box.ly, factor * box.xy};
        for (int32_t point = 0; point < cg_tissue_points(tissue); point++)
            tissue->position[point] = cg_xy_scale(factor, tissue->position[point]);
    } else if (area > 4 * a0 || area < a0 / 4) {
        cg_note(import->notes,
                "warning: the mean cell area is %.4g but a0 is %.4g. If the file is in "
                "pixels or other units, set system.rescale = yes.",
                area, a0);
    }
    return cg_box_check(tissue->box, error);
}

static bool wrap_centres(cg_tissue *tissue, cg_error *error)
{
    for (int32_t point = 0; point < cg_tissue_points(tissue); point++) {
        const cg_xy boxes = cg_box_fraction(tissue->box, tissue->position[point]);
        if (!(fabs(boxes.x) < 8000 && fabs(boxes.y) < 8000))
            return cg_reject(error, "point %d lies thousands of boxes away; is the box right?",
                             point);
        if (tissue->model == CG_SPV) {
            const cg_wraps taken = cg_box_wrap(tissue->box, &tissue->position[point]);
            tissue->cell_wraps[point].i += taken.i;
            tissue->cell_wraps[point].j += taken.j;
        }
    }
    return true;
}

bool cg_import_fit(const cg_import *import, cg_error *error)
{
    if (cg_config_is_given(import->config, CG_KEY_BOX))
        impose_box(import);
    else if (!import->has_box && !enclose(import->tissue, import->notes, error))
        return false;
    return settle_units(import, error) && wrap_centres(import->tissue, error);
}
