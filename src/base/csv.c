#include "cellgpu/csv.h"

#include <math.h>
#include <string.h>

#include "cellgpu/text.h"

static bool is_like_a_formula(const char *text)
{
    double number;
    return *text && strchr("=+-@\t\r", *text) && !cg_parse_real(text, &number);
}

const char *cg_csv_plain(const char *field)
{
    return field + (*field == '\'' && is_like_a_formula(field + 1));
}

void cg_csv_text(FILE *stream, const char *text)
{
    const bool like_a_formula = is_like_a_formula(text);
    if (!like_a_formula && !text[strcspn(text, ",;\"\r\n")]) {
        fputs(text, stream);
        return;
    }
    fputs(like_a_formula ? "\"'" : "\"", stream);
    for (; *text; text++)
        fprintf(stream, *text == '"' ? "%c\"" : "%c", *text);
    fputc('"', stream);
}

void cg_csv_texts(FILE *stream, const cg_list *texts)
{
    for (size_t k = 0; k < texts->count; k++) {
        cg_csv_text(stream, ((char **)texts->items)[k]);
        fputc(',', stream);
    }
}

void cg_csv_number(FILE *stream, double value, int digits)
{
    if (isfinite(value))
        fprintf(stream, "%.*g", digits, value);
}
