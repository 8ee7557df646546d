#include "notices.h"

#include <dirent.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

static cg_path path_of(const cg_sweep *sweep, cg_notice notice)
{
    char name[100];
    snprintf(name, sizeof name, CG_SWEEP_RECORDS "/%" PRId64 "-%" PRId64 "-%" PRIu64,
             notice.shard.index, notice.shard.count, notice.digest);
    return cg_path_with(sweep->folder, name);
}

static bool parse_name(char *name, cg_notice *notice)
{
    uint64_t part[3];
    for (int k = 0; k < 3; k++) {
        part[k] = strtoull(name, &name, 10);
        if (*name++ != (k < 2 ? '-' : '\0'))
            return false;
    }
    *notice = (cg_notice){{(int64_t)part[0], (int64_t)part[1]}, part[2]};
    return part[0] < part[1] && part[1] <= CG_MOST_SWEEP_POINTS;
}

bool cg_notice_post(const cg_sweep *sweep, cg_notice notice, cg_error *error)
{
    const cg_path path = path_of(sweep, notice);
    FILE *file = cg_file_create(path.text, error);
    return file && cg_file_finish(file, path.text, error);
}

static int compare_notices(const void *first, const void *second)
{
    const cg_notice *a = first, *b = second;
    return (a->shard.index > b->shard.index) - (a->shard.index < b->shard.index);
}

bool cg_notices_list(const cg_sweep *sweep, cg_list *notices, cg_error *error)
{
    const cg_path path = cg_path_with(sweep->folder, CG_SWEEP_RECORDS);
    DIR *folder = opendir(path.text);
    if (!folder)
        return cg_fail(error, "%.800s: cannot list it: %s", path.text, strerror(errno));
    bool ok = true;
    notices->count = 0;
    for (struct dirent *entry; ok && (entry = readdir(folder));) {
        cg_notice notice;
        ok = !parse_name(entry->d_name, &notice) ||
             cg_list_append(notices, &notice, sizeof notice, error);
    }
    closedir(folder);
    if (notices->count > 0)
        qsort(notices->items, notices->count, sizeof(cg_notice), compare_notices);
    return ok;
}

bool cg_sweep_reopen_shard(const cg_sweep *sweep, cg_shard shard, cg_error *error)
{
    cg_list notices = {0};
    bool ok = cg_notices_list(sweep, &notices, error);
    for (size_t k = 0; ok && k < notices.count; k++) {
        const cg_notice notice = ((cg_notice *)notices.items)[k];
        if (notice.shard.count != shard.count || notice.shard.index == shard.index)
            ok = cg_file_remove(path_of(sweep, notice).text, error);
    }
    free(notices.items);
    return ok;
}
