/* How much more memory this process can have. Linux grants more than it has, and kills later. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

#include "cellgpu/memory.h"
#include "cellgpu/text.h"

/* The number after `label` at the start of a line, or `fallback`. */
static double read_number(const char *path, const char *label, double fallback)
{
    FILE *file = fopen(path, "r");
    char line[256], *end;
    while (file && fgets(line, sizeof line, file)) {
        if (strncmp(line, label, strlen(label)) != 0)
            continue;
        const double number = strtod(line + strlen(label), &end);
        fallback = end > line + strlen(label) ? number : fallback;
        break;
    }
    if (file)
        fclose(file);
    return fallback;
}

/* The two versions of control groups. Cached files do not count as used, since they make way. */
typedef struct {
    const char *controller, *root, *limit_file, *used_label;
} hierarchy;

static const hierarchy hierarchies[] = {
    {"::", "/sys/fs/cgroup", "memory.max", "anon "},
    {":memory:", "/sys/fs/cgroup/memory", "memory.limit_in_bytes", "total_rss "},
};

/* Slurm and containers set these. The limit of each enclosing group holds too. */
static double room_in_group(const hierarchy *version, char *group)
{
    const double own = 1024 * read_number("/proc/self/status", "RssAnon:", 0);
    double room = INFINITY;
    for (char *slash = group + strlen(group); slash; slash = strrchr(group, '/')) {
        *slash = '\0';
        cg_path limit, usage;
        snprintf(limit.text, sizeof limit.text, "%s%s/%s", version->root, group,
                 version->limit_file);
        snprintf(usage.text, sizeof usage.text, "%s%s/memory.stat", version->root, group);
        room = fmin(room, read_number(limit.text, "", INFINITY) -
                              fmax(own, read_number(usage.text, version->used_label, 0)));
    }
    return room;
}

static double room_in_groups(void)
{
    double room = INFINITY;
    FILE *file = fopen("/proc/self/cgroup", "r");
    char line[1024];
    while (file && fgets(line, sizeof line, file)) {
        for (const hierarchy *h = hierarchies; h < hierarchies + CG_COUNT(hierarchies); h++) {
            char *found = strstr(line, h->controller);
            if (found)
                room = fmin(room, room_in_group(h, cg_trim(found + strlen(h->controller))));
        }
    }
    if (file)
        fclose(file);
    return room;
}

static double room_under(int resource, const char *used)
{
    struct rlimit limit;
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY)
        return INFINITY;
    return (double)limit.rlim_cur - 1024 * read_number("/proc/self/status", used, 0);
}

double cg_free_shared_memory(void)
{
    const double machine = 1024 * (read_number("/proc/meminfo", "MemAvailable:", INFINITY) +
                                   read_number("/proc/meminfo", "SwapFree:", 0));
    return fmax(0, fmin(machine, room_in_groups()));
}

double cg_free_memory(void)
{
    const double own = fmin(room_under(RLIMIT_AS, "VmSize:"), room_under(RLIMIT_DATA, "VmData:"));
    return fmax(0, fmin(cg_free_shared_memory(), own));
}
