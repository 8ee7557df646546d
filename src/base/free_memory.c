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

/* Slurm and containers set these. The limit of each enclosing group holds too. */
static double limit_of_group(const char *root, char *group, const char *file)
{
    double limit = INFINITY;
    for (char *slash = group + strlen(group); slash; slash = strrchr(group, '/')) {
        *slash = '\0';
        cg_path path;
        snprintf(path.text, sizeof path.text, "%s%s/%s", root, group, file);
        limit = fmin(limit, read_number(path.text, "", INFINITY));
    }
    return limit;
}

static double limit_of_groups(void)
{
    double limit = INFINITY;
    FILE *file = fopen("/proc/self/cgroup", "r");
    char line[1024], *group;
    while (file && fgets(line, sizeof line, file)) {
        if ((group = strstr(line, "::")))
            limit = fmin(limit, limit_of_group("/sys/fs/cgroup", cg_trim(group + strlen("::")),
                                               "memory.max"));
        else if ((group = strstr(line, ":memory:")))
            limit = fmin(limit, limit_of_group("/sys/fs/cgroup/memory",
                                               cg_trim(group + strlen(":memory:")),
                                               "memory.limit_in_bytes"));
    }
    if (file)
        fclose(file);
    return limit;
}

static double room_under(int resource, const char *used)
{
    struct rlimit limit;
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY)
        return INFINITY;
    return (double)limit.rlim_cur - 1024 * read_number("/proc/self/status", used, 0);
}

double cg_free_memory(void)
{
    const double machine = 1024 * (read_number("/proc/meminfo", "MemAvailable:", INFINITY) +
                                   read_number("/proc/meminfo", "SwapFree:", 0));
    const double group = limit_of_groups() - 1024 * read_number("/proc/self/status", "RssAnon:", 0);
    return fmax(0, fmin(fmin(machine, group), fmin(room_under(RLIMIT_AS, "VmSize:"),
                                                   room_under(RLIMIT_DATA, "VmData:"))));
}
