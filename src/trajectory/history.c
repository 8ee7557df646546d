#include "cellgpu/history.h"

#include <assert.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "cellgpu/files.h"
#include "elements.h"

static void add_once(cg_observables *all, const char *name)
{
    for (int k = 0; k < all->count; k++)
        if (strcmp(all->name[k], name) == 0)
            return;
    assert(all->count < CG_MOST_OBSERVABLES);
    snprintf(all->name[all->count++], sizeof all->name[0], "%.31s", name);
}

cg_observables cg_list_observables(void)
{
    static const char group[] = "/observables/";
    static const cg_model models[] = {CG_AVM, CG_SPV};
    cg_observables all = {{"time"}, 1};
    for (size_t m = 0; m < CG_COUNT(models); m++) {
        cg_element elements[CG_MOST_ELEMENTS];
        const size_t count = cg_elements_for(models[m], ~(cg_features)0, ~(cg_fields)0, elements);
        for (size_t k = 0; k < count; k++)
            if (strncmp(elements[k].path, group, strlen(group)) == 0)
                add_once(&all, elements[k].path + strlen(group));
    }
    return all;
}

static cg_path path_of(cg_history_source source, const char *name)
{
    if (source == CG_OF_SCALARS)
        return cg_path_with("/scalars/", name);
    if (strcmp(name, "step") == 0 || strcmp(name, "time") == 0)
        return cg_path_with("/particles/cells/position/", name);
    return cg_path_with(cg_path_with("/observables/", name).text, "/value");
}

bool cg_has_history(const cg_recording *recording, cg_history_source source, const char *name)
{
    return cg_recording_has(recording, path_of(source, name).text);
}

bool cg_history_read(const cg_recording *recording, cg_history_source source, const char *name,
                     cg_history *history, cg_error *error)
{
    *history = (cg_history){0};
    if (!cg_has_history(recording, source, name))
        return true;
    const cg_path steps = path_of(source, "step");
    int64_t count = source == CG_OF_FRAMES ? recording->frames : INT64_MAX;
    history->step = cg_recording_series(recording, steps.text, &count, error);
    if (!history->step)
        return false;
    history->value = cg_recording_series(recording, path_of(source, name).text, &count, error);
    if (!history->value)
        return false;
    for (int64_t row = 0; row < count; row++)
        if (history->step[row] <= (row ? history->step[row - 1] : -1) || history->step[row] > 1e18)
            return cg_reject(error, "%s: row %" PRId64 " of %s is damaged", recording->path, row,
                             steps.text);
    history->count = count;
    return true;
}

void cg_history_destroy(cg_history *history)
{
    free(history->step);
    free(history->value);
    *history = (cg_history){0};
}
