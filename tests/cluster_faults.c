/* A library for LD_PRELOAD that gives the program a cluster's locks and control groups.
 *
 * FLOCK=fails          the file system has no locks
 * FLOCK=local          a lock is granted whoever holds it, as if that were on another node
 * CONTROL_GROUPS=DIR   DIR/proc/self/cgroup and DIR/sys/fs/cgroup stand for the real ones */

#include <dlfcn.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/syscall.h>
#include <unistd.h>

int flock(int fd, int operation)
{
    const char *manner = getenv("FLOCK");
    if (!manner)
        return (int)syscall(SYS_flock, fd, operation);
    errno = ENOSYS;
    return strcmp(manner, "local") == 0 ? 0 : -1;
}

FILE *fopen(const char *filename, const char *modes)
{
    FILE *(*const real_fopen)(const char *, const char *) = dlsym(RTLD_NEXT, "fopen");
    const char *root = getenv("CONTROL_GROUPS");
    if (!root || !strstr(filename, "/cgroup"))
        return real_fopen(filename, modes);
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s%s", root, filename);
    return real_fopen(path, modes);
}
