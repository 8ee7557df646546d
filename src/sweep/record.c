/* The config of a sweep, kept in its folder. It tells which points belong there, and by what values
 * a file counts as done. */
#include <stdlib.h>

#include "cellgpu/sweep.h"
#include "cellgpu/text.h"

static const char origin_mark[] = "; Paths start from the folder of ";

static cg_path record_path(const char *folder)
{
    return cg_path_with(folder, CG_SWEEP_RECORDS "/config.ini");
}

/* Only the keys that were given, and not those of the hardware, in which shards may differ. */
static void print_keys(const cg_sweep *sweep, const cg_config *first_point, FILE *stream)
{
    cg_config shown = *sweep->base;
    shown.setting[CG_KEY_INIT].text = first_point->setting[CG_KEY_INIT].text;
    for (int id = 0; id < CG_KEY_COUNT; id++)
        if (!cg_config_is_given(&shown, id) || (cg_keys[id].may_change && id != CG_KEY_STEPS))
            shown.setting[id].text = NULL;
    cg_config_print(&shown, stream);
}

static void print_origin(const char *config_path, FILE *stream)
{
    char *here = realpath(".", NULL);
    const bool is_relative = here && *config_path != '/';
    fprintf(stream, "%s%s%s%s\n", origin_mark, is_relative ? here : "", is_relative ? "/" : "",
            config_path);
    free(here);
}

static char *record_text(const cg_sweep *sweep, cg_error *error)
{
    cg_string_stream text;
    if (!cg_string_begin(&text, error))
        return NULL;
    if (cg_sweep_find_axis(sweep, CG_KEY_INIT) >= 0)
        print_origin(sweep->base->path, text.stream);
    cg_config first_point;
    const bool ok = cg_sweep_config(sweep, 0, &first_point, error);
    if (ok)
        print_keys(sweep, &first_point, text.stream);
    cg_config_destroy(&first_point);
    fputs("\n[sweep]\n", text.stream);
    const cg_config_line *line = sweep->base->sweep.items;
    for (size_t i = 0; i < sweep->base->sweep.count; i++)
        fprintf(text.stream, "%s = %s\n", line[i].name, line[i].setting.text);
    return cg_string_finish(&text, ok, error);
}

bool cg_sweep_is_recorded(const cg_sweep *sweep)
{
    const cg_path path = record_path(sweep->folder);
    cg_text old;
    cg_error ignored;
    char *text = record_text(sweep, &ignored);
    const bool is_same = cg_text_open(&old, path.text, CG_LARGEST_CONFIG, &ignored) && text &&
                         strcmp(old.cursor, text) == 0;
    cg_text_close(&old);
    free(text);
    return is_same;
}

/* They tell of runs with other values. */
static bool remove_error_files(const cg_sweep *sweep, cg_error *error)
{
    bool ok = true;
    for (int64_t point = 0; ok && point < sweep->points; point++) {
        cg_config config;
        ok = cg_sweep_config(sweep, point, &config, error) &&
             cg_file_remove(cg_sweep_error_path(&config).text, error);
        cg_config_destroy(&config);
    }
    return ok;
}

/* The old summary goes first, so that no shard can carry its rows over to the new config. */
bool cg_sweep_record(const cg_sweep *sweep, cg_error *error)
{
    const bool has_changed =
        cg_file_exists(record_path(sweep->folder).text) && !cg_sweep_is_recorded(sweep);
    char *text = record_text(sweep, error);
    const bool ok = text && (!has_changed || remove_error_files(sweep, error)) &&
                    cg_folder_create(cg_path_with(sweep->folder, CG_SWEEP_RECORDS).text, error) &&
                    cg_file_remove(cg_summary_path(sweep->folder).text, error) &&
                    cg_sweep_reopen_shard(sweep, CG_WHOLE_SWEEP, error) &&
                    cg_file_publish(record_path(sweep->folder).text, text, error);
    free(text);
    return ok && cg_sweep_summarise_anew(sweep, error);
}

char *cg_sweep_summary_from_record(const char *folder, cg_error *error)
{
    const cg_path path = record_path(folder);
    cg_text record;
    cg_config base = {0};
    cg_sweep sweep = {0};
    bool ok = cg_text_open(&record, path.text, CG_LARGEST_CONFIG, error) &&
              cg_config_read(&base, path.text, NULL, 0, error);
    const char *line = ok ? cg_text_next_line(&record) : NULL;
    if (line && strncmp(line, origin_mark, strlen(origin_mark)) == 0)
        base.path = line + strlen(origin_mark);
    ok = ok && cg_sweep_read(&sweep, &base, folder, NULL, error);
    char *text = ok ? cg_sweep_summary_text(&sweep, error) : NULL;
    cg_sweep_destroy(&sweep);
    cg_config_destroy(&base);
    cg_text_close(&record);
    return text;
}
