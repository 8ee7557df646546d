#include "cellgpu/csv.h"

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
