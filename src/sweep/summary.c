/* summary.csv, which a thousand shards may want to update at once, with locks or without.
 *
 * A shard reads only its own points, and takes the other rows from the old summary. Two that do so
 * together would lose each other's rows. So each first posts a notice with a digest of its rows. A
 * writer reads the points of any shard whose notice its rows do not match, and writes again if a
 * notice came meanwhile. Whoever writes last has therefore left nothing out. */
#include <stdlib.h>

#include "cellgpu/text.h"
#include "notices.h"
#include "summary_row.h"

typedef struct {
    const cg_sweep *sweep;
    char *header;
    char **rows; /* one for each point; NULL while it is unknown */
} summary;

static bool start_summary(summary *s, const cg_sweep *sweep, cg_error *error)
{
    *s = (summary){sweep, cg_summary_header(sweep, error)};
    return s->header && CG_NEW(s->rows, sweep->points, error);
}

static void destroy_summary(summary *s)
{
    for (int64_t point = 0; s->rows && point < s->sweep->points; point++)
        free(s->rows[point]);
    free((void *)s->rows);
    free(s->header);
}

static bool examine_shard(summary *s, cg_shard shard, cg_error *error)
{
    for (int64_t point = shard.index; point < s->sweep->points; point += shard.count) {
        free(s->rows[point]);
        s->rows[point] = cg_summary_row(s->sweep, point, error);
        if (!s->rows[point])
            return false;
    }
    return true;
}

/* FNV-1a. */
static uint64_t digest_of(const summary *s, cg_shard shard)
{
    uint64_t digest = 0xCBF29CE484222325;
    for (int64_t point = shard.index; point < s->sweep->points; point += shard.count)
        for (const char *c = s->rows[point]; c && *c; c++)
            digest = (digest ^ (unsigned char)*c) * 0x100000001B3;
    return digest;
}

/* What follows the label in a row, or NULL if the row is not this point's. */
static const char *outcome_in(const summary *s, int64_t point, const char *row)
{
    cg_error ignored;
    char *label = row ? cg_summary_label(s->sweep, point, &ignored) : NULL;
    const char *rest =
        label && strncmp(row, label, strlen(label)) == 0 ? row + strlen(label) : NULL;
    free(label);
    return rest;
}

/* Whatever is missing, or was moved in a spreadsheet, just stays unknown. */
static void adopt_old_rows(summary *s)
{
    const cg_path path = cg_summary_path(s->sweep->folder);
    cg_text text;
    cg_error ignored;
    const char *line = cg_text_open(&text, path.text, CG_LARGEST_TABLE, &ignored)
                           ? cg_text_next_line(&text)
                           : NULL;
    const bool has_our_columns = line && strcmp(line, s->header) == 0;
    for (int64_t point = 0; has_our_columns && line && point < s->sweep->points; point++) {
        line = cg_text_next_line(&text);
        if (!s->rows[point] && outcome_in(s, point, line))
            s->rows[point] = cg_format(&ignored, "%s", line);
    }
    cg_text_close(&text);
}

/* Examines the points that are still unknown. */
static char *whole_text(summary *s, cg_error *error)
{
    cg_string_stream text;
    if (!cg_string_begin(&text, error))
        return NULL;
    fprintf(text.stream, "%s\n", s->header);
    bool ok = true;
    for (int64_t point = 0; ok && point < s->sweep->points; point++) {
        ok = s->rows[point] || examine_shard(s, (cg_shard){point, s->sweep->points}, error);
        if (ok)
            fprintf(text.stream, "%s\n", s->rows[point]);
    }
    return cg_string_finish(&text, ok, error);
}

static bool write_to_match(summary *s, const cg_list *notices, cg_error *error)
{
    const cg_notice *notice = notices->items;
    for (size_t k = 0; k < notices->count; k++)
        if (digest_of(s, notice[k].shard) != notice[k].digest &&
            !examine_shard(s, notice[k].shard, error))
            return false;
    char *text = whole_text(s, error);
    const bool ok = text && cg_file_publish(cg_summary_path(s->sweep->folder).text, text, error);
    free(text);
    return ok;
}

static bool are_same_notices(const cg_list *a, const cg_list *b)
{
    return a->count == b->count &&
           (a->count == 0 || memcmp(a->items, b->items, a->count * sizeof(cg_notice)) == 0);
}

/* The lock only saves work. Nobody waits for it, since its holder will see the notice. */
static bool write_until_current(summary *s, cg_error *error)
{
    cg_list before = {0}, after = {0};
    bool ok = true;
    do {
        cg_lock lock;
        if (cg_lock_is_refused(&lock, cg_summary_path(s->sweep->folder).text))
            break;
        ok = cg_notices_list(s->sweep, &before, error) && write_to_match(s, &before, error);
        cg_lock_release(&lock);
        ok = ok && cg_notices_list(s->sweep, &after, error);
    } while (ok && !are_same_notices(&before, &after));
    free(before.items);
    free(after.items);
    return ok;
}

static int64_t count_done(const summary *s)
{
    const char *name = cg_point_status_names[CG_POINT_DONE];
    int64_t done = 0;
    for (int64_t point = 0; point < s->sweep->points; point++) {
        const char *outcome = outcome_in(s, point, s->rows[point]);
        done += outcome && strncmp(outcome, name, strlen(name)) == 0;
    }
    return done;
}

bool cg_sweep_summarise(const cg_sweep *sweep, cg_shard shard, int64_t *done, cg_error *error)
{
    summary s;
    bool ok = start_summary(&s, sweep, error) && examine_shard(&s, shard, error) &&
              cg_notice_post(sweep, (cg_notice){shard, digest_of(&s, shard)}, error);
    if (ok)
        adopt_old_rows(&s);
    ok = ok && write_until_current(&s, error);
    *done = ok ? count_done(&s) : 0;
    destroy_summary(&s);
    return ok;
}

bool cg_sweep_summarise_anew(const cg_sweep *sweep, cg_error *error)
{
    summary s;
    const bool ok = start_summary(&s, sweep, error) && write_until_current(&s, error);
    destroy_summary(&s);
    return ok;
}

char *cg_sweep_summary_text(const cg_sweep *sweep, cg_error *error)
{
    summary s;
    char *text = start_summary(&s, sweep, error) ? whole_text(&s, error) : NULL;
    destroy_summary(&s);
    return text;
}
