/* A config as text that reads back as the same config. */
#include <stdlib.h>
#include <strings.h>

#include "cellgpu/config.h"

static void print_value(const char *text, FILE *stream)
{
    const size_t length = strlen(text);
    if (!text[strcspn(text, "#;\"'")] && !strchr(" \t", text[0]) &&
        !strchr(" \t", text[length - 1])) {
        fputs(text, stream);
        return;
    }
    fputc('"', stream);
    for (; *text; text++)
        fprintf(stream, *text == '"' ? "%c\"" : "%c", *text);
    fputc('"', stream);
}

static void print_line(const char *name, const char *text, FILE *stream)
{
    fprintf(stream, "%s = ", name);
    print_value(text, stream);
    fputc('\n', stream);
}

static bool uses_log_frames(const cg_config *config)
{
    bool uses = false;
    for (size_t i = 0; i < config->stage_count; i++)
        uses |= config->stages[i].values.log_frames > 0;
    return uses;
}

void cg_config_print(const cg_config *config, FILE *stream)
{
    for (int id = 0; id < CG_KEY_COUNT; id++) {
        const cg_key *key = &cg_keys[id];
        const char *text = config->setting[id].text;
        if (id == 0 || strcmp(key->section, key[-1].section) != 0)
            fprintf(stream, "%s[%s]\n", id == 0 ? "" : "\n", key->section);
        /* A default that log-spaced frames replace must stay a default. */
        const bool is_replaced =
            id == CG_KEY_EVERY && !cg_config_is_given(config, id) && uses_log_frames(config);
        if (text && *text && !is_replaced && cg_config_lists(config, id))
            print_line(key->name, text, stream);
    }
    const cg_config_line *line = config->lines.items;
    for (size_t i = 0; i < config->lines.count; i++) {
        if (*line[i].name)
            continue;
        fprintf(stream, "\n[%s]\n", line[i].section);
        for (size_t k = 0; k < config->lines.count; k++)
            if (*line[k].name && strcasecmp(line[k].section, line[i].section) == 0)
                print_line(line[k].name, line[k].setting.text, stream);
    }
}

char *cg_config_text(const cg_config *config, cg_error *error)
{
    char *text = NULL;
    size_t length;
    FILE *stream = open_memstream(&text, &length);
    if (stream)
        cg_config_print(config, stream);
    if (stream && fclose(stream) == 0)
        return text;
    free(text);
    cg_out_of_memory(1, error);
    return NULL;
}
