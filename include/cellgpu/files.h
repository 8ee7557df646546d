/* Files that must survive a crash, and must have one writer. */
#pragma once

#include <stdio.h>

#include "cellgpu/error.h"

/* A path with a suffix added. One that is too long stays too long, and fails where it is used. */
typedef struct {
    char text[4200];
} cg_path;
cg_path cg_path_with(const char *path, const char *suffix);

/* The name without its folder and its suffix. "p3.8" has no suffix. */
cg_path cg_path_stem(const char *path);

bool cg_file_exists(const char *path);
bool cg_is_same_file(const char *a, const char *b);

/* Refuses to replace a file unless it is asked to. */
bool cg_file_may_create(const char *path, bool overwrite, cg_error *error);

/* A file is written under another name, so that a failure leaves the old one whole. Finishing puts
 * it in place if it was written, and otherwise removes it. */
cg_path cg_draft_of(const char *path);
bool cg_draft_finish(const char *path, bool written, cg_error *error);

/* fopen() and fclose() for writing, with errors that name the file. */
FILE *cg_file_create(const char *path, cg_error *error);
bool cg_file_finish(FILE *file, const char *path, cg_error *error);

/* A missing file is no failure. */
bool cg_file_remove(const char *path, cg_error *error);

/* Renames a file, replacing any other, and syncs its folder. */
bool cg_file_rename(const char *from, const char *to, cg_error *error);

/* Replaces a file by this text in one step, however many jobs do so at once. */
bool cg_file_publish(const char *path, const char *text, cg_error *error);

/* A stream that prints into memory. Finishing gives its text, to be released with free(), or NULL
 * if that is not wanted or not whole. */
typedef struct {
    FILE *stream;
    char *text;
    size_t length;
} cg_string_stream;
bool cg_string_begin(cg_string_stream *string, cg_error *error);
char *cg_string_finish(cg_string_stream *string, bool is_wanted, cg_error *error);

bool cg_is_folder(const char *path);
bool cg_folder_create(const char *path, cg_error *error);

/* The sole right to write a file, held through PATH.lock. It ends with the process. */
typedef struct {
    bool held;
    int descriptor;
    cg_path path;
} cg_lock;

bool cg_lock_take(cg_lock *lock, const char *path, cg_notes notes, cg_error *error);

/* Takes the lock if it can, and is true only if another job holds it. */
bool cg_lock_is_refused(cg_lock *lock, const char *path);
void cg_lock_release(cg_lock *lock);
