/* A polygon mesh in Wavefront format: "v x y" and "f i j k ..." lines. */
#include <inttypes.h>
#include <stdlib.h>
#include <strings.h>

#include "cellgpu/faces.h"
#include "cellgpu/memory.h"
#include "cellgpu/polygons.h"
#include "obj_cells.h"

typedef struct {
    cg_import *import;
    cg_text text;
    cg_box box;
    cg_list positions, vertex_lines; /* cg_xy and long */
    cg_list firsts, face_lines;      /* int32_t and long */
    cg_list corners;                 /* cg_face_corner */
    cg_list cell_comments;           /* cg_cell_comment */
    bool says_holes;
} obj_file;

static const char blanks[] = " \t";

static bool read_vertex(obj_file *obj, char *rest, cg_error *error)
{
    double value[3] = {0};
    for (int axis = 0; axis < 3; axis++) {
        const char *word = cg_next_word(&rest, blanks);
        if (word ? !cg_parse_real(word, &value[axis]) || fabs(value[axis]) > 1e12 : axis < 2)
            return cg_reject(error,
                             "a vertex is \"v x y\" or \"v x y 0\", with numbers up to 1e12");
    }
    if (value[2] != 0)
        return cg_reject(error, "z must be 0, since the tissue lies in the xy plane");
    const cg_xy position = {value[0], value[1]};
    return cg_list_append(&obj->positions, &position, sizeof position, error) &&
           cg_list_append(&obj->vertex_lines, &obj->text.line, sizeof obj->text.line, error);
}

static bool read_face(obj_file *obj, char *rest, cg_error *error)
{
    const int32_t first = (int32_t)obj->corners.count;
    for (char *word; (word = cg_next_word(&rest, blanks));) {
        word[strcspn(word, "/")] = '\0';
        int64_t number;
        if (!cg_parse_count(word, &number))
            return cg_reject(error, "\"%.60s\" is not the number of a vertex", word);
        const int64_t index = number < 0 ? (int64_t)obj->positions.count + number : number - 1;
        if (index < 0 || index > INT32_MAX)
            return cg_reject(error, "there is no vertex %" PRId64 "; they count from 1", number);
        const cg_face_corner corner = {(int32_t)index};
        if (!cg_list_append(&obj->corners, &corner, sizeof corner, error))
            return false;
    }
    if (obj->corners.count - (size_t)first < 3)
        return cg_reject(error, "a face needs at least three vertices");
    return cg_list_append(&obj->firsts, &first, sizeof first, error) &&
           cg_list_append(&obj->face_lines, &obj->text.line, sizeof obj->text.line, error);
}

static bool read_line(obj_file *obj, char *line, cg_error *error)
{
    char *comment = strchr(line, '#');
    if (comment) {
        *comment++ = '\0';
        obj->says_holes |= strcasecmp(comment + strspn(comment, blanks), "boundary = holes") == 0;
        if (!cg_import_box_comment(comment, &obj->box, &obj->import->has_box, error))
            return false;
    }
    const char *keyword = cg_next_word(&line, blanks);
    if (keyword && ((strcasecmp(keyword, "v") == 0 && !read_vertex(obj, line, error)) ||
                    (strcasecmp(keyword, "f") == 0 && !read_face(obj, line, error))))
        return false;
    const cg_cell_comment values = {comment ? cg_cell_comment_text(comment) : NULL,
                                    (int64_t)obj->face_lines.count - 1, obj->text.line};
    return !values.text || cg_list_append(&obj->cell_comments, &values, sizeof values, error);
}

/* Walks round a face by the shortest images, noting them and adding up its area. */
static bool follow_face(obj_file *obj, int32_t cell, double *twice_area, cg_error *error)
{
    const int32_t *first = (int32_t *)obj->firsts.items + cell, sides = first[1] - first[0];
    cg_face_corner *corner = (cg_face_corner *)obj->corners.items + *first;
    const cg_xy *position = obj->positions.items;
    obj->text.line = ((long *)obj->face_lines.items)[cell];
    for (int32_t k = 0; k < sides; k++)
        if ((size_t)corner[k].vertex >= obj->positions.count)
            return cg_reject(error, "there is no vertex %d; the file has %zu", corner[k].vertex + 1,
                             obj->positions.count);

    cg_image image = 0;
    cg_xy from_first = {0, 0};
    for (int32_t k = 0; k < sides; k++) {
        corner[k].image = -image;
        cg_xy side =
            cg_xy_sub(position[corner[(k + 1) % sides].vertex], position[corner[k].vertex]);
        if (obj->import->has_box) {
            const cg_xy boxes = cg_box_fraction(obj->box, side);
            if (fabs(boxes.x) + fabs(boxes.y) > 1000)
                return cg_reject(error, "this face spans a thousand boxes; is the box right?");
            const cg_image shift = cg_box_nearest_image(obj->box, side);
            side = cg_xy_add(side, cg_image_offset(obj->box, shift));
            image += shift;
        }
        *twice_area += cg_xy_cross(from_first, side);
        from_first = cg_xy_add(from_first, side);
    }
    return image == 0 ||
           cg_reject(error, "this face winds round the box; is the box right, or does a "
                            "side reach over half the box?");
}

static void reverse_face(obj_file *obj, int32_t cell)
{
    const int32_t *first = (int32_t *)obj->firsts.items + cell;
    cg_face_corner *corner = obj->corners.items;
    for (int32_t low = first[0], high = first[1] - 1; low < high; low++, high--) {
        const cg_face_corner swapped = corner[low];
        corner[low] = corner[high];
        corner[high] = swapped;
    }
}

/* With no box, each face may go either way round. In a box they must agree, since a simulation may
 * have turned a cell inside out. */
static bool orient_faces(obj_file *obj, double *mean_area, cg_error *error)
{
    const int32_t cells = obj->import->tissue->mesh.cells;
    double total = 0;
    for (int32_t cell = 0; cell < cells; cell++) {
        double twice_area = 0;
        if (!follow_face(obj, cell, &twice_area, error))
            return false;
        if (!obj->import->has_box && twice_area == 0)
            return cg_reject(error, "this face has no area");
        if (!obj->import->has_box && twice_area < 0)
            reverse_face(obj, cell);
        total += obj->import->has_box ? twice_area : fabs(twice_area);
    }
    for (int32_t cell = 0; total < 0 && cell < cells; cell++)
        reverse_face(obj, cell);
    *mean_area = fabs(total) / 2 / cells;
    return true;
}

static bool prepare(obj_file *obj, cg_error *error)
{
    cg_import *import = obj->import;
    const cg_config *config = import->config;
    const int32_t end = (int32_t)obj->corners.count;
    if (config->model != CG_AVM)
        return cg_reject(error, "a polygon mesh needs model = avm");
    if (!import->has_box && cg_config_is_given(config, CG_KEY_BOX)) {
        obj->box = config->box;
        import->has_box = true;
    }
    if (!import->has_box && cg_config_is_given(config, CG_KEY_BOUNDARY) &&
        config->boundary != CG_OPEN_PLANE)
        return cg_reject(error, "a mesh needs its periodic box; add a line \"# box = Lx Ly\"");
    import->boundary = !import->has_box  ? CG_OPEN_PLANE
                       : obj->says_holes ? CG_BOX_WITH_HOLES
                                         : CG_PERIODIC_BOX;
    return cg_import_allocate(import, CG_AVM, (int64_t)obj->face_lines.count, error) &&
           cg_list_append(&obj->firsts, &end, sizeof end, error);
}

/* A mesh whose seam was left open would otherwise run as a patch, in silence. */
static bool check_rim(const cg_import *import, const cg_face_report *report, cg_error *error)
{
    if (import->boundary == CG_OPEN_PLANE && report->rim_sides == 0)
        return cg_reject(error, "its faces leave no rim");
    return report->rim_sides == 0 || import->boundary != CG_PERIODIC_BOX ||
           cg_config_has_rim(import->config) ||
           cg_reject(
               error,
               "vertex %d has a side that only one face has. In a periodic tissue faces share "
               "their "
               "vertices, also across the boundary; if it has holes, set system.boundary = holes",
               report->culprit + 1);
}

static bool build_mesh(obj_file *obj, cg_error *error)
{
    cg_import *import = obj->import;
    const cg_config *config = import->config;
    const cg_faces faces = {obj->positions.items, (int32_t)obj->positions.count, obj->corners.items,
                            obj->firsts.items};
    cg_face_report report;
    double mean_area;
    import->tissue->box = obj->box;
    if (!orient_faces(obj, &mean_area, error))
        return cg_text_blame(&obj->text, error);
    const double apart =
        1.25 * config->conditions.t1_length * sqrt(mean_area / config->parameter[CG_A0]);
    if (!cg_tissue_from_faces(import->tissue, &faces, apart, &report, error) ||
        !check_rim(import, &report, error)) {
        if (import->boundary == CG_OPEN_PLANE && error->status == CG_BAD_INPUT)
            cg_error_append(
                error, "; a periodic mesh needs its periodic box, in a line \"# box = Lx Ly\"");
        if (report.culprit < 0)
            return cg_blame(error, import->path);
        obj->text.line = ((long *)obj->vertex_lines.items)[report.culprit];
        return cg_text_blame(&obj->text, error);
    }
    if (report.rim_sides > 0 && import->boundary == CG_PERIODIC_BOX)
        import->boundary = CG_BOX_WITH_HOLES;
    if (report.split > 0)
        cg_note(import->notes, "%s: %d vertices are split, since only three edges can meet at one",
                import->path, report.split);
    if (report.dropped > 0)
        cg_note(import->notes,
                "%s: %d vertices between just two faces are dropped, since junctions are straight",
                import->path, report.dropped);
    return report.rim_sides > 0 || cg_check_tiling(import->tissue, error) ||
           cg_blame(error, import->path);
}

bool cg_import_obj(cg_import *import, cg_error *error)
{
    obj_file obj = {.import = import};
    if (!cg_text_open(&obj.text, import->path, CG_LARGEST_TABLE, error))
        return false;
    bool ok = true;
    for (char *line; ok && (line = cg_text_next_line(&obj.text));)
        ok = read_line(&obj, line, error) || cg_text_blame(&obj.text, error);
    ok = ok && (prepare(&obj, error) || cg_blame(error, import->path)) && build_mesh(&obj, error) &&
         cg_read_cell_comments(import, &obj.cell_comments, error);
    if (ok)
        cg_import_note_one_frame(import);
    cg_text_close(&obj.text);
    const cg_list lists[] = {obj.cell_comments, obj.positions,  obj.vertex_lines,
                             obj.firsts,        obj.face_lines, obj.corners};
    for (size_t k = 0; k < CG_COUNT(lists); k++)
        free(lists[k].items);
    return ok;
}
