/* A library for LD_PRELOAD that spoils the program's Nth change to a file.
 *
 * FAULT_AT=N       which one
 * FAULT=kill       dies instead of it
 * FAULT=full       from then on, the disk is full: what lies beyond a file's end cannot be written
 * FAULT=pause      stops with SIGSTOP before each change, and after the first page of a longer one
 * FAULT=pause-read stops before the Nth read instead, and spoils no change
 * FAULT_LOG=FILE   lists each change, with a T for a new node of a chunk index */

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

static bool fault_is(const char *name)
{
    const char *fault = getenv("FAULT");
    return fault && strcmp(fault, name) == 0;
}

static long fault_at(void)
{
    const char *at = getenv("FAULT_AT");
    return at ? strtol(at, NULL, 10) : LONG_MAX;
}

static bool is_due(char kind)
{
    static long changes;
    static FILE *log;
    if (!log && getenv("FAULT_LOG"))
        log = fopen(getenv("FAULT_LOG"), "w");
    if (log)
        fputc(kind, log);
    if (fault_is("pause"))
        raise(SIGSTOP);
    return ++changes >= fault_at() && !fault_is("pause-read");
}

static bool is_unwritten(int file, off_t offset, size_t size)
{
    const off_t hole = lseek(file, offset, SEEK_HOLE);
    return hole < 0 || hole < offset + (off_t)size;
}

ssize_t pread(int fd, void *buf, size_t nbytes, off_t offset)
{
    static long reads;
    if (fault_is("pause-read") && ++reads == fault_at())
        raise(SIGSTOP);
    return syscall(SYS_pread64, fd, buf, nbytes, offset);
}

ssize_t pwrite(int fd, const void *buf, size_t n, off_t offset)
{
    char old[4] = "";
    const bool is_new_node = n > 4 && memcmp(buf, "TREE", 4) == 0 &&
                             (pread(fd, old, 4, offset) < 4 || memcmp(old, "TREE", 4) != 0);
    if (is_due(is_new_node ? 'T' : 'w')) {
        if (!fault_is("full"))
            raise(SIGKILL);
        if (is_unwritten(fd, offset, n)) {
            errno = ENOSPC;
            return -1;
        }
    }
    const size_t to_page_end = 4096 - (size_t)offset % 4096;
    if (fault_is("pause") && to_page_end < n) {
        syscall(SYS_pwrite64, fd, buf, to_page_end, offset);
        raise(SIGSTOP);
    }
    return syscall(SYS_pwrite64, fd, buf, n, offset);
}

int ftruncate(int fd, off_t length)
{
    if (is_due('s') && !fault_is("full"))
        raise(SIGKILL);
    return (int)syscall(SYS_ftruncate, fd, length);
}

int rename(const char *old, const char *new)
{
    if (is_due('r') && !fault_is("full"))
        raise(SIGKILL);
    return renameat(AT_FDCWD, old, AT_FDCWD, new);
}
