/* VTK's XML formats. Each polygon has its own points, so that it is whole across the boundary. */
#include <inttypes.h>

#include "cellgpu/contour.h"
#include "cellgpu/text.h"
#include "formats.h"

static void open_array(FILE *file, const char *type, const char *name, int components)
{
    fprintf(file,
            "<DataArray type=\"%s\" Name=\"%s\" NumberOfComponents=\"%d\" format=\"ascii\">\n",
            type, name, components);
}

static void write_reals(FILE *file, const char *name, const double *values, int32_t count)
{
    if (!values)
        return;
    open_array(file, "Float64", name, 1);
    for (int32_t k = 0; k < count; k++)
        fprintf(file, isnan(values[k]) ? "nan\n" : "%.17g\n", values[k]);
    fputs("</DataArray>\n", file);
}

static void write_row(const cg_extra *extra, int32_t row, FILE *file)
{
    const double *value = extra->values + row * extra->pitch;
    if (extra->is_vector)
        fprintf(file, isnan(*value) ? "nan nan 0\n" : "%.17g %.17g 0\n", value[0], value[1]);
    else
        fprintf(file, "%.17g\n", *value);
}

/* A vertex has a point in each of its polygons. */
static void write_extras(const cg_whole_frame *whole, cg_field_owner owner, FILE *file)
{
    const cg_mesh *mesh = &whole->scene.snapshot.tissue.mesh;
    const cg_extra *extras = whole->extras.items;
    for (const cg_extra *extra = extras; extra < extras + whole->extras.count; extra++) {
        if (extra->owner != owner)
            continue;
        open_array(file, "Float64", extra->name, extra->is_vector ? 3 : 1);
        for (int32_t cell = 0; cell < mesh->cells; cell++) {
            int32_t corner = mesh->first_corner[cell];
            do {
                write_row(extra, owner == CG_OF_CELLS ? cell : cg_triangle_of(corner), file);
                corner = cg_swing(mesh, corner);
            } while (owner == CG_OF_VERTICES && corner != mesh->first_corner[cell]);
        }
        fputs("</DataArray>\n", file);
    }
}

static void write_observables(const cg_whole_frame *whole, FILE *file)
{
    const cg_extra *extras = whole->extras.items;
    fputs("<FieldData>\n", file);
    for (const cg_extra *extra = extras; extra < extras + whole->extras.count; extra++)
        if (extra->owner == CG_OF_TISSUE)
            fprintf(file,
                    "<DataArray type=\"Float64\" Name=\"%s\" NumberOfTuples=\"1\" "
                    "format=\"ascii\">%.17g</DataArray>\n",
                    extra->name, *extra->values);
    fputs("</FieldData>\n", file);
}

/* VTK spells a text as the numbers of its bytes, ending in 0. */
static void write_type_names(const cg_recording *recording, const cg_tissue *tissue, FILE *file)
{
    fputs("<Array type=\"String\" Name=\"type_name\" format=\"ascii\">\n", file);
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++) {
        const char *name = cg_type_name(recording, tissue->species[cell]);
        for (; name && *name; name++)
            fprintf(file, "%d ", (signed char)*name);
        fputs("0\n", file);
    }
    fputs("</Array>\n", file);
}

static void write_cell_data(const cg_recording *recording, const cg_whole_frame *whole, FILE *file)
{
    const cg_scene *scene = &whole->scene;
    const cg_tissue *tissue = &scene->snapshot.tissue;
    const int32_t cells = tissue->mesh.cells;
    fputs("<CellData Scalars=\"shape_index\">\n", file);
    open_array(file, "Int32", "id", 1);
    for (int32_t cell = 0; cell < cells; cell++)
        fprintf(file, "%d\n", scene->snapshot.id[cell]);
    fputs("</DataArray>\n", file);
    for (int field = 0; field < CG_CELL_FIELD_COUNT; field++)
        write_reals(file, cg_cell_field_table[field].name, scene->value[field], cells);
    for (int which = 0; which < CG_PARAMETER_COUNT; which++)
        write_reals(file, cg_parameter_names[which], tissue->parameter[which].per_cell, cells);
    if (scene->snapshot.has_directors) {
        open_array(file, "Float64", "director", 3);
        for (int32_t cell = 0; cell < cells; cell++)
            fprintf(file, "%.9g %.9g 0\n", cos(tissue->director[cell]),
                    sin(tissue->director[cell]));
        fputs("</DataArray>\n", file);
    }
    if (cg_has_type_names(recording, scene))
        write_type_names(recording, tissue, file);
    write_extras(whole, CG_OF_CELLS, file);
    fputs("</CellData>\n", file);
}

static int64_t count_points(const cg_tissue *tissue, int32_t cell)
{
    int64_t points = 0;
    for (cg_contour contour = cg_contour_of(tissue, cell); cg_contour_next(&contour);)
        points += cg_count_chords(&contour.side);
    return points;
}

/* Those of a polygon begin with its first corner's vertex. */
static void write_points(const cg_tissue *tissue, int32_t cell, FILE *file)
{
    for (cg_contour contour = cg_contour_of(tissue, cell); cg_contour_next(&contour);) {
        for (int32_t chord = 0; chord < cg_count_chords(&contour.side); chord++) {
            const cg_xy point = cg_start_of_chord(&contour, chord);
            fprintf(file, "%.17g %.17g 0\n", point.x, point.y);
        }
    }
}

static void write_polygons(const cg_tissue *tissue, int64_t points, FILE *file)
{
    const char *const index_type = points > INT32_MAX ? "Int64" : "Int32";
    fputs("<Points>\n", file);
    open_array(file, "Float64", "points", 3);
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++)
        write_points(tissue, cell, file);
    fputs("</DataArray>\n</Points>\n<Polys>\n", file);
    open_array(file, index_type, "connectivity", 1);
    for (int64_t point = 0; point < points; point++)
        fprintf(file, "%" PRId64 "\n", point);
    fputs("</DataArray>\n", file);
    open_array(file, index_type, "offsets", 1);
    int64_t end = 0;
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++)
        fprintf(file, "%" PRId64 "\n", end += count_points(tissue, cell));
    fputs("</DataArray>\n</Polys>\n", file);
}

void cg_write_vtp(const cg_recording *recording, const cg_whole_frame *whole, FILE *file)
{
    const cg_tissue *tissue = &whole->scene.snapshot.tissue;
    fputs("<?xml version=\"1.0\"?>\n<VTKFile type=\"PolyData\" version=\"1.0\">\n<PolyData>\n",
          file);
    write_observables(whole, file);
    int64_t points = 0;
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++)
        points += count_points(tissue, cell);
    fprintf(file, "<Piece NumberOfPoints=\"%" PRId64 "\" NumberOfPolys=\"%d\">\n<PointData>\n",
            points, tissue->mesh.cells);
    write_extras(whole, CG_OF_VERTICES, file);
    fputs("</PointData>\n", file);
    write_cell_data(recording, whole, file);
    write_polygons(tissue, points, file);
    fputs("</Piece>\n</PolyData>\n</VTKFile>\n", file);
}

void cg_start_pvd(FILE *file)
{
    fputs("<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>\n",
          file);
}

void cg_add_to_pvd(FILE *file, double time, const char *name)
{
    fprintf(file, "<DataSet timestep=\"%s\" file=\"", cg_print_real(time).text);
    for (; *name; name++)
        fprintf(file, strchr("<>&\"'", *name) ? "&#%d;" : "%c", *name);
    fputs("\"/>\n", file);
}

void cg_end_pvd(FILE *file)
{
    fputs("</Collection>\n</VTKFile>\n", file);
}
