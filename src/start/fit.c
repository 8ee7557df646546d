#include "fit.h"

#include <stdio.h>

#include "open_centres.h"

/* The smallest box round the points, plus a seam of one cell spacing s: (w + s)(h + s) = N s^2. */
static bool enclose(cg_tissue *tissue, cg_notes notes, cg_error *error)
{
    const int32_t cells = tissue->mesh.cells;
    const cg_bounds extent = cg_bounds_of(tissue->position, (size_t)cells);
    const double w = extent.high.x - extent.low.x, h = extent.high.y - extent.low.y;
    if (!(w > 1e-9 * h && h > 1e-9 * w))
        return cg_reject(error, "all its points lie on one line, so they imply no box; check the "
                                "columns x and y, or set system.box");
    const double seam =
        (w + h + sqrt((w + h) * (w + h) + 4 * (cells - 1) * w * h)) / (2 * (cells - 1));
    const cg_xy shift = cg_xy_of(seam / 2 - extent.low.x, seam / 2 - extent.low.y);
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

double cg_mean_preferred_area(const cg_tissue *tissue)
{
    const cg_cell_values *a0 = &tissue->parameter[CG_A0];
    double sum = 0;
    for (int32_t cell = 0; a0->per_cell && cell < tissue->mesh.cells; cell++)
        sum += a0->per_cell[cell];
    return a0->per_cell ? sum / tissue->mesh.cells : a0->uniform;
}

static bool fits_in(const cg_region *region, cg_box box)
{
    if (region->shape == CG_DISC) {
        const cg_xy at = cg_box_fraction(box, region->centre);
        return fabs(at.x) <= 1 && fabs(at.y) <= 1 && 2 * region->radius <= fmax(box.lx, box.ly);
    }
    const cg_xy size = cg_xy_sub(region->high, region->low);
    return fabs(region->low.x) < box.lx && fabs(region->low.y) < box.ly && size.x < box.lx &&
           size.y < box.ly;
}

/* system.box is in the file's units, so a region is easily written in them too. */
static void note_regions(const cg_import *import)
{
    const cg_box box = import->tissue->box;
    for (int k = 0; k < import->config->type_count; k++) {
        const cg_cell_type *type = &import->config->types[k];
        if (type->region.shape != CG_NO_REGION && cg_tissue_has(import->tissue, CG_OPEN))
            cg_note(import->notes,
                    "the region of [type %s] is in the rescaled units, not the file's", type->name);
        else if (type->region.shape != CG_NO_REGION)
            cg_note(import->notes,
                    "%sthe region of [type %s] is not in the file's units, but in those of the "
                    "rescaled box of %.4g by %.4g",
                    fits_in(&type->region, box) ? "" : "warning: ", type->name, box.lx, box.ly);
    }
}

/* The stiffness of a cell's area grows with a0, so a0 in pixels makes the usual dt unstable. */
void cg_warn_of_stiffness(const cg_config *config, double a0, cg_notes notes)
{
    const double step =
        config->conditions.dt * config->conditions.mobility * config->parameter[CG_KA];
    if (a0 > 10 && step * a0 > 0.1)
        cg_note(
            notes,
            "warning: a0 = %.4g makes cells too stiff for run.dt. If that is in pixels or other "
            "measured units, leave a0 at 1%s.",
            a0, config->init == CG_INIT_FILE ? " and set system.rescale = yes" : "");
}

static void warn_of_a0_in_pixels(const cg_import *import, double a0)
{
    const cg_config *config = import->config;
    const double ratio = a0 / config->parameter[CG_A0];
    if (ratio > 10 || ratio < 0.1)
        cg_note(import->notes,
                "warning: the file's a0 has a mean of %.4g, and system.rescale does not change the "
                "units of a0. If it is in pixels or other measured units, divide it by its mean, "
                "since dt, ka and v0 by default suit cells of area 1.",
                a0);
    else
        cg_warn_of_stiffness(config, a0, import->notes);
}

/* `area` is the mean that a cell has in the file. */
static bool settle_units(const cg_import *import, double area, cg_error *error)
{
    cg_tissue *tissue = import->tissue;
    const double a0 = cg_mean_preferred_area(tissue);
    /* Finite cells may lie far apart, but in measured units they all would. */
    const double most = import->config->cell_radius > 0 ? 100 * a0 : 4 * a0;
    if (import->config->rescale) {
        const double factor = sqrt(a0 / area);
        cg_note(import->notes, "lengths are multiplied by %.6g, so that the mean cell area is %g",
                factor, a0);
        cg_tissue_scale(tissue, factor);
        if (fabs(factor - 1) > 1e-9)
            note_regions(import);
    } else if (area > most || area < a0 / 4) {
        cg_note(import->notes,
                "warning: the mean cell area is %.4g but a0 is %.4g. If the file is in "
                "pixels or other units, set system.rescale = yes.",
                area, a0);
    }
    warn_of_a0_in_pixels(import, a0);
    return cg_box_check(tissue->box, error);
}

/* How centres sit in a box that was given for them. */
typedef struct {
    int32_t outside;
    cg_xy span; /* in box vectors */
} coverage;

static coverage coverage_of(const cg_tissue *tissue)
{
    int32_t outside = 0;
    cg_xy low = cg_box_fraction(tissue->box, tissue->position[0]), high = low;
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++) {
        const cg_xy at = cg_box_fraction(tissue->box, tissue->position[cell]);
        outside += fmax(fabs(at.x - 0.5), fabs(at.y - 0.5)) > 0.5 + 1e-9;
        low = cg_xy_of(fmin(low.x, at.x), fmin(low.y, at.y));
        high = cg_xy_of(fmax(high.x, at.x), fmax(high.y, at.y));
    }
    return (coverage){outside, cg_xy_sub(high, low)};
}

static void note_misfit(const cg_import *import)
{
    const cg_tissue *tissue = import->tissue;
    const cg_box box = tissue->box;
    const int32_t cells = tissue->mesh.cells;
    const coverage found = coverage_of(tissue);
    const cg_bounds extent = cg_bounds_of(tissue->position, (size_t)cells);
    const cg_xy size = cg_xy_sub(extent.high, extent.low);
    const bool overlaps = found.span.x > 1 || found.span.y > 1;
    const double gap = fmax((1 - found.span.x) * box.lx, (1 - found.span.y) * box.ly);
    const double spacing = sqrt(cg_box_area(box) * found.span.x * found.span.y / cells);

    char data[192];
    snprintf(data, sizeof data,
             "the box is %g by %g, and the centres run from %g to %g in x and %g to %g in y",
             box.lx, box.ly, extent.low.x, extent.high.x, extent.low.y, extent.high.y);
    if (overlaps)
        cg_note(import->notes,
                "warning: %d of the %d centres lie outside the box, and are folded in among the "
                "others: %s.%s",
                found.outside, cells, data,
                size.x <= box.ly && size.y <= box.lx ? " Are the box's sides swapped?" : "");
    else if (gap > 5 * spacing && import->config->cell_radius == 0)
        cg_note(import->notes,
                "warning: the cells at the rim must fill an empty band %.3g wide: %s", gap, data);
    if (!overlaps && found.outside > 0)
        cg_note(import->notes,
                "%d of the %d centres lie outside the box, and are wrapped into it without overlap",
                found.outside, cells);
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
    const bool imposed = cg_config_is_given(import->config, CG_KEY_BOX);
    if (imposed)
        impose_box(import);
    else if (!import->has_box && !enclose(import->tissue, import->notes, error))
        return false;
    /* A trajectory fits its own box, but the box in a text file may have been typed. */
    if (import->tissue->model == CG_SPV && (imposed || (import->has_box && import->line_of_cell)))
        note_misfit(import);
    return settle_units(import, cg_tissue_area(import->tissue) / import->tissue->mesh.cells,
                        error) &&
           wrap_centres(import->tissue, error);
}

bool cg_import_fit_open(const cg_import *import, cg_error *error)
{
    double area = import->tissue->area / import->tissue->mesh.cells;
    if (import->tissue->model == CG_SPV && !cg_find_inner_area(import->tissue, &area, error))
        return false;
    if (area > 0)
        return settle_units(import, area, error);
    return !import->config->rescale ||
           cg_reject(error,
                     "its centres enclose no area, so system.rescale cannot tell their units");
}
