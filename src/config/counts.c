/* Counts such as 10.000, which is ten to the program and ten thousand in much of the world. */
#include <inttypes.h>
#include <strings.h>

#include "cellgpu/doubts.h"
#include "cellgpu/text.h"
#include "sections.h"

void cg_warn_of_counts(const char *place, const char *name, const char *text, cg_notes notes)
{
    static const char separators[] = ",: \t\"'";
    while (*(text += strspn(text, separators))) {
        const size_t length = strcspn(text, separators);
        char word[32];
        snprintf(word, sizeof word, "%.*s", (int)length, text);
        text += length;
        int64_t count;
        if (cg_has_suffix(word, ".000") && cg_parse_count(word, &count) && count != 0) {
            cg_note(notes,
                    "warning: %s%s%s %s is read as %" PRId64 "; for thousands, write %" PRId64
                    "000",
                    place ? place : "", place ? ": " : "", name, word, count, count);
            return;
        }
    }
}

static bool is_a_count(const char *name)
{
    const cg_key *key = cg_key_called(name);
    return key ? key->kind == CG_VALUE_COUNT || key->kind == CG_VALUE_COUNT_OR_AUTO ||
                     key->kind == CG_VALUE_SEED
               : strcasecmp(name, "replicas") == 0;
}

/* The name may follow its section and a dot. */
static void warn_of_setting(const char *name, const cg_setting *setting, cg_notes notes)
{
    const char *dot = strrchr(name, '.');
    if (setting->place && is_a_count(dot ? dot + 1 : name))
        cg_warn_of_counts(setting->place, cg_path_with(name, " =").text, setting->text, notes);
}

static void warn_of_lines(const cg_list *lines, cg_notes notes)
{
    const cg_config_line *line = lines->items;
    for (size_t i = 0; i < lines->count; i++)
        warn_of_setting(line[i].name, &line[i].setting, notes);
}

void cg_config_warn_of_counts(const cg_config *config, cg_notes notes)
{
    for (int id = 0; id < CG_KEY_COUNT; id++)
        warn_of_setting(cg_keys[id].name, &config->setting[id], notes);
    warn_of_lines(&config->lines, notes);
    warn_of_lines(&config->sweep, notes);
}
