#include "cellgpu/csv.h"

#include <errno.h>
#include <string.h>

#include "cellgpu/text.h"

void cg_csv_text(FILE *stream, const char *text)
{
    double number;
    const bool like_a_formula = *text && strchr("=+-@\t\r", *text) && !cg_parse_real(text, &number);
    if (!like_a_formula && !text[strcspn(text, ",\"\r\n")]) {
        fputs(text, stream);
        return;
    }
    fputs(like_a_formula ? "\"'" : "\"", stream);
    for (; *text; text++)
        fprintf(stream, *text == '"' ? "%c\"" : "%c", *text);
    fputc('"', stream);
}

FILE *cg_file_create(const char *path, cg_error *error)
{
    FILE *file = fopen(path, "w");
    if (!file)
        cg_error_set(error, CG_FAILED, "%s: cannot create it: %s", path, strerror(errno));
    return file;
}

bool cg_file_finish(FILE *file, const char *path, cg_error *error)
{
    const bool written = !ferror(file);
    return (fclose(file) == 0 && written) ||
           cg_fail(error, "%s: cannot write to it: %s", path, strerror(errno));
}
