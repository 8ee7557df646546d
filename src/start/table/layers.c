#include "layers.h"

#include <inttypes.h>
#include <stdlib.h>
#include <strings.h>

#include "cellgpu/rows.h"

/* Smaller layers than this are chance ties between measurements. */
enum { SMALLEST_LAYER = 4, SMALLEST_TO_COMPARE = 12, SAMPLES = 48 };

typedef struct {
    double number; /* infinite for text, which thus comes last */
    const char *text;
    size_t row;
} entry;

typedef struct {
    const entry *first;
    size_t count;
} layer;

/* The rows in order of their value in one column. */
typedef struct {
    const cg_sheet *sheet;
    const cg_xy *centre;
    cg_layer_column column;
    entry *entries;
    size_t filled, layers;
    size_t empty_row; /* one that has no value, if `filled` is not all */
    layer largest, beside_largest;
} stack;

static int compare_values(const entry *a, const entry *b)
{
    if (isinf(a->number) && isinf(b->number))
        return strcmp(a->text, b->text);
    return (a->number > b->number) - (a->number < b->number);
}

static int compare_entries(const void *first, const void *second)
{
    const entry *a = first, *b = second;
    const int order = compare_values(a, b);
    return order ? order : (a->row > b->row) - (a->row < b->row);
}

/* The layer after the last is empty. */
static layer layer_after(const stack *s, layer before)
{
    layer next = {before.first ? before.first + before.count : s->entries, 0};
    while (next.first + next.count < s->entries + s->filled &&
           compare_values(next.first, next.first + next.count) == 0)
        next.count++;
    return next;
}

static bool is_missing(const char *text)
{
    return !*text || strcasecmp(text, "nan") == 0 || strcmp(text, "NA") == 0 ||
           strcmp(text, "#N/A") == 0;
}

static void sort_by(stack *s, cg_layer_column column)
{
    *s = (stack){s->sheet, s->centre, column, s->entries};
    for (size_t row = 0; row < s->sheet->rows.count; row++) {
        entry added = {0, cg_sheet_field(s->sheet, row, column.place), row};
        if (!cg_field_number(added.text, s->sheet->separator, &added.number))
            added.number = INFINITY;
        if (is_missing(added.text))
            s->empty_row = row;
        else
            s->entries[s->filled++] = added;
    }
    qsort(s->entries, s->filled, sizeof *s->entries, compare_entries);
    for (layer before = {0}, at = layer_after(s, before); at.count; s->layers++) {
        const layer after = layer_after(s, at);
        if (at.count > s->largest.count) {
            s->largest = at;
            s->beside_largest = before.count > after.count ? before : after;
        }
        before = at;
        at = after;
    }
}

static double distance_to_nearest(const stack *s, size_t row, layer among)
{
    double least = INFINITY;
    for (const entry *other = among.first; other < among.first + among.count; other++) {
        const cg_xy gap = cg_xy_sub(s->centre[other->row], s->centre[row]);
        if (other->row != row && cg_xy_dot(gap, gap) < least)
            least = cg_xy_dot(gap, gap);
    }
    return sqrt(least);
}

/* Of an even sample of `from`: the share that lies within `reach` of a centre of `to`. With no
 * reach, it is half the way to the cell's nearest neighbour in `from`. */
static double share_near(const stack *s, layer from, layer to, double reach)
{
    const size_t samples = from.count < SAMPLES ? from.count : SAMPLES;
    size_t near = 0;
    for (size_t k = 0; k < samples; k++) {
        const size_t row = from.first[k * from.count / samples].row;
        near += distance_to_nearest(s, row, to) <
                (reach > 0 ? reach : distance_to_nearest(s, row, from) / 2);
    }
    return (double)near / (double)samples;
}

/* The same cells, seen again, lie on top of themselves. Between two parts of one tissue, even
 * random points give a share of only a fifth. */
static bool layers_repeat_cells(const stack *s)
{
    return s->beside_largest.count >= SMALLEST_TO_COMPARE &&
           share_near(s, s->largest, s->beside_largest, 0) > 0.7;
}

static bool has_layers(const stack *s)
{
    return s->layers > 1 && s->filled >= SMALLEST_LAYER * s->layers;
}

static bool names_frames(const stack *s)
{
    return s->column.kind == CG_FRAMES && s->layers > 1 && s->largest.count >= SMALLEST_LAYER;
}

/* From the best evidence to the least. */
typedef enum { BY_NAME, BY_CENTRES, BY_REQUEST, NO_EVIDENCE } evidence;

static evidence evidence_of_frames(const stack *s)
{
    if (names_frames(s))
        return BY_NAME;
    if (layers_repeat_cells(s))
        return BY_CENTRES;
    const bool requested = s->sheet->import->config->frame != -1;
    return requested && s->column.kind == CG_PERHAPS_FRAMES && has_layers(s) ? BY_REQUEST
                                                                             : NO_EVIDENCE;
}

static bool pick(const stack *s, evidence why, layer *chosen, cg_error *error)
{
    const cg_import *import = s->sheet->import;
    const char *name = cg_sheet_name(s->sheet, s->column.place);
    const char *first = s->entries[0].text, *last = s->entries[s->filled - 1].text;
    if (s->filled < s->sheet->rows.count) {
        cg_error_set(error, CG_BAD_INPUT,
                     "the column %.60s tells frames apart, but has no value in this row", name);
        return cg_sheet_blame(s->sheet, s->empty_row, error);
    }
    int64_t frame;
    if (!cg_import_pick_frame(import, (int64_t)s->layers, &frame, error)) {
        cg_error_append(error,
                        ", which counts the values of the column %.60s (%.60s to %.60s) from 0",
                        name, first, last);
        return cg_blame(error, import->path);
    }
    *chosen = (layer){0};
    for (int64_t k = 0; k <= frame; k++)
        *chosen = layer_after(s, *chosen);
    const double value = chosen->first->number;
    const bool surprises = import->config->frame > 0 && isfinite(value) && value != (double)frame;
    cg_note(import->notes,
            "%s%s: the column \"%.60s\" %s %zu frames, from %.60s to %.60s. system.frame = %" PRId64
            " %s and picks the %zu rows where it is %.60s",
            surprises || why == BY_CENTRES ? "warning: " : "", import->path, name,
            why == BY_CENTRES ? "seems to repeat the same cells in" : "has", s->layers, first, last,
            import->config->frame,
            import->config->frame < 0 ? "counts from the end" : "counts from 0", chosen->count,
            chosen->first->text);
    return true;
}

static double spacing_of(const stack *s)
{
    const size_t count = s->sheet->rows.count;
    const cg_bounds extent = cg_bounds_of(s->centre, count);
    return sqrt((extent.high.x - extent.low.x) * (extent.high.y - extent.low.y) / (double)count);
}

/* What a column still tells apart among the rows that are kept. */
static bool report_rest(const stack *s, int picked, cg_error *error)
{
    const cg_import *import = s->sheet->import;
    const char *name = cg_sheet_name(s->sheet, s->column.place);
    if (s->layers < 2)
        return true;
    if (names_frames(s))
        return cg_reject(error,
                         "%s: both \"%.60s\" and \"%.60s\" tell frames apart, but system.frame can "
                         "pick by only one; keep the rows of one value of either",
                         import->path, cg_sheet_name(s->sheet, picked), name);
    const double low = s->entries[0].number, high = s->entries[s->filled - 1].number;
    if (s->column.kind == CG_FRAMES || (s->column.kind == CG_PERHAPS_FRAMES && has_layers(s)) ||
        layers_repeat_cells(s))
        cg_note(import->notes,
                "warning: %s: rows with %zu different values of \"%.60s\" are taken as one tissue. "
                "If those are time points, images or copies of the same cells, %s.",
                import->path, s->layers, name,
                picked < 0 && has_layers(s) ? "pick one with system.frame, from 0"
                                            : "keep the rows of only one");
    else if (s->column.may_be_depth && isfinite(high))
        cg_note(import->notes,
                "%s%s: \"%.60s\" runs from %g to %g, with cells %.3g apart; the centres are "
                "projected onto the xy plane",
                high - low > 2 * spacing_of(s) ? "warning: " : "", import->path, name, low, high,
                spacing_of(s));
    return true;
}

/* Frames that no column tells apart. Of random points, an eighth would be this close. */
static void warn_of_twins(stack *s)
{
    const layer all = {s->entries, s->sheet->rows.count};
    for (size_t row = 0; row < all.count; row++)
        s->entries[row].row = row;
    const double reach = spacing_of(s) / 5;
    if (all.count >= SMALLEST_TO_COMPARE && reach > 0 && share_near(s, all, all, reach) > 0.7)
        cg_note(s->sheet->import->notes,
                "warning: %s: most centres lie within %.3g of another, a fifth of their mean "
                "spacing. If the table has several time points, it needs a column named frame.",
                s->sheet->import->path, reach);
}

static void keep(cg_sheet *sheet, cg_xy *centre, layer chosen)
{
    for (size_t k = 0; k < chosen.count; k++) {
        *cg_sheet_row_at(sheet, k) = *cg_sheet_row_at(sheet, chosen.first[k].row);
        centre[k] = centre[chosen.first[k].row];
    }
    sheet->rows.count = chosen.count;
}

bool cg_keep_one_layer(cg_sheet *sheet, cg_xy *centre, int *picked, cg_error *error)
{
    const cg_columns *columns = &sheet->columns;
    stack s = {sheet, centre};
    if (!CG_NEW(s.entries, sheet->rows.count, error))
        return false;
    evidence best = NO_EVIDENCE;
    cg_layer_column frames = {.place = -1};
    for (size_t k = 0; k < columns->layer_count && best != BY_NAME; k++) {
        sort_by(&s, columns->layer[k]);
        const evidence found = evidence_of_frames(&s);
        frames = found < best ? columns->layer[k] : frames;
        best = found < best ? found : best;
    }
    *picked = frames.place;
    bool ok = true;
    if (best == NO_EVIDENCE) {
        cg_import_note_one_frame(sheet->import);
    } else {
        layer chosen = {0};
        sort_by(&s, frames);
        ok = pick(&s, best, &chosen, error);
        if (ok)
            keep(sheet, centre, chosen);
    }
    for (size_t k = 0; ok && k < columns->layer_count; k++) {
        sort_by(&s, columns->layer[k]);
        ok = report_rest(&s, *picked, error);
    }
    if (ok)
        warn_of_twins(&s);
    free(s.entries);
    return ok;
}
