#include "cellgpu/start.h"

#include <inttypes.h>
#include <stdlib.h>

#include "cellgpu/cut_out.h"
#include "cellgpu/doubts.h"
#include "cellgpu/h5.h"
#include "cellgpu/layout.h"
#include "cellgpu/polygons.h"
#include "cellgpu/sort.h"
#include "fit.h"
#include "import_trajectory.h"
#include "match_types.h"
#include "open_centres.h"
#include "patch.h"
#include "polygon_start.h"
#include "walls.h"

/* An open AVM tissue gets its polygons once the sheet is unrolled. */
static cg_model model_of_sheet(const cg_config *config)
{
    return config->boundary == CG_OPEN_PLANE ? CG_SPV : config->model;
}

static bool generate_lattice(const cg_config *config, cg_tissue *tissue, cg_notes notes,
                             cg_error *error)
{
    const cg_lattice lattice =
        config->init == CG_INIT_HEXAGONAL ? CG_LATTICE_HEXAGONAL : CG_LATTICE_SQUARE;
    const cg_box square = tissue->box;
    if (!cg_config_is_given(config, CG_KEY_BOX)) {
        const double area = tissue->mesh.cells * config->parameter[CG_A0];
        if (!cg_lattice_box(lattice, tissue->mesh.cells, area, &tissue->box, error))
            return cg_config_blame(config, CG_KEY_CELLS, error);
        if (config->boundary != CG_OPEN_PLANE &&
            (fabs(tissue->box.lx / square.lx - 1) > 1e-9 || tissue->box.xy != 0))
            cg_note(notes, "the lattice does not fit a square, so the box is %g %g %g",
                    tissue->box.lx, tissue->box.ly, tissue->box.xy);
    }
    const double strain = cg_layout_lattice(tissue, lattice);
    if (strain > 1e-6)
        cg_note(notes,
                "warning: the lattice is distorted by %.2g%% to fit system.box; leave that "
                "out to get a box that fits",
                100 * strain);
    int32_t duplicates[2];
    cg_layout_directors(tissue, config->conditions.seed);
    return cg_layout_connect(tissue, model_of_sheet(config), duplicates, error);
}

static bool generate(const cg_config *config, cg_tissue *tissue, cg_notes notes, cg_error *error)
{
    cg_import blank = {.config = config, .tissue = tissue};
    if (!cg_import_allocate(&blank, CG_SPV, cg_cells_of_sheet(config), error))
        return false;
    cg_warn_of_stiffness(config, config->parameter[CG_A0], notes);
    const double side = sqrt(tissue->mesh.cells * config->parameter[CG_A0]);
    tissue->box = cg_config_is_given(config, CG_KEY_BOX) ? config->box : (cg_box){side, side, 0};
    if (config->init == CG_INIT_HEXAGONAL || config->init == CG_INIT_SQUARE)
        return generate_lattice(config, tissue, notes, error);
    return cg_layout_disordered(tissue, model_of_sheet(config), config->conditions.seed,
                                config->init == CG_INIT_RELAXED, error) ||
           cg_config_blame(config, CG_KEY_BOX, error);
}

static bool read_any(cg_import *import, cg_inheritance *inheritance, cg_error *error)
{
    if (cg_is_hdf5_file(import->path) || cg_has_suffix(import->path, ".h5"))
        return cg_is_original_hdf5(import->path) ? cg_import_original_hdf5(import, error)
                                                 : cg_import_frame(import, inheritance, error);
    if (cg_has_suffix(import->path, ".obj"))
        return cg_import_obj(import, error);
    cg_text text;
    const bool ok = cg_text_open(&text, import->path, CG_LARGEST_TABLE, error) &&
                    (cg_is_original_text(&text) ? cg_import_original_text(import, &text, error)
                                                : cg_import_table(import, &text, error));
    cg_text_close(&text);
    return ok;
}

static bool connect(const cg_import *import, cg_error *error)
{
    cg_tissue *tissue = import->tissue;
    const bool opens_polygons =
        import->config->model == CG_AVM && import->config->boundary == CG_OPEN_PLANE;
    if (tissue->model == CG_AVM && !opens_polygons) {
        cg_tissue_wrap(tissue);
        return cg_tissue_sort(tissue, error);
    }
    int32_t duplicates[2];
    if (opens_polygons
            ? cg_open_polygons(tissue, duplicates, error) && cg_tissue_sort(tissue, error)
            : cg_layout_connect(tissue, import->config->model, duplicates, error))
        return true;
    if (duplicates[0] >= 0 && import->line_of_cell)
        cg_error_set(error, CG_BAD_INPUT,
                     "rows %d and %d (lines %ld and %ld) are the same point%s; "
                     "remove or move one",
                     duplicates[0], duplicates[1], import->line_of_cell[duplicates[0]],
                     import->line_of_cell[duplicates[1]],
                     import->config->boundary == CG_OPEN_PLANE ? "" : " of the periodic box");
    return false;
}

static bool fit_and_connect(const cg_import *import, cg_error *error)
{
    if (import->config->boundary == CG_OPEN_PLANE)
        return (import->config->model == CG_AVM || cg_open_centres(import, error)) &&
               connect(import, error) && cg_import_fit_open(import, error);
    if (cg_has_free_edges(import->tissue))
        import->tissue->area = cg_area_of_polygons(import->tissue);
    return cg_import_fit(import, error) && connect(import, error);
}

/* The config has been warned of if it is plain from that alone. A sweep gives every point a seed,
 * so the default is passed over. */
static void warn_of_idle_seed(const cg_import *import, const cg_inheritance *inheritance)
{
    const cg_config *config = import->config;
    const cg_brought brought = {inheritance->has_types, cg_tissue_has(import->tissue, CG_MOMENTA)};
    if (strcmp(config->setting[CG_KEY_SEED].text, cg_keys[CG_KEY_SEED].fallback) != 0 &&
        cg_config_has_chance(config, (cg_brought){0}) && !cg_config_has_chance(config, brought))
        cg_note(import->notes,
                "warning: seed has no effect, since the file brings the %s and nothing else is "
                "random; replicas are all the same run",
                brought.velocities ? "velocities" : "types");
}

static bool import_file(cg_config *config, cg_import *import, cg_inheritance *inheritance,
                        cg_error *error)
{
    cg_tissue *tissue = import->tissue;
    if (!read_any(import, inheritance, error))
        return false;
    if (cg_config_is_given(config, CG_KEY_CELLS) && config->cells != tissue->mesh.cells)
        cg_note(import->notes, "the file has %d cells, which overrules system.cells = %" PRId64,
                tissue->mesh.cells, config->cells);
    if (!import->has_directors)
        cg_layout_directors(tissue, config->conditions.seed);
    inheritance->has_types = config->type_count > 0 && cg_keeps_types(import);
    if (config->type_count > 0 && !inheritance->has_types && import->type_names.count > 0)
        cg_note(import->notes,
                "the file has only one type, so the [type] sections share out its cells");
    warn_of_idle_seed(import, inheritance);
    return ((!inheritance->has_types || cg_match_types(import, error)) &&
            cg_settle_boundary(config, import, error) && fit_and_connect(import, error) &&
            cg_config_adopt_cells(config, tissue->mesh.cells, error)) ||
           cg_blame(error, import->path);
}

static bool check_stage_on(const cg_stage *plan, const cg_tissue *tissue, cg_error *error)
{
    const cg_config *stage = &plan->values;
    for (int which = 0; which < CG_PARAMETER_COUNT; which++) {
        if (tissue->parameter[which].per_cell && plan->sets[CG_KEY_FIRST_PARAMETER + which]) {
            cg_error_set(error, CG_BAD_INPUT,
                         "a stage cannot set %s, since the cells have values of their "
                         "own from a type, a spread, growth or a file",
                         cg_parameter_names[which]);
            return cg_config_blame(stage, CG_KEY_FIRST_PARAMETER + which, error);
        }
    }
    const double spacing =
        tissue->first_spacing > 0 ? tissue->first_spacing : cg_tissue_spacing(tissue);
    if (tissue->model == CG_SPV || stage->conditions.t1_length <= spacing / 2)
        return true;
    cg_error_set(error, CG_BAD_INPUT,
                 "topology.t1_length = %g is as long as a side of a cell; with "
                 "cells %g apart, use about %.2g",
                 stage->conditions.t1_length, spacing, 0.04 * spacing);
    return cg_config_blame(stage, CG_KEY_T1_LENGTH, error);
}

bool cg_check_config_on(const cg_config *config, const cg_tissue *tissue, cg_error *error)
{
    for (size_t i = 0; i < config->stage_count; i++)
        if (!check_stage_on(&config->stages[i], tissue, error))
            return false;
    if (!cg_has_field(config->fields, CG_FIELD_POPULATION) || cg_tissue_has(tissue, CG_LINEAGE) ||
        cg_tissue_has(tissue, CG_RIM) || tissue->mesh.cells >= CG_SMALLEST_POPULATION)
        return true;
    cg_error_set(error, CG_BAD_INPUT, "division and death need at least %d cells to start from",
                 CG_SMALLEST_POPULATION);
    return cg_config_blame(config, CG_KEY_CELLS, error);
}

/* Without [type] sections, the file's names hold. */
static bool list_type_names(const cg_import *import, cg_list *names, cg_error *error)
{
    const cg_config *config = import->config;
    char *const *in_file = import->type_names.items;
    const size_t count = config->type_count ? (size_t)config->type_count : import->type_names.count;
    for (size_t type = 0; type < count; type++) {
        const char *name = config->type_count ? config->types[type].name : in_file[type];
        if (!cg_texts_append(names, cg_format(error, "%s", name), error))
            return false;
    }
    return true;
}

bool cg_start_named_tissue(cg_config *config, cg_tissue *tissue, cg_list *type_names,
                           cg_notes notes, cg_error *error)
{
    *tissue = (cg_tissue){0};
    cg_import import = {.config = config,
                        .path = config->setting[CG_KEY_INIT].text,
                        .notes = notes,
                        .tissue = tissue};
    cg_inheritance inheritance = {0};
    const bool ok =
        (config->init == CG_INIT_FILE ? import_file(config, &import, &inheritance, error)
                                      : generate(config, tissue, notes, error)) &&
        cg_cut_out_start(config, tissue, &inheritance, notes, error) &&
        (config->model == CG_SPV || !cg_config_has_rim(config) || cg_give_rim(tissue, error)) &&
        cg_clear_walls(config, tissue, &inheritance, notes, error) &&
        cg_assign_types(config, tissue, &inheritance, notes, error) &&
        cg_check_config_on(config, tissue, error) &&
        (!cg_has_field(config->fields, CG_FIELD_POPULATION) ||
         cg_tissue_add(tissue, CG_LINEAGE, error)) &&
        (!type_names || list_type_names(&import, type_names, error));
    for (int which = 0; which < CG_PARAMETER_COUNT; which++)
        free(inheritance.origin[which]);
    cg_texts_destroy(&import.type_names);
    free(import.line_of_cell);
    return ok;
}

bool cg_start_tissue(cg_config *config, cg_tissue *tissue, cg_notes notes, cg_error *error)
{
    return cg_start_named_tissue(config, tissue, NULL, notes, error);
}
