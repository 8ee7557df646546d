/* The values that a config holds for the keys of the table, and where each came from. */
#include <stdlib.h>

#include "cellgpu/text.h"
#include "sections.h"

bool cg_config_set(cg_config *config, cg_key_id key, const char *text, const char *place,
                   cg_error *error)
{
    const bool is_from_home = place && cg_holds_a_path(&cg_keys[key]) && *text == '~';
    cg_setting setting = {0};
    if (!cg_key_parse(&cg_keys[key], text, (char *)config + cg_keys[key].offset, error))
        return false;
    setting.text = cg_format(error, "%s", is_from_home ? cg_expand_home(text).text : text);
    setting.place = place ? cg_format(error, "%s", place) : NULL;
    free(config->setting[key].text);
    free(config->setting[key].place);
    config->setting[key] = setting;
    return setting.text && (setting.place || !place);
}

bool cg_config_adopt_cells(cg_config *config, int32_t cells, cg_error *error)
{
    char count[16];
    snprintf(count, sizeof count, "%d", cells);
    return config->init != CG_INIT_FILE || cg_config_set(config, CG_KEY_CELLS, count, NULL, error);
}

bool cg_config_has_rim(const cg_config *config)
{
    bool cuts = config->fill.shape != CG_NO_REGION || config->wall_count > 0;
    for (size_t i = 0; i < config->stage_count; i++)
        cuts |= config->stages[i].ablation.shape != CG_NO_REGION;
    return config->cell_radius > 0 || config->boundary != CG_PERIODIC_BOX ||
           (config->model == CG_AVM && cuts);
}

bool cg_file_sets_boundary(const cg_config *config)
{
    const char *path = config->setting[CG_KEY_INIT].text;
    return config->model == CG_AVM && config->init == CG_INIT_FILE &&
           !cg_config_is_given(config, CG_KEY_BOUNDARY) &&
           (cg_has_suffix(path, ".obj") || cg_has_suffix(path, ".h5"));
}

bool cg_config_blame(const cg_config *config, cg_key_id key, cg_error *error)
{
    if (cg_config_is_given(config, key))
        cg_error_prefix(error, "%s: ", config->setting[key].place);
    return false;
}

bool cg_config_defaults(cg_config *config, const char *path, cg_error *error)
{
    *config = (cg_config){.path = path};
    bool ok = cg_fields_parse("", &config->fields, error);
    for (int id = 0; ok && id < CG_KEY_COUNT; id++)
        ok = !cg_keys[id].fallback || cg_config_set(config, id, cg_keys[id].fallback, NULL, error);
    return ok;
}

bool cg_config_copy_keys(cg_config *copy, const cg_config *config, cg_error *error)
{
    bool ok = cg_config_defaults(copy, config->path, error);
    for (int id = 0; ok && id < CG_KEY_COUNT; id++)
        ok = !cg_config_is_given(config, id) ||
             cg_config_set(copy, id, config->setting[id].text, config->setting[id].place, error);
    return ok;
}
