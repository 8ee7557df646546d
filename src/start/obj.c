/* A periodic polygon mesh in Wavefront format: "v x y" and "f i j k ..." lines. */
#include <inttypes.h>
#include <stdlib.h>
#include <strings.h>

#include "cellgpu/memory.h"
#include "cellgpu/polygons.h"
#include "obj_cells.h"

typedef struct {
    cg_xy position;
    long line;
} vertex;

typedef struct {
    size_t first, sides; /* in the list of face vertices */
    long line;
} face;

/* One face's corner at a vertex, with the vertices on either side of it. */
typedef struct {
    int32_t cell, before, after;
    cg_image image;
} corner;

typedef struct {
    cg_import *import;
    cg_text text;
    cg_box box;
    cg_list vertices, faces, face_vertices;
    cg_list cell_comments; /* cg_cell_comment */
    corner (*corners)[3];
    uint8_t *corner_count;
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
    const vertex added = {{value[0], value[1]}, obj->text.line};
    return cg_list_append(&obj->vertices, &added, sizeof added, error);
}

static bool read_face(obj_file *obj, char *rest, cg_error *error)
{
    face added = {obj->face_vertices.count, 0, obj->text.line};
    for (char *word; (word = cg_next_word(&rest, blanks)); added.sides++) {
        word[strcspn(word, "/")] = '\0';
        int64_t number;
        if (!cg_parse_count(word, &number))
            return cg_reject(error, "\"%.60s\" is not the number of a vertex", word);
        const int64_t index = number < 0 ? (int64_t)obj->vertices.count + number : number - 1;
        if (index < 0 || index > INT32_MAX)
            return cg_reject(error, "there is no vertex %" PRId64 "; they count from 1", number);
        const int32_t stored = (int32_t)index;
        if (!cg_list_append(&obj->face_vertices, &stored, sizeof stored, error))
            return false;
    }
    if (added.sides < 3)
        return cg_reject(error, "a face needs at least three vertices");
    return cg_list_append(&obj->faces, &added, sizeof added, error);
}

static bool read_line(obj_file *obj, char *line, cg_error *error)
{
    char *comment = strchr(line, '#');
    if (comment) {
        *comment++ = '\0';
        if (!cg_import_box_comment(comment, &obj->box, &obj->import->has_box, error))
            return false;
    }
    const char *keyword = cg_next_word(&line, blanks);
    if (keyword && ((strcasecmp(keyword, "v") == 0 && !read_vertex(obj, line, error)) ||
                    (strcasecmp(keyword, "f") == 0 && !read_face(obj, line, error))))
        return false;
    const cg_cell_comment values = {comment ? cg_cell_comment_text(comment) : NULL,
                                    (int64_t)obj->faces.count - 1, obj->text.line};
    return !values.text || cg_list_append(&obj->cell_comments, &values, sizeof values, error);
}

/* Walks round a face by the shortest images, noting its corners and adding up its area. */
static bool add_face(obj_file *obj, int32_t cell, double *twice_area, cg_error *error)
{
    const face *f = (face *)obj->faces.items + cell;
    const int32_t *index = (int32_t *)obj->face_vertices.items + f->first;
    const vertex *vertices = obj->vertices.items;
    obj->text.line = f->line;
    for (size_t k = 0; k < f->sides; k++)
        if ((size_t)index[k] >= obj->vertices.count)
            return cg_reject(error, "there is no vertex %d; the file has %zu", index[k] + 1,
                             obj->vertices.count);

    cg_image image = 0;
    cg_xy from_first = {0, 0};
    for (size_t k = 0; k < f->sides; k++) {
        const int32_t at = index[k], after = index[(k + 1) % f->sides];
        if (obj->corner_count[at] == 3)
            return cg_reject(error,
                             "this is the fourth face at vertex %d; exactly three cells must "
                             "meet at each vertex",
                             at + 1);
        obj->corners[at][obj->corner_count[at]++] =
            (corner){cell, index[(k + f->sides - 1) % f->sides], after, -image};
        const cg_xy plain = cg_xy_sub(vertices[after].position, vertices[at].position);
        const cg_xy boxes = cg_box_fraction(obj->box, plain);
        if (fabs(boxes.x) + fabs(boxes.y) > 1000)
            return cg_reject(error, "this face spans a thousand boxes; is the box right?");
        const cg_image shift = cg_box_nearest_image(obj->box, plain);
        const cg_xy side = cg_xy_add(plain, cg_image_offset(obj->box, shift));
        *twice_area += cg_xy_cross(from_first, side);
        from_first = cg_xy_add(from_first, side);
        image += shift;
    }
    return image == 0 ||
           cg_reject(error, "this face winds round the box; is the box right, or does a "
                            "side reach over half the box?");
}

/* Counter-clockwise about a vertex, each face's side before it is the next face's side after it. */
static bool order_corners(obj_file *obj, int32_t at, bool clockwise, cg_error *error)
{
    const corner *c = obj->corners[at];
    obj->text.line = ((vertex *)obj->vertices.items)[at].line;
    if (obj->corner_count[at] != 3)
        return cg_reject(error,
                         "vertex %d is in %d faces, but in a periodic tissue three cells meet "
                         "at each vertex, also across the boundary",
                         at + 1, obj->corner_count[at]);
    const int second = c[1].after == c[0].before ? 1 : 2, third = 3 - second;
    if (c[second].after != c[0].before || c[third].after != c[second].before ||
        c[0].after != c[third].before)
        return cg_reject(error,
                         "the faces at vertex %d do not join up; list all faces in the same "
                         "direction",
                         at + 1);
    const int order[3] = {0, clockwise ? third : second, clockwise ? second : third};
    cg_mesh *mesh = &obj->import->tissue->mesh;
    for (int k = 0; k < 3; k++) {
        mesh->corner_cell[3 * at + k] = c[order[k]].cell;
        mesh->corner_image[3 * at + k] = c[order[k]].image;
    }
    return true;
}

static bool prepare(obj_file *obj, cg_error *error)
{
    cg_import *import = obj->import;
    const cg_config *config = import->config;
    if (config->model != CG_AVM)
        return cg_reject(error, "a polygon mesh needs model = avm");
    if (!import->has_box && !cg_config_is_given(config, CG_KEY_BOX))
        return cg_reject(error, "a mesh needs its periodic box; add a line \"# box = Lx Ly\"");
    if (!import->has_box)
        obj->box = config->box;
    import->has_box = true;
    if (obj->vertices.count != 2 * obj->faces.count)
        return cg_reject(error,
                         "it has %zu vertices and %zu faces, but a periodic tissue in which "
                         "three cells meet at each vertex has two vertices for each face",
                         obj->vertices.count, obj->faces.count);
    return cg_import_allocate(import, CG_AVM, (int64_t)obj->faces.count, error) &&
           CG_NEW(obj->corners, obj->vertices.count, error) &&
           CG_NEW(obj->corner_count, obj->vertices.count, error);
}

static bool build_mesh(obj_file *obj, cg_error *error)
{
    cg_tissue *tissue = obj->import->tissue;
    tissue->box = obj->box;
    double twice_area = 0;
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++)
        if (!add_face(obj, cell, &twice_area, error))
            return false;
    for (int32_t at = 0; at < cg_vertex_count(&tissue->mesh); at++) {
        tissue->position[at] = ((vertex *)obj->vertices.items)[at].position;
        if (!order_corners(obj, at, twice_area < 0, error))
            return false;
    }
    return true;
}

bool cg_import_obj(cg_import *import, cg_error *error)
{
    obj_file obj = {.import = import};
    if (!cg_text_open(&obj.text, import->path, CG_LARGEST_TABLE, error))
        return false;
    bool ok = true;
    for (char *line; ok && (line = cg_text_next_line(&obj.text));)
        ok = read_line(&obj, line, error) || cg_text_blame(&obj.text, error);
    ok = ok && (prepare(&obj, error) || cg_blame(error, import->path)) &&
         (build_mesh(&obj, error) || cg_text_blame(&obj.text, error)) &&
         cg_read_cell_comments(import, &obj.cell_comments, error) &&
         (cg_tissue_link_polygons(import->tissue, error) || cg_blame(error, import->path));
    if (ok)
        cg_import_note_one_frame(import);
    cg_text_close(&obj.text);
    free(obj.cell_comments.items);
    free(obj.vertices.items);
    free(obj.faces.items);
    free(obj.face_vertices.items);
    free(obj.corners);
    free(obj.corner_count);
    return ok;
}
