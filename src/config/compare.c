/* Whether a config may continue a run that another began. */
#include <stdlib.h>

#include "cellgpu/config.h"

static const char *last_part(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

static bool same_value(const cg_config *a, const cg_config *b, cg_key_id id)
{
    const char *text_a = a->setting[id].text, *text_b = b->setting[id].text;
    const size_t offset = cg_keys[id].offset;
    if (id == CG_KEY_CELLS && a->init == CG_INIT_FILE)
        return true;
    /* A study's folder may move between submissions. */
    if (id == CG_KEY_INIT && a->init == CG_INIT_FILE && b->init == CG_INIT_FILE)
        return strcmp(last_part(text_a), last_part(text_b)) == 0;
    return memcmp((const char *)a + offset, (const char *)b + offset, cg_key_size(&cg_keys[id])) ==
           0;
}

static const char *shown(const cg_config *config, cg_key_id id)
{
    return config->setting[id].text ? config->setting[id].text : "unset";
}

bool cg_config_continues(const cg_config *config, const char *earlier_text, cg_error *error)
{
    cg_config earlier;
    bool ok = cg_config_parse(&earlier, earlier_text, error);
    for (int id = 0; ok && id < CG_KEY_COUNT; id++)
        if (!cg_keys[id].may_change && !same_value(config, &earlier, id))
            ok = cg_reject(error, "%s.%s was %.200s and is now %.200s", cg_keys[id].section,
                           cg_keys[id].name, shown(&earlier, id), shown(config, id));
    cg_config_destroy(&earlier);
    return ok;
}
