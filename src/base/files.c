#include "cellgpu/files.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cellgpu/memory.h"

cg_path cg_path_with(const char *path, const char *suffix)
{
    cg_path result;
    snprintf(result.text, sizeof result.text, "%.4096s%.100s", path, suffix);
    return result;
}

cg_path cg_path_stem(const char *path)
{
    const char *slash = strrchr(path, '/');
    cg_path stem = cg_path_with(slash ? slash + 1 : path, "");
    char *dot = strrchr(stem.text, '.');
    if (dot && dot != stem.text && !isdigit((unsigned char)dot[1]))
        *dot = '\0';
    return stem;
}

bool cg_file_exists(const char *path)
{
    return access(path, F_OK) == 0;
}

bool cg_is_same_file(const char *a, const char *b)
{
    struct stat first, second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

bool cg_file_may_create(const char *path, bool overwrite, cg_error *error)
{
    struct stat file;
    if (stat(path, &file) != 0)
        return true;
    if (!S_ISREG(file.st_mode))
        return cg_reject(error, "%.900s is not a plain file; name another output", path);
    return overwrite ||
           cg_reject(error, "%.900s exists; add --overwrite to replace it, or name another output",
                     path);
}

cg_path cg_draft_of(const char *path)
{
    return cg_path_with(path, ".part");
}

bool cg_draft_finish(const char *path, bool written, cg_error *error)
{
    if (written && cg_file_rename(cg_draft_of(path).text, path, error))
        return true;
    unlink(cg_draft_of(path).text);
    return false;
}

FILE *cg_file_create(const char *path, cg_error *error)
{
    FILE *file = fopen(path, "w");
    if (!file)
        cg_error_set(error, CG_FAILED, "%s: cannot create it: %s", path, strerror(errno));
    return file;
}

bool cg_file_finish(FILE *file, const char *path, cg_error *error)
{
    const bool written = !ferror(file);
    return (fclose(file) == 0 && written) ||
           cg_fail(error, "%s: cannot write to it: %s", path, strerror(errno));
}

bool cg_file_remove(const char *path, cg_error *error)
{
    return unlink(path) == 0 || errno == ENOENT ||
           cg_fail(error, "%s: cannot remove it: %s", path, strerror(errno));
}

bool cg_file_rename(const char *from, const char *to, cg_error *error)
{
    if (rename(from, to) != 0)
        return cg_fail(error, "%s: cannot put it in place: %s", to, strerror(errno));
    /* Some file systems cannot sync a folder, and need not. */
    cg_path copy = cg_path_with(to, "");
    const int folder = open(dirname(copy.text), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder >= 0) {
        fsync(folder);
        close(folder);
    }
    return true;
}

/* Jobs on two nodes, or in two containers, may have the same process id. */
bool cg_file_publish(const char *path, const char *text, cg_error *error)
{
    uint64_t unique = (uint64_t)getpid();
    (void)!getrandom(&unique, sizeof unique, GRND_NONBLOCK);
    char suffix[32];
    snprintf(suffix, sizeof suffix, ".%" PRIx64 ".part", unique);
    const cg_path draft = cg_path_with(path, suffix);
    FILE *file = cg_file_create(draft.text, error);
    if (!file)
        return false;
    fputs(text, file);
    if (cg_file_finish(file, draft.text, error) && cg_file_rename(draft.text, path, error))
        return true;
    unlink(draft.text);
    return false;
}

bool cg_string_begin(cg_string_stream *string, cg_error *error)
{
    string->text = NULL;
    string->stream = open_memstream(&string->text, &string->length);
    return string->stream || cg_out_of_memory(1, error);
}

char *cg_string_finish(cg_string_stream *string, bool is_wanted, cg_error *error)
{
    const bool is_whole = !ferror(string->stream);
    if (((fclose(string->stream) == 0 && is_whole) || cg_out_of_memory(string->length, error)) &&
        is_wanted)
        return string->text;
    free(string->text);
    return NULL;
}

bool cg_is_folder(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

bool cg_folder_create(const char *path, cg_error *error)
{
    if ((mkdir(path, 0777) != 0 && errno != EEXIST) ||
        access(cg_path_with(path, "/").text, W_OK | X_OK) != 0)
        return cg_fail(error, "%s: cannot write to this folder: %s", path, strerror(errno));
    return true;
}

/* A holder removes the file before it lets go, so a lock on a removed file is worth nothing. */
static bool is_still_there(const cg_lock *lock)
{
    struct stat opened, named;
    return fstat(lock->descriptor, &opened) == 0 && stat(lock->path.text, &named) == 0 &&
           opened.st_ino == named.st_ino;
}

/* Returns 0 or an errno. Where the file system has no locks, the lock is held all the same. */
static int take(cg_lock *lock, const char *path)
{
    *lock = (cg_lock){.path = cg_path_with(path, ".lock")};
    for (;;) {
        lock->descriptor = open(lock->path.text, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
        if (lock->descriptor < 0)
            return errno;
        const int failure = flock(lock->descriptor, LOCK_EX | LOCK_NB) == 0 ? 0 : errno;
        lock->held = failure != EWOULDBLOCK && is_still_there(lock);
        if (!lock->held)
            close(lock->descriptor);
        if (lock->held || failure == EWOULDBLOCK)
            return failure;
    }
}

bool cg_lock_take(cg_lock *lock, const char *path, cg_notes notes, cg_error *error)
{
    const int failure = take(lock, path);
    if (failure == EWOULDBLOCK)
        return cg_fail(error, "%s: another job is writing it", path);
    if (!lock->held)
        return cg_fail(error, "%s: cannot create it: %s", path, strerror(failure));
    if (failure)
        cg_note(notes,
                "warning: this file system has no locks (%s), so take care that no other "
                "job writes %s",
                strerror(failure), path);
    return true;
}

bool cg_lock_is_refused(cg_lock *lock, const char *path)
{
    return take(lock, path) == EWOULDBLOCK;
}

void cg_lock_release(cg_lock *lock)
{
    if (lock->held) {
        unlink(lock->path.text);
        close(lock->descriptor);
    }
    lock->held = false;
}
