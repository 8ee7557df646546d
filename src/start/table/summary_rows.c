#include "summary_rows.h"

#include <strings.h>

#include "cellgpu/rows.h"

/* The first four are the rows that ImageJ's Summarize adds, in its order. */
static const char *const statistics[] = {"Mean",    "SD",     "Min", "Max",    "Sum",  "Total",
                                         "Average", "Median", "Std", "StdDev", "Count"};
enum { IMAGEJ_ROWS = 4, NO_STATISTIC = CG_COUNT(statistics) };

/* The name of one stands in place of the row's number, beside that, or in the column Label. */
static size_t statistic_in(const cg_sheet *sheet, size_t row)
{
    const int *used = sheet->columns.place;
    const int places[] = {0, 1, sheet->columns.label};
    for (size_t i = 0; i < CG_COUNT(places); i++) {
        const int place = places[i];
        const char *field = cg_sheet_field(sheet, row, place);
        if (*field < 'A' || place == used[CG_COLUMN_TYPE] || place == used[CG_COLUMN_TYPE_NAME])
            continue;
        for (size_t k = 0; k < CG_COUNT(statistics); k++)
            if (strcasecmp(field, statistics[k]) == 0)
                return k;
    }
    return NO_STATISTIC;
}

static bool starts_imagej_summary(const cg_sheet *sheet, size_t row)
{
    size_t k = 0;
    while (k < IMAGEJ_ROWS && row + k < sheet->rows.count && statistic_in(sheet, row + k) == k)
        k++;
    return k == IMAGEJ_ROWS;
}

static double number_at(const cg_sheet *sheet, size_t row, cg_column column)
{
    double value;
    const char *field = cg_sheet_field(sheet, row, sheet->columns.place[column]);
    return cg_field_number(field, sheet->separator, &value) ? value : NAN;
}

/* Without their labels, ImageJ's four rows are still known by their values. */
static bool closes_with_summary_of(const cg_sheet *sheet, size_t rows, cg_column column)
{
    if (rows < 2 * IMAGEJ_ROWS)
        return false;
    const size_t cells = rows - IMAGEJ_ROWS;
    double sum = 0, squares = 0, low = INFINITY, high = -INFINITY;
    for (size_t row = 0; row < cells; row++) {
        const double value = number_at(sheet, row, column);
        sum += value;
        squares += value * value;
        low = fmin(low, value);
        high = fmax(high, value);
    }
    const double mean = sum / (double)cells;
    const double expected[IMAGEJ_ROWS] = {mean, sqrt((squares - sum * mean) / (double)(cells - 1)),
                                          low, high};
    bool agrees = high > low;
    for (size_t k = 0; k < IMAGEJ_ROWS; k++)
        agrees &= fabs(number_at(sheet, cells + k, column) - expected[k]) < 5e-3 * (high - low);
    return agrees;
}

/* Cells may be labelled "max" too, so other rows go only from the end, and if their word is
 * nowhere else. */
void cg_drop_summary_rows(cg_sheet *sheet)
{
    size_t kept = 0, uses[NO_STATISTIC + 1] = {0};
    long first_line = 0;
    for (size_t row = 0; row < sheet->rows.count; row++) {
        if (starts_imagej_summary(sheet, row)) {
            first_line = first_line ? first_line : cg_sheet_row_at(sheet, row)->line;
            row += IMAGEJ_ROWS - 1;
            continue;
        }
        uses[statistic_in(sheet, row)]++;
        *cg_sheet_row_at(sheet, kept++) = *cg_sheet_row_at(sheet, row);
    }
    const size_t before_closing = kept;
    for (uses[NO_STATISTIC] = 0; kept > 0 && uses[statistic_in(sheet, kept - 1)] == 1;)
        kept--;
    if (closes_with_summary_of(sheet, kept, CG_COLUMN_X) &&
        closes_with_summary_of(sheet, kept, CG_COLUMN_Y))
        kept -= IMAGEJ_ROWS;
    if (!first_line && kept < before_closing)
        first_line = cg_sheet_row_at(sheet, kept)->line;
    if (first_line)
        cg_note(sheet->import->notes,
                "%s: rows of statistics such as Mean or Total are left out: %zu, from line %ld",
                sheet->import->path, sheet->rows.count - kept, first_line);
    sheet->rows.count = kept;
}
