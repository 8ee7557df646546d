/* The original cellGPU's Voronoi text. A frame is a title, a line of N, the time and the box, and
 * then a line of x, y and type for each cell. */
#include <stdlib.h>

#include "import.h"

static const char title[] = "N, time, box:";

bool cg_is_original_text(const cg_text *text)
{
    return strncmp(text->bytes + strspn(text->bytes, " \t\r\n"), title, strlen(title)) == 0;
}

static bool read_numbers(cg_text *text, double *values, int count, const char *what,
                         cg_error *error)
{
    char *line = cg_text_next_line(text);
    while (line && !*cg_trim(line))
        line = cg_text_next_line(text);
    if (!line)
        return cg_reject(
            error,
            "the file ends in the middle of this frame; choose an earlier one with system.frame");
    int found = 0;
    for (char *word; found < count && (word = cg_next_word(&line, " \t")) &&
                     cg_parse_real(word, &values[found]) && fabs(values[found]) <= 1e12;)
        found++;
    return (found == count && !cg_next_word(&line, " \t")) || cg_reject(error, "expected %s", what);
}

static bool read_frame(cg_import *import, cg_text *text, cg_error *error)
{
    double head[6];
    if (!read_numbers(text, head, 6, "N, the time and the four numbers of the box", error))
        return false;
    if (head[0] != floor(head[0]) || head[0] > (double)strlen(text->cursor))
        return cg_reject(error, "N = %g, but the file does not go on for that many cells", head[0]);
    if (!cg_import_allocate(import, CG_SPV, (int64_t)head[0], error) ||
        !cg_import_box_matrix(import, head + 2, error) ||
        !CG_NEW(import->line_of_cell, head[0], error))
        return false;
    for (int32_t cell = 0; cell < import->tissue->mesh.cells; cell++) {
        double row[3];
        if (!read_numbers(text, row, 3, "x, y and a type", error))
            return false;
        if (row[2] != floor(row[2]) || fabs(row[2]) > INT32_MAX)
            return cg_reject(error, "a type must be a whole number");
        import->tissue->position[cell] = cg_xy_of(row[0], row[1]);
        import->tissue->species[cell] = (int32_t)row[2];
        import->line_of_cell[cell] = text->line;
    }
    return true;
}

bool cg_import_original_text(cg_import *import, cg_text *text, cg_error *error)
{
    int64_t frames = 0, frame;
    for (const char *at = text->bytes; (at = strstr(at, title)); at++)
        frames++;
    if (!cg_import_pick_frame(import, frames, &frame, error))
        return cg_blame(error, import->path);
    for (const char *line; frame >= 0 && (line = cg_text_next_line(text));)
        frame -= strstr(line, title) != NULL;
    return read_frame(import, text, error) || cg_text_blame(text, error);
}
