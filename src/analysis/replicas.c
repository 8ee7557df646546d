#include "replicas.h"

#include <inttypes.h>
#include <stdlib.h>

#include "cellgpu/saved_fields.h"

typedef struct {
    const char *path;
    size_t place;
    uint64_t seed;
    double energy; /* of the first frame, which tells one start from another */
} beginning;

static void warn_if_unfinished(const cg_recording *recording, cg_notes notes)
{
    const cg_config *config = &recording->config;
    const int64_t reached = recording->step[recording->frames - 1];
    const int64_t end = config->stages[config->stage_count - 1].values.conditions.last_step;
    if (reached < end)
        cg_note(notes,
                "warning: %.400s is unfinished: its frames reach step %" PRId64 " of %" PRId64,
                recording->path, reached, end);
}

bool cg_add_replica(const cg_recording *recording, const char *path, cg_list *seen, cg_notes notes,
                    cg_error *error)
{
    if (recording->frames == 0)
        return true;
    warn_if_unfinished(recording, notes);
    double *energy = cg_read_element(recording, 0, "/observables/energy", 0, 1, error);
    if (!energy)
        return false;
    const beginning run = {path, seen->count, recording->config.conditions.seed, *energy};
    free(energy);
    return cg_list_append(seen, &run, sizeof run, error);
}

static int compare_beginnings(const void *first, const void *second)
{
    const beginning *a = first, *b = second;
    if (a->seed != b->seed)
        return a->seed < b->seed ? -1 : 1;
    if (a->energy != b->energy)
        return a->energy < b->energy ? -1 : 1;
    return (a->place > b->place) - (a->place < b->place);
}

void cg_warn_of_repeated_runs(cg_list *seen, cg_notes notes)
{
    beginning *runs = seen->items;
    if (seen->count > 1)
        qsort(runs, seen->count, sizeof *runs, compare_beginnings);
    for (size_t k = 1; k < seen->count; k++) {
        if (runs[k - 1].seed != runs[k].seed || runs[k - 1].energy != runs[k].energy)
            continue;
        cg_note(notes,
                "warning: %.400s and %.400s have the same seed and start, so they are not "
                "independent, and the errors are too small",
                runs[k - 1].path, runs[k].path);
        return;
    }
}

void cg_warn_of_unlike_files(cg_notes notes, const char *one, const char *other,
                             const char *difference)
{
    cg_note(notes, "warning: %.400s and %.400s differ in %s, and are averaged all the same", one,
            other, difference);
}
