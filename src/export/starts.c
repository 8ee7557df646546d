/* A table and a mesh, as `init` reads them. */
#include <ctype.h>

#include "cellgpu/csv.h"
#include "cellgpu/polygons.h"
#include "formats.h"

static void write_box(const cg_tissue *tissue, FILE *file)
{
    const cg_box box = tissue->box;
    if (cg_tissue_has(tissue, CG_OPEN))
        fputs("# an open tissue\n", file);
    else
        fprintf(file, "# box = %.17g %.17g %.17g\n", box.lx, box.ly, box.xy);
}

enum { MOST_COLUMNS = 2 + CG_PARAMETER_COUNT + CG_CELL_FIELD_COUNT };

typedef struct {
    const char *name;
    const double *values;
} column;

/* What a start needs of a cell beyond its place. Returns how many columns that is. */
static size_t list_state(const cg_scene *scene, column columns[MOST_COLUMNS])
{
    const cg_tissue *tissue = &scene->snapshot.tissue;
    size_t count = 0;
    if (scene->value[CG_CELL_TYPE])
        columns[count++] = (column){"type", scene->value[CG_CELL_TYPE]};
    if (scene->snapshot.has_directors)
        columns[count++] = (column){"theta", tissue->director};
    for (int which = 0; which < CG_PARAMETER_COUNT; which++)
        if (tissue->parameter[which].per_cell)
            columns[count++] =
                (column){cg_parameter_names[which], tissue->parameter[which].per_cell};
    return count;
}

/* Release 0.1.0 had no displacement under both kinds of shear, and columns keep their places. */
static bool displacement_goes_last(const cg_config *config)
{
    bool simple = false, pure = false;
    for (size_t k = 0; k < config->stage_count; k++) {
        const cg_conditions *d = &config->stages[k].values.conditions;
        simple |= cg_is_used(d, &d->deform.shear_rate) || d->deform.shear_amplitude != 0 ||
                  d->deform.shear_increment != 0;
        pure |= cg_is_used(d, &d->deform.pure_shear_rate);
    }
    return simple && pure;
}

static void write_value(double value, FILE *file)
{
    fprintf(file, isnan(value) ? "," : ",%.17g", value);
}

/* The fields of release 0.1.0 stand before type_name, and the others after it. */
enum { FIRST_NEWER_FIELD = CG_CELL_SHEAR_STRESS + 1 };

static void write_newer_names(const cg_whole_frame *whole, FILE *file)
{
    const cg_extra *extras = whole->extras.items;
    for (int field = FIRST_NEWER_FIELD; field < CG_CELL_FIELD_COUNT; field++)
        if (whole->scene.value[field])
            fprintf(file, ",%s", cg_cell_field_table[field].name);
    for (const cg_extra *extra = extras; extra < extras + whole->extras.count; extra++) {
        if (extra->owner == CG_OF_CELLS && extra->is_vector)
            fprintf(file, ",%s_x,%s_y", extra->name, extra->name);
        else if (extra->owner == CG_OF_CELLS)
            fprintf(file, ",%s", extra->name);
    }
}

static void write_newer_values(const cg_whole_frame *whole, int32_t cell, FILE *file)
{
    const cg_extra *extras = whole->extras.items;
    for (int field = FIRST_NEWER_FIELD; field < CG_CELL_FIELD_COUNT; field++)
        if (whole->scene.value[field])
            write_value(whole->scene.value[field][cell], file);
    for (const cg_extra *extra = extras; extra < extras + whole->extras.count; extra++)
        for (int k = 0; extra->owner == CG_OF_CELLS && k <= extra->is_vector; k++)
            write_value(extra->values[cell * extra->pitch + k], file);
}

void cg_write_table(const cg_recording *recording, const cg_whole_frame *whole, FILE *file)
{
    const cg_scene *scene = &whole->scene;
    const cg_snapshot *snapshot = &scene->snapshot;
    const bool has_names = cg_has_type_names(recording, scene);
    column columns[MOST_COLUMNS];
    const double *last =
        displacement_goes_last(&recording->config) ? scene->value[CG_CELL_DISPLACEMENT] : NULL;
    size_t count = list_state(scene, columns);
    for (int field = CG_CELL_TYPE + 1; field < FIRST_NEWER_FIELD; field++)
        if (scene->value[field] && scene->value[field] != last)
            columns[count++] = (column){cg_cell_field_table[field].name, scene->value[field]};

    write_box(&snapshot->tissue, file);
    fputs("id,x,y", file);
    for (size_t k = 0; k < count; k++)
        fprintf(file, ",%s", columns[k].name);
    fprintf(file, "%s%s", has_names ? ",type_name" : "", last ? ",displacement" : "");
    write_newer_names(whole, file);
    fputc('\n', file);
    for (int32_t cell = 0; cell < snapshot->tissue.mesh.cells; cell++) {
        fprintf(file, "%d,%.17g,%.17g", snapshot->id[cell], snapshot->centre[cell].x,
                snapshot->centre[cell].y);
        for (size_t k = 0; k < count; k++)
            write_value(columns[k].values[cell], file);
        if (has_names) {
            const char *name = cg_type_name(recording, snapshot->tissue.species[cell]);
            fputc(',', file);
            cg_csv_text(file, name ? name : "");
        }
        if (last)
            write_value(last[cell], file);
        write_newer_values(whole, cell, file);
        fputc('\n', file);
    }
}

/* On a line of its own, since many readers take no comment after a face. The name may hold blanks,
 * so it comes last. */
static void write_cell_comment(const column *columns, size_t count, int32_t cell, const char *name,
                               FILE *file)
{
    if (count == 0)
        return;
    fputs("# cell", file);
    for (size_t k = 0; k < count; k++)
        fprintf(file, " %s=%.17g", columns[k].name, columns[k].values[cell]);
    if (name)
        fputs(" type_name=", file);
    for (; name && *name; name++)
        fputc(iscntrl((unsigned char)*name) ? '_' : *name, file);
    fputc('\n', file);
}

void cg_write_obj(const cg_recording *recording, const cg_whole_frame *whole, FILE *file)
{
    const cg_scene *scene = &whole->scene;
    const cg_tissue *tissue = &scene->snapshot.tissue;
    const cg_mesh *mesh = &tissue->mesh;
    write_box(tissue, file);
    if (cg_has_free_edges(tissue) && !cg_tissue_has(tissue, CG_OPEN))
        fputs("# boundary = holes\n", file);
    for (int32_t vertex = 0; vertex < cg_vertex_count(mesh); vertex++) {
        cg_xy position =
            tissue->model == CG_AVM ? tissue->position[vertex] : cg_vertex_at(tissue, 3 * vertex);
        if (!cg_tissue_has(tissue, CG_OPEN))
            cg_box_wrap(tissue->box, &position);
        fprintf(file, "v %.17g %.17g 0\n", position.x, position.y);
    }
    column columns[MOST_COLUMNS];
    const size_t count = list_state(scene, columns);
    for (int32_t cell = 0; cell < mesh->cells; cell++) {
        int32_t corner = mesh->first_corner[cell];
        fputc('f', file);
        do {
            fprintf(file, " %d", cg_triangle_of(corner) + 1);
            corner = cg_swing(mesh, corner);
        } while (corner != mesh->first_corner[cell]);
        fputc('\n', file);
        const bool has_names = cg_has_type_names(recording, scene);
        write_cell_comment(columns, count, cell,
                           has_names ? cg_type_name(recording, tissue->species[cell]) : NULL, file);
    }
}
